"""A subtree's kit lines, and which of them serves an asset."""

from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast
from numpy.typing import NDArray

from apps.core import clock, prepared
from apps.core.arrays import Flags, Floats, Ints, locate, pair, take, unpair
from apps.core.sql import plain_rows
from apps.equipment.models import Part
from apps.spares.models import DEFAULT_PERIOD_DAYS, KitLine, Store

from ..facts import MAINTENANCE, Events, Scope
from . import past_stock
from .line import LINE, Line, Names, Rows

_NUMBERS: dict[str, Any] = {
    "unit_id": "kit__unit",
    **{name: name for name in ("id", "part", "kit", "set_size", "period_days", "resupply_hours", "delivery_hours")},
    **{name: Cast(name, FloatField()) for name in ("norm", "on_hand", "price")},
}
_OF_KIT = ("kit__name", "kit__store", "kit__level", "kit__asset", "kit__asset__number")
_PRECEDENCE = {store: rank for rank, store in enumerate(Store.values)}
WAREHOUSE = _PRECEDENCE[Store.WAREHOUSE]


class Lines:
    """Kit lines in the order of apps.spares.serving.precedence, so that the first match is the line that serves."""

    def __init__(self, events: Events, as_it_stood: bool = False, also_unkitted: Ints | None = None) -> None:
        """`also_unkitted` pairs a unit's position with a part that it used outside any kit at some other time."""
        self.fleet = fleet = events.fleet
        self.as_it_stood = as_it_stood
        self._unit_ids = np.array(list(fleet.scope.position), np.int64)
        # The moment from which the stock on hand has to last.
        self.moment = fleet.period.end if as_it_stood else fleet.period.now
        parts = dict(plain_rows(Part.objects.filter(bulk=False).order_by().values_list("pk", "name")))
        self.counted_parts = np.array(list(parts), np.int64)
        rows, kits = _stored(fleet.scope, clock.moment_at(self.moment) if as_it_stood else None)
        rows = rows[np.isin(rows["unit_id"], self._unit_ids) & np.isin(rows["part"], self.counted_parts)]
        self._index(rows[np.lexsort([rows["id"], -rows["norm"], rows["store"]])])
        uses = events.uses
        unserved = (self.serving(uses.holding, uses.part) < 0) & (events.kind[uses.record] != MAINTENANCE)
        outside = pair(fleet.unit[uses.holding[unserved]], uses.part[unserved])
        self._add_unkitted(np.unique(outside if also_unkitted is None else np.append(outside, also_unkitted)))
        self.names = Names({part: parts[part] for part in np.unique(self.part).tolist()}, kits)

    def _add_unkitted(self, keys: Ints) -> None:
        units, parts = unpair(keys[np.isin(unpair(keys)[1], self.counted_parts)])
        if parts.size:
            added = np.zeros(parts.size, LINE)
            added["unit_id"], added["part"], added["store"] = self._unit_ids[units], parts, _PRECEDENCE[Store.GROUP]
            added["set_size"], added["period_days"] = 1, DEFAULT_PERIOD_DAYS
            added["resupply_hours"] = added["delivery_hours"] = added["price"] = np.nan
            self._index(np.concatenate([self.rows, added]))

    def _index(self, rows: Rows) -> None:
        self.rows, self.size = rows, rows.size
        ids = (rows[name].copy() for name in ("id", "unit_id", "part", "kit", "asset", "due_day"))
        self.id, self.unit_id, self.part, self.kit, self.asset, self.due_day = ids
        self.unit = locate(self._unit_ids, self.unit_id)
        self.is_warehouse: Flags = rows["store"] == WAREHOUSE

    def column(self, name: str) -> Floats:
        """A field of every line, with NaN for None."""
        return self.rows[name].astype(np.float64)

    def take(self, chosen: Ints) -> list[Line]:
        return self.names.lines(self.rows[chosen])

    @cached_property
    def all(self) -> list[Line]:
        """An object for each line, which no page should need."""
        return self.names.lines(self.rows)

    @property
    def key(self) -> Ints:
        """Names a line at any level: its id, or below 0 for a part in no kit."""
        return np.where(self.id > 0, self.id, -pair(self.unit_id, self.part))

    @property
    def level(self) -> NDArray[np.str_]:
        kits = self.names.kits
        levels = np.array([*(kit[2] for kit in kits.values()), ""], str)
        return levels[locate(np.array(list(kits), np.int64), self.kit)]

    @cached_property
    def is_twin(self) -> Flags:
        """An earlier line of the same kind of store serves the same assets with the part."""
        keys = pair(np.where(self.asset > 0, 3 * self.asset + 2, 3 * self.unit + self.is_warehouse), self.part)
        return locate(keys, keys) != np.arange(keys.size)

    @property
    def has_twin(self) -> Flags:
        """The unit has another line for the part, in the same kind of store and for the same asset."""
        place = np.unique(pair(self.unit * len(_PRECEDENCE) + self.rows["store"], self.asset), return_inverse=True)[1]
        _keys, key, counts = np.unique(pair(place, self.part), return_inverse=True, return_counts=True)
        return counts[key] > 1

    @cached_property
    def delivery_hours(self) -> Floats:
        own = self.column("delivery_hours")
        return np.where(np.isnan(own), self.fleet.scope.setting("delivery_hours")[self.unit], own)

    @cached_property
    def one_for_one(self) -> Flags:
        return self.column("resupply_hours") > 0

    @cached_property
    def window_hours(self) -> Floats:
        """What a full shelf has to last: the replenishment period, or a one-for-one line's resupply time."""
        return np.where(self.one_for_one, self.column("resupply_hours"), 24 * self.column("period_days"))

    @cached_property
    def hours_left(self) -> Floats:
        """Returns the hours until each line's replenishment, or a whole period if its date is unknown or past."""
        days, day = np.unique(self.due_day, return_inverse=True)
        ends = [clock.seconds(clock.day_end(date.fromordinal(x))) if x else self.moment for x in days.tolist()]
        due = np.array(ends, np.float64)[day]
        return np.where(due > self.moment, (due - self.moment) / clock.HOUR, 24 * self.column("period_days"))

    def own_kit(self, holding: Ints, part: Ints) -> Ints:
        """The line for this part in the asset's object kit, or −1."""
        objects = np.flatnonzero(self.asset)
        found = take(
            objects, locate(pair(self.asset[objects], self.part[objects]), pair(self.fleet.asset[holding], part)), -1
        )
        return np.where(take(self.unit, found, -1) == self.fleet.unit[holding], found, -1)

    def serving(self, holding: Ints, part: Ints) -> Ints:
        shared = locate(np.where(self.asset == 0, pair(self.unit, self.part), -1), pair(self.fleet.unit[holding], part))
        own = self.own_kit(holding, part)
        return np.where(own >= 0, own, shared)


def _columns(lines: QuerySet[KitLine], **instead: Any) -> QuerySet[Any, Any]:
    numbers = (_NUMBERS | instead).values()
    return lines.filter(retired=False).order_by().values_list(*numbers, "next_replenishment", *_OF_KIT)


def _of_today(units: Any) -> QuerySet[Any, Any]:
    return _columns(KitLine.objects.filter(kit__unit__in=units))


def _stored(scope: Scope, then: datetime | None) -> tuple[Rows, dict[int, tuple[Any, ...]]]:
    """Today's lines with the norm and stock that they had `then`, and their kits as in Names."""
    if then:
        found = plain_rows(_columns(scope.within(KitLine.objects.all()), on_hand=past_stock.balance_before(then)))
    else:
        found = prepared.rows(_of_today, scope.position)
    rows = np.zeros(len(found), LINE)
    if not found:
        return rows, {}
    columns = list(zip(*found, strict=True))
    for name, column in zip(_NUMBERS, columns, strict=False):
        rows[name] = np.array(column, LINE[name])
    ids, first, kit = np.unique(rows["kit"], True, True)
    kits = [found[index][-len(_OF_KIT) :] for index in first.tolist()]
    rows["store"], rows["asset"] = np.array([(_PRECEDENCE[each[1]], each[3] or 0) for each in kits])[kit].T
    if then:
        past_stock.put_back(rows, scope.unit.pk, then)
    else:
        rows["due_day"] = [day.toordinal() if day else 0 for day in columns[len(_NUMBERS)]]
    return rows, dict(zip(ids.tolist(), kits, strict=True))
