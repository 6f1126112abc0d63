"""Stored data as rows of text, in a stable order and in the form that imports back unchanged."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.db.models import F, Model

from apps.core import clock
from apps.core.dates import write_moment
from apps.core.numbers import write_number
from apps.equipment.models import Asset, Placement, Reading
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
        }


def _readings(scope: Scope) -> Iterator[Values]:
    readings = scope.of(Reading.objects.all()).order_by("asset__sort_key", "asset__number", "taken")
    columns = "asset__number", "taken", "odometer_km", "engine_hours"
    for number, taken, odometer, engine in readings.values_list(*columns).iterator():
        day = clock.day_of(taken)
        when = day if clock.day_of(taken + timedelta(seconds=1)) != day else taken
        yield {"asset": number, "date": when, "odometer_km": odometer, "engine_hours": engine}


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
        }


_RECORD_COLUMNS = {
    **{name: name for name in ("pk", *FIELDS) if name != "number"},
    "asset": "asset__number",
    "record": "number",
    "component": "component__name",
    "unit": "unit__code",
    "type": "asset__type__name",
}


def _records(scope: Scope) -> Iterator[Values]:
    # Only the units' own records: one that came with a transferred asset is another unit's to export.
    records = Record.objects.valid().filter(unit__in=scope.of(Unit.objects.all()))
    uses = defaultdict(list)
    used = records.filter(uses__isnull=False).order_by("uses__part__sort_key", "uses__part__key")
    for pk, *use in used.values_list("pk", "uses__part__name", "uses__quantity", "uses__part__measure").iterator():
        uses[pk].append(use)
    order = "started", "asset__sort_key", "asset__number", "number", "kind", "component__key", "description", "pk"
    groups = 0
    for stored in records.order_by(*order).values_list(*_RECORD_COLUMNS.values()).iterator():
        values = dict(zip(_RECORD_COLUMNS, stored, strict=True))
        values["status"] = "awaiting_parts" if values["awaiting_parts"] else "open" if values["is_open"] else "closed"
        if values["untimed"]:
            values["restored"] = clock.day_of(values["started"])
        parts = uses.get(values["pk"], [[None, None, None]])
        groups += (needs_group := len(parts) > 1 and not values["record"])
        values["record_group"] = groups if needs_group else None
        for part, quantity, measure in parts:
            yield {**values, "part": part, "quantity": quantity, "measure": measure}


_SOURCES: dict[str, Callable[[Scope], Iterator[Values]]] = {
    "units": _units,
    "assets": _assets,
    "readings": _readings,
    "kits": _kits,
    "records": _records,
}
