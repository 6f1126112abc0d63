"""A subtree's kit lines, and which of them serves an asset."""

from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import FloatField
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, locate, pair, take, unpair
from apps.core.sql import plain_rows
from apps.equipment.models import Part
from apps.spares.models import DEFAULT_PERIOD_DAYS, KitLine, Store

from ..facts import MAINTENANCE, Events
from . import past_stock


class Line(NamedTuple):
    """Quantities are in pieces. Without an `id` it stands for a part that was used but is in no kit."""

    id: int | None
    unit_id: int
    part_id: int
    part: str
    norm: float = 0
    on_hand: float | None = 0
    set_size: int = 1
    period_days: int = DEFAULT_PERIOD_DAYS
    next_replenishment: date | None = None
    resupply_hours: float | None = None
    delivery_hours: float | None = None
    price: float | None = None
    kit_id: int | None = None
    kit_name: str = ""
    store: str = Store.GROUP
    level: str = ""
    asset_id: int | None = None
    asset: str | None = None

    @property
    def kit(self) -> str:
        if self.id is None:
            return _("In no kit")
        name = self.kit_name or str(Store(self.store).label)
        return f"{name} · {self.asset}" if self.asset else name

    @property
    def period_hours(self) -> int:
        return 24 * self.period_days

    @property
    def sets(self) -> int:
        return int(self.norm // self.set_size)


_FIELDS: tuple[Any, ...] = (
    *("id", "kit__unit", "part", "part__name", Cast("norm", FloatField()), Cast("on_hand", FloatField())),
    *("set_size", "period_days", "next_replenishment", "resupply_hours", "delivery_hours", Cast("price", FloatField())),
    *("kit", "kit__name", "kit__store", "kit__level", "kit__asset", "kit__asset__number"),
)
_PRECEDENCE = {store: rank for rank, store in enumerate(Store.values)}


class Lines:
    """In the order of apps.spares.serving.precedence, so that the first match is the line that serves."""

    def __init__(self, events: Events, as_it_stood: bool = False, also_unkitted: Ints | None = None) -> None:
        """`also_unkitted` pairs a unit's position with a part that it used outside any kit at some other time."""
        self.fleet = fleet = events.fleet
        self.as_it_stood = as_it_stood
        scope = fleet.scope
        # The moment from which the stock on hand has to last.
        self.moment = fleet.period.end if as_it_stood else fleet.period.now
        fields, then = list(_FIELDS), clock.moment_at(self.moment)
        if as_it_stood:
            fields[Line._fields.index("on_hand")] = past_stock.balance_before(then)
        stored = scope.within(KitLine.objects.all()).filter(retired=False, part__bulk=False).values_list(*fields)
        self.all = [line for line in map(Line._make, plain_rows(stored)) if line.unit_id in scope.position]
        if as_it_stood and self.all:
            norms = past_stock.norms_at(scope.unit.pk, then)
            self.all = [
                line._replace(norm=norms.get(line.id or 0, line.norm), next_replenishment=None) for line in self.all
            ]
            places = {line.id: place for place, line in enumerate(self.all)}
            for kept, norm, stock in past_stock.merged_since(scope.unit.pk, then, norms):
                if kept in places:
                    line = self.all[places[kept]]
                    on_hand = line.on_hand if stock is None else stock + (line.on_hand or 0)
                    self.all[places[kept]] = line._replace(norm=line.norm + norm, on_hand=on_hand)
        self.all.sort(key=lambda line: (_PRECEDENCE[line.store], -line.norm, line.id))
        self._index()
        uses = events.uses
        unserved = (self.serving(uses.holding, uses.part) < 0) & (events.kind[uses.record] != MAINTENANCE)
        outside = pair(fleet.unit[uses.holding[unserved]], uses.part[unserved])
        units, parts = unpair(np.unique(outside if also_unkitted is None else np.append(outside, also_unkitted)))
        names = dict(Part.objects.filter(bulk=False).values_list("pk", "name"))
        self.counted_parts = np.array(list(names), np.int64)
        unkitted = zip(units.tolist(), parts.tolist(), strict=True)
        if added := [Line(None, scope.units[unit].pk, part, names[part]) for unit, part in unkitted if part in names]:
            self.all += added
            self._index()

    def column(self, name: str) -> Floats:
        """A field of every line, with NaN for None."""
        return np.array(self._columns[name], np.float64)

    def _index(self) -> None:
        position = self.fleet.scope.position
        self._columns = dict.fromkeys(Line._fields, ()) | dict(
            zip(Line._fields, zip(*self.all, strict=True), strict=False)
        )
        self.unit = np.array([position[pk] for pk in self._columns["unit_id"]], np.int64)
        # An id is 0 where there is none.
        ids = (np.nan_to_num(self.column(name)).astype(np.int64) for name in ("id", "unit_id", "part_id", "asset_id"))
        self.id, self.unit_id, self.part, self.asset = ids
        self.is_warehouse = np.array(self._columns["store"], str) == Store.WAREHOUSE.value

    @cached_property
    def is_twin(self) -> Flags:
        """An earlier line of the same kind of store serves the same assets with the part."""
        keys = pair(np.where(self.asset > 0, 3 * self.asset + 2, 3 * self.unit + self.is_warehouse), self.part)
        return locate(keys, keys) != np.arange(keys.size)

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

    @property
    def due_day(self) -> Ints:
        """Of the next replenishment, as an ordinal; 0 if nobody said."""
        return np.array([day.toordinal() if day else 0 for day in self._columns["next_replenishment"]], np.int64)

    @cached_property
    def hours_left(self) -> Floats:
        """Until the next replenishment. A date that has passed is as good as unknown."""
        days = self._columns["next_replenishment"]
        due = np.array([clock.seconds(clock.day_end(day)) if day else self.moment for day in days], np.float64)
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
