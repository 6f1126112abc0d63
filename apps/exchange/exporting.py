"""Stored data as rows of text, in a stable order and in the form that imports back unchanged."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import zip_longest
from typing import Any, TypeVar

from django.db.models import Count, F, Model, QuerySet

from apps.core import clock, text
from apps.core.dates import write_moment
from apps.core.numbers import write_number
from apps.equipment.models import Asset, Placement, Reading, Requirement
from apps.equipment.requirements import in_order, subject_of
from apps.failures.models import Record
from apps.failures.record_fields import FIELDS
from apps.spares.models import KitLine
from apps.units.models import Actor, ScopedQuerySet, Unit
from apps.units.tree import Tree

from .columns import KINDS

M = TypeVar("M", bound=Model)
Values = dict[str, Any]


class Scope:
    def __init__(self, user: Actor, unit: Unit | None) -> None:
        self._user, self._unit = user, unit

    def of(self, objects: ScopedQuerySet[M]) -> ScopedQuerySet[M]:
        visible = objects.visible_to(self._user)
        return visible.under(self._unit.pk) if self._unit else visible


def rows(kind: str, user: Actor = None, unit: Unit | None = None) -> Iterator[list[str]]:
    """The header, then the data."""
    fields = KINDS[kind].exported
    yield list(fields)
    for values in _SOURCES[kind](Scope(user, unit)):
        yield [_written(values[field]) for field in fields]


def _written(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, datetime):
        return write_moment(value)
    return value.isoformat() if hasattr(value, "isoformat") else write_number(value)


def _units(scope: Scope) -> Iterator[Values]:
    tree = Tree(scope.of(Unit.objects.all()))
    for unit, depth in tree.walk():
        yield {**vars(unit), "parent": tree.units[unit.parent_id].code if depth and unit.parent_id else ""}


def _assets(scope: Scope) -> Iterator[Values]:
    placements = scope.of(Placement.objects.all()).filter(asset__in=scope.of(Asset.objects.all()))
    order = "asset__sort_key", "asset__number", F("since").asc(nulls_first=True)
    for placement in placements.select_related("asset__type", "unit").order_by(*order).iterator():
        asset = placement.asset
        yield {
            **vars(asset),
            "asset": asset.number,
            "type": asset.type.name,
            "unit": placement.unit.code,
            "state": placement.state,
            "since": placement.since,
            "assumed": ("", "from", "to", "both")[asset.from_assumed + 2 * asset.to_assumed],
            "second_hand": "yes" if asset.second_hand else "no",
        }


def _readings(scope: Scope) -> Iterator[Values]:
    readings = scope.of(Reading.objects.all()).order_by("asset__sort_key", "asset__number", "taken")
    columns = "asset__number", "taken", "odometer_km", "engine_hours", "meter_replaced"
    for number, taken, odometer, engine, replaced in readings.values_list(*columns).iterator():
        day = clock.day_of(taken)
        when = day if clock.day_of(taken + timedelta(seconds=1)) != day else taken
        yield {
            "asset": number,
            "date": when,
            "odometer_km": odometer,
            "engine_hours": engine,
            "meter_replaced": replaced,
        }


def _kits(scope: Scope) -> Iterator[Values]:
    lines = scope.of(KitLine.objects.all()).filter(retired=False).select_related("kit__unit", "kit__asset", "part")
    order = "kit__unit__sort_key", "kit__unit__code", "kit__store", "kit__asset__number", "kit__key", "part__sort_key"
    for line in lines.order_by(*order, "part__key").iterator():
        kit = line.kit
        yield {
            **vars(line),
            "unit": kit.unit.code,
            "kit": kit.name,
            "store": kit.store,
            "level": kit.level,
            "asset": kit.asset.number if kit.asset else "",
            "part": line.part.name,
            "measure": line.part.measure,
            "code": line.part.code,
        }


_RECORD_COLUMNS = {
    **{name: name for name in ("pk", *FIELDS) if name != "number"},
    "asset": "asset__number",
    "record": "number",
    "component": "component__name",
    "unit": "unit__code",
    "type": "asset__type__name",
}
_USE_COLUMNS = {
    "part": "uses__part__name",
    "quantity": "uses__quantity",
    "measure": "uses__part__measure",
    "code": "uses__part__code",
}


def _records(scope: Scope) -> Iterator[Values]:
    # Only the units' own records: one that came with a transferred asset is another unit's to export.
    records = Record.objects.valid().filter(unit__in=scope.of(Unit.objects.all()))
    uses = defaultdict(list)
    used = records.filter(uses__isnull=False).order_by("uses__part__sort_key", "uses__part__key")
    for pk, *use in used.values_list("pk", *_USE_COLUMNS.values()).iterator():
        uses[pk].append(use)
    further = defaultdict(list)
    named = records.filter(further_components__isnull=False).order_by("further_components__component__key")
    for pk, name in named.values_list("pk", "further_components__component__name"):
        further[pk].append(name)
    # An import would take such records for one, or ask, so each gets a group of its own.
    same_start, same_number = _repeated(records, "started", number=""), _repeated(records, "number")
    order = "started", "asset__sort_key", "asset__number", "number", "kind", "component__key", "description", "pk"
    groups = 0
    for stored in records.order_by(*order).values_list(*_RECORD_COLUMNS.values()).iterator():
        values = dict(zip(_RECORD_COLUMNS, stored, strict=True))
        values["status"] = "awaiting_parts" if values["awaiting_parts"] else "open" if values["is_open"] else "closed"
        if values["untimed"]:
            values["restored"] = clock.day_of(values["started"])
        lines = list(zip_longest([values["component"], *further.get(values["pk"], ())], uses.get(values["pk"], ())))
        if values["record"]:
            needs_group = (values["asset"], values["record"]) in same_number
        else:
            needs_group = len(lines) > 1 or (values["asset"], values["started"]) in same_start
        groups += needs_group
        values["record_group"] = groups if needs_group else None
        for component, use in lines:
            told = dict(zip_longest(_USE_COLUMNS, use or ()))
            yield {**values, **told, "component": component or values["component"]}


def _repeated(records: QuerySet[Record], field: str, **only: str) -> set[tuple[str, Any]]:
    """The assets' numbers, each with a value that several of its records have."""
    counted = records.filter(**only).order_by().values("asset__number", field).annotate(times=Count("pk"))
    return {(each["asset__number"], each[field]) for each in counted.filter(times__gt=1)}


def _requirements(scope: Scope) -> Iterator[Values]:
    stored = scope.of(Requirement.objects.all()).select_related("unit", "type")
    # Where a type has brought a second one into a category for the same day, only the one that holds is written.
    in_force = {(each.unit_id, subject_of(each), each.since): each for each in sorted(stored, key=in_order)}

    def order(each: Requirement) -> tuple[Any, ...]:
        return each.unit.sort_key, each.unit.code, text.sort_key(subject_of(each).name), in_order(each)

    for each in sorted(in_force.values(), key=order):
        subject = subject_of(each)
        yield {
            "unit": each.unit.code,
            "category": "" if subject.type_id else subject.name,
            "type": subject.name if subject.type_id else "",
            "required": each.required,
            "in_force_from": each.since,
        }


_SOURCES: dict[str, Callable[[Scope], Iterator[Values]]] = {
    "units": _units,
    "assets": _assets,
    "readings": _readings,
    "kits": _kits,
    "records": _records,
    "requirements": _requirements,
}
