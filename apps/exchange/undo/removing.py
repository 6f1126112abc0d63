"""Deleting what an import created, in a few statements however many rows there are."""

from typing import Any

from django.db import connection
from django.db.models import Exists, F, Model, OuterRef, QuerySet, Value
from django.db.models.fields import BigIntegerField, DateTimeField
from django.db.models.functions import Cast

from apps.core import clock
from apps.equipment.models import Asset, EquipmentType, Part, Placement, TypePart, UnitPart
from apps.failures.models import FurtherComponent, PartUse, Record
from apps.spares.models import Kit, KitLine
from apps.units import changes
from apps.units.models import Actor, Change, Unit

from .traces import SHARED, Traces, label, links_to, rows_of

_LINE_SETTINGS = ("set_size", "period_days", "next_replenishment", "resupply_hours", "delivery_hours", "price")


def remove_created(traces: Traces, user: Actor) -> None:
    _delete(PartUse.objects.filter(record__in=traces.created(Record)))
    _delete(FurtherComponent.objects.filter(record__in=traces.created(Record)))
    _delete(traces.created(Record))
    for model in traces.models:
        if model not in (Record, Unit):
            unused = _unused(traces, model)
            created = traces.entries.filter(model=label(model), action=Change.Action.CREATED)
            log_reversed(created.filter(object_id__in=unused.values("pk")), Change.Action.REMOVED, user)
            _delete(unused)
    if KitLine in traces.models:
        _retire_lines(traces, user)


def log_reversed(entries: QuerySet[Change], action: str, user: Actor) -> None:
    """For each entry of the change log, add one by this person that reverses it."""
    opposite = entries.order_by("-pk").values_list(
        *("unit", "model", "object_id", "batch", "after", "before", Value(action)),
        Value(clock.now(), DateTimeField()),
        Cast(Value(user and user.pk), BigIntegerField()),
    )
    select, parameters = opposite.query.sql_with_params()
    columns = 'unit_id, model, object_id, batch, "before", "after", action, "at", user_id'
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {Change._meta.db_table} ({columns}) {select}", parameters)


def _delete(rows: QuerySet[Any]) -> None:
    """`delete()` would load every row to look for references, which the database checks anyway."""
    select, parameters = rows.values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {rows.model._meta.db_table} WHERE id IN ({select})", parameters)


def _unused(traces: Traces, model: type[Model]) -> QuerySet[Any]:
    rows = traces.created(model)
    for link in links_to(model):
        rows = rows.exclude(Exists(rows_of(link.model).filter(**{link.name: OuterRef("pk")})))
    if model in SHARED:
        rows = rows.exclude(pk__in=traces.later_changes.filter(model=label(model)).values("object_id"))
    if model in (Part, EquipmentType):
        rows = rows.filter(adopted_by=None)
    if model is Placement:  # an asset that stays for its kit's ledger needs its placements
        rows = rows.exclude(asset__in=traces.created(Asset).filter(kits__isnull=False))
    if model in (TypePart, UnitPart):
        uses = PartUse.objects.filter(part=OuterRef("part"), record__asset__type=OuterRef("type"), record__voided=False)
        lines = KitLine.objects.filter(part=OuterRef("part"), kit__asset__type=OuterRef("type"), retired=False)
        if model is UnitPart:
            uses, lines = uses.filter(record__unit=OuterRef("unit")), lines.filter(kit__unit=OuterRef("unit"))
        rows = rows.exclude(Exists(uses)).exclude(Exists(lines.exclude(pk__in=traces.created(KitLine))))
    return rows


def remove_units(traces: Traces, user: Actor) -> None:
    """Removes the import's unused units, leaves first. A unit's log and catalogue entries pass to its parent."""
    while Unit in traces.models and (leaves := list(_unused(traces, Unit))):
        for unit in leaves:
            changes.entry(unit, changes.snapshot(unit), None, user, traces.batch.pk).save()
            for model in (Change, Part, EquipmentType):
                rows_of(model).filter(unit=unit).update(unit=unit.parent_id)
            unit.delete()


def _retire_lines(traces: Traces, user: Actor) -> None:
    """The ledger keeps these. They lose the file's settings, which a later file would otherwise inherit."""
    blank = {
        field.attname: field.get_default() for field in KitLine._meta.concrete_fields if field.name in _LINE_SETTINGS
    }
    _update(traces.created(KitLine).select_related("kit"), blank | {"retired": True}, traces, user)
    idle = traces.created(Kit).exclude(level="").exclude(lines__retired=False)
    edited = traces.later_changes.filter(model=label(Kit)).values("object_id")
    _update(idle.exclude(pk__in=edited), {"level": ""}, traces, user)


def _update(rows: QuerySet[Any], values: dict[str, Any], traces: Traces, user: Actor) -> None:
    entries = [
        changes.entry(row, {name: getattr(row, name) for name in values}, values, user, traces.batch.pk)
        for row in rows.iterator()
    ]
    rows.update(**values, version=F("version") + 1)
    Change.objects.bulk_create(entries, batch_size=2000)
