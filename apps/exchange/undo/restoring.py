"""Giving updated rows their former values back."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import F
from django.utils.translation import gettext as _

from apps.equipment.models import Asset
from apps.equipment.placements import follow_history
from apps.failures.models import FurtherComponent, PartUse, Record
from apps.units.models import Actor, Tracked, Unit

from . import naming
from .traces import AT_ONCE, Traces, rows_of


def set_back(instance: Tracked, former: dict[str, Any]) -> None:
    for field in instance._meta.concrete_fields:
        if field.attname in former:
            setattr(instance, field.attname, field.to_python(former[field.attname]))


def restore(traces: Traces, user: Actor) -> None:
    for model in reversed(traces.models):
        former = traces.former_values(model)
        for chunk in _chunks(former):
            _write(model, chunk)
            if model is Record:
                _restore_parts({pk: values["parts"] for pk, values in chunk.items() if "parts" in values})
                _restore_further_components(chunk)
        if model is Unit:
            _require_no_loop(former, user)
        if model is Record:
            _require_own_components(traces, user)


def redated_assets(traces: Traces) -> list[int]:
    """Lists the assets with a record whose start was changed, which may have put it in another unit."""
    redated = traces.updates(Record).filter(before__has_key="started").values("object_id")
    return list(rows_of(Record).filter(pk__in=redated).values_list("asset", flat=True).distinct())


def follow_placements(moved: list[int], user: Actor, batch: int) -> None:
    """Assets, their records and their object kits go back to the units that the restored placements give."""
    for start in range(0, len(moved), AT_ONCE):
        for asset in Asset.objects.filter(pk__in=moved[start : start + AT_ONCE]):
            follow_history(asset, user, batch)


def _chunks(former: dict[int, dict[str, Any]]) -> Iterator[dict[int, dict[str, Any]]]:
    ids = sorted(former)
    for start in range(0, len(ids), AT_ONCE):
        yield {pk: former[pk] for pk in ids[start : start + AT_ONCE]}


def _write(model: type[Tracked], former: dict[int, dict[str, Any]]) -> None:
    """One prepared statement for all rows: `bulk_update` builds a CASE for each, which is many times slower."""
    names = {"version", *(name for values in former.values() for name in values)}
    names |= {"key", "sort_key", "search", "code_key", "bulk"} & set(model.derived_fields)
    fields = [field for field in model._meta.concrete_fields if field.attname in names]
    rows = []
    for instance in rows_of(model).filter(pk__in=former):
        set_back(instance, former[instance.pk])
        instance.derive()
        instance.version += 1
        rows.append(
            [*(each.get_db_prep_save(getattr(instance, each.attname), connection) for each in fields), instance.pk]
        )
    columns = ", ".join(f'"{field.column}" = %s' for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {model._meta.db_table} SET {columns} WHERE id = %s", rows)


def _restore_parts(former: dict[int, list[tuple[int, str]]]) -> None:
    """A file changes only parts that took no stock, so none moves here."""
    PartUse.objects.filter(record__in=former).delete()
    PartUse.objects.bulk_create(
        PartUse(record_id=pk, part_id=part, quantity=Decimal(quantity))
        for pk, parts in former.items()
        for part, quantity in parts
    )


def _restore_further_components(former: dict[int, dict[str, Any]]) -> None:
    changed = {pk: values["further_components"] for pk, values in former.items() if "further_components" in values}
    FurtherComponent.objects.filter(record__in=changed).delete()
    FurtherComponent.objects.bulk_create(
        FurtherComponent(record_id=pk, component_id=each) for pk, components in changed.items() for each in components
    )


def _require_own_components(traces: Traces, user: Actor) -> None:
    restored = rows_of(Record).filter(pk__in=traces.updates(Record).values("object_id"), component__isnull=False)
    if record := restored.exclude(component__type=F("asset__type")).first():
        cause = _("Its former component belongs to a type that the asset no longer has.")
        raise ValidationError(f"{naming.thing(Record, record.pk, user).name}: {cause}")


def _require_no_loop(former: dict[int, dict[str, Any]], user: Actor) -> None:
    for pk, values in former.items():
        if (parent := values.get("parent_id")) and Unit.objects.above(parent).filter(pk=pk).exists():
            cause = _("Its former parent unit now stands under it.")
            raise ValidationError(f"{naming.thing(Unit, pk, user).name}: {cause}")
