"""A unit's subtree and where its assets have been. Whoever may see the unit may see all of this."""

from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from apps.core import clock, large_requests
from apps.core.arrays import Floats, Ints
from apps.core.sql import Epoch, plain_rows
from apps.equipment.models import Asset, EquipmentType, Placement, State
from apps.failures.models import Record, RecordQuerySet
from apps.stamps.sums import Stamps
from apps.units.models import ScopedQuerySet, Unit
from apps.units.models.base import M
from apps.units.tree import Tree

from . import kept_log, kept_slips, log_edges, regions
from .log import STALE_DAYS, Log
from .regions import Subtree
from .slip import Slip, Slips

if TYPE_CHECKING:
    from .period import Period

# What is the same for every scope under one top unit, and for every scope in one region.
_OF_TOP = ("opening", "last_day_of_all", "ended_on")
_OF_REGION = ("region", "_slips_of_regions", "_fresh")


class Stay(NamedTuple):
    """An asset in service in one unit, in one state."""

    asset: int
    type: int
    unit: int
    start: int
    end: int
    laid_up: bool
    assumed: bool
    begins_service: bool


class Scope:
    """It reads each thing once, so after a write make a new one."""

    def __init__(self, unit: Unit, only: Q | None = None, alone: bool = False, tree: Tree | None = None) -> None:
        """`only` narrows it to some assets, and `alone` leaves the sub-units out. `tree` saves reading it again."""
        self.unit, self._only, self.alone = unit, only, alone
        self.tree = tree or (Tree(Unit.objects.above(unit.pk)) if alone else Tree.around(unit))
        # In reading order, so that every subtree is one run of positions.
        self.units = [member for member, _depth in self.tree.downwards(unit)]
        self.position = {member.pk: index for index, member in enumerate(self.units)}
        self._log: Log | None = None
        self._replayed_slips: dict[int, Slips] = {}
        self._made_at: object = None
        self._fresh: dict[tuple[int, bool], Scope] = {}

    def narrowed(self, only: Q) -> "Scope":
        narrow = Scope(self.unit, only if self._only is None else self._only & only, self.alone, self.tree)
        return self._hand_on(narrow, *_OF_TOP, *_OF_REGION)

    def related(self, unit: Unit, only: Q | None = None, alone: bool = False) -> "Scope":
        """Of another unit under the same top unit, with what this one has already read of both."""
        other = self._hand_on(Scope(unit, only, alone), *_OF_TOP)
        region = vars(self).get("region")
        if region and not regions.is_above_regions(len(region.unit_ids)) and unit.pk in region.unit_ids:
            self._hand_on(other, *_OF_REGION)
        return other

    def afresh(self, subtree: Subtree) -> "Scope":
        """For a result that will be kept, so that nothing is read before its stamps were.

        Only `edges` are handed on, and they must be kept in the result's proof. A scope that was made for an earlier
        result serves again if nothing has been written to its region since.
        """
        in_one_region = not regions.is_above_regions(len(self.region.unit_ids))
        unit_ids = self.region.unit_ids if in_one_region else subtree.unit_ids
        state = subtree.key, Stamps(unit_ids).of(unit_ids), clock.today()
        for earlier in (self, *self._fresh.values()):
            if earlier._made_at == state and earlier.edges == self.edges:
                return earlier
        own = Scope(subtree.unit, alone=subtree.alone)
        own._made_at, (own.opening, own.ended_on) = state, self.edges
        # All the regions of a country would not fit in memory.
        if in_one_region:
            self._fresh[subtree.key] = own
        return own

    def _hand_on(self, other: "Scope", *names: str) -> "Scope":
        vars(other).update({name: vars(self)[name] for name in names if name in vars(self)})
        return other

    @cached_property
    def region(self) -> Subtree:
        """The one that the unit lies in. Above the regions, all that is under the unit."""
        if self.is_above_regions or (not self.alone and self.tree.tops[0] == self.unit):
            return Subtree(self.unit, list(self.position))
        top, unit_ids = regions.region_around(self.unit.pk)
        return Subtree(self.tree.units[top], unit_ids)

    @cached_property
    def of_region(self) -> "Scope":
        return self.related(self.region.unit)

    def log(self, start: int, end: int) -> Log:
        if self._log is None or start < self._log.start or end > self._log.end:
            if self.is_above_regions and self._only is None:
                large_requests.begin()
            # One unit's records are as quick to read as to keep.
            direct = self._only is not None or len(self.units) == 1
            self._log = Log.read(self.records, start, end) if direct else kept_log.of(self.subtrees)
        return self._log

    @property
    def is_above_regions(self) -> bool:
        return regions.is_above_regions(len(self.units))

    @cached_property
    def subtrees(self) -> list[Subtree]:
        """In the order of `units`. A region or anything smaller is one subtree."""
        found, start, ids = [], 0, list(self.position)
        while start < len(ids):
            end = int(self.subtree_end[start])
            alone = self.alone or regions.is_above_regions(end - start)
            found.append(Subtree(self.units[start], ids[start : start + 1 if alone else end], alone))
            start += len(found[-1].unit_ids)
        return found

    def within(self, objects: ScopedQuerySet[M]) -> ScopedQuerySet[M]:
        path = objects.model.unit_path  # type: ignore[attr-defined]
        return (
            objects.under(self.unit.pk)
            if self.is_above_regions
            else objects.filter(**{f"{path}__in": list(self.position)})
        )

    def setting(self, name: str) -> Floats:
        """By position."""
        return np.array([self.tree.setting(member.pk, name) for member in self.units], np.float64)

    @property
    def is_joined(self) -> bool:
        """Whether its results are put together from its subtrees' kept ones, which cover all their assets."""
        return self.is_above_regions and self._only is None

    @cached_property
    def subtree_end(self) -> Ints:
        ends = np.arange(1, len(self.units) + 1)
        for index in range(len(self.units) - 1, 0, -1):
            parent = self.position[self.units[index].parent_id or 0]
            ends[parent] = max(ends[parent], ends[index])
        return ends

    @cached_property
    def types(self) -> dict[int, EquipmentType]:
        return EquipmentType.objects.in_bulk({stay.type for stay in self.stays})

    @property
    def asset_ids(self) -> QuerySet[Any, Any]:
        placements = self.within(Placement.objects.all())
        if self._only is not None:
            placements = placements.filter(asset__in=Asset.objects.filter(self._only))
        return placements.values("asset")

    @property
    def records(self) -> RecordQuerySet:
        """With those made in other units: a repair may go on after a transfer."""
        if self.is_above_regions and self._only is None:
            large_requests.begin()
        return Record.objects.valid().filter(asset__in=self.asset_ids)

    @cached_property
    def last_record_day(self) -> date | None:
        return log_edges.last_day(self.unit)

    @cached_property
    def last_day_of_all(self) -> date | None:
        """Under the same top unit."""
        top = self.tree.tops[0]
        return self.last_record_day if top == self.unit else log_edges.last_day(top)

    @cached_property
    def opening(self) -> log_edges.Opening:
        """Of the log under the same top unit."""
        return log_edges.opening(self.tree.tops[0])

    @cached_property
    def ended_on(self) -> date | None:
        """The last day of the log under the same top unit, if that was long ago."""
        last = self.last_day_of_all
        return last if last and (clock.today() - last).days > STALE_DAYS else None

    @property
    def edges(self) -> tuple[log_edges.Opening, date | None]:
        return self.opening, self.ended_on

    @cached_property
    def slips(self) -> Slips:
        assets = None if self._only is None else {stay.asset for stay in self.stays}
        return Slips(self._slips_of_regions, set(self.position), assets)

    def slips_for(self, period: "Period") -> Slips:
        """A replay must not know what later records showed."""
        if not period.replayed:
            return self.slips
        if period.end not in self._replayed_slips:
            self._replayed_slips[period.end] = Slips(kept_slips.of_regions(self, period.end), set(self.position))
        return self._replayed_slips[period.end]

    @cached_property
    def _slips_of_regions(self) -> list[Slip]:
        return kept_slips.of_regions(self)

    @cached_property
    def log_starts(self) -> list[date | None]:
        """By position. None where nobody set it and nothing is logged."""
        given = [self.tree.setting(member.pk, "log_start") for member in self.units]
        return [day or self._first_record_day for day in given]

    @cached_property
    def _first_record_day(self) -> date | None:
        return None if self.opening.moment is None else clock.day_at(self.opening.moment)

    @cached_property
    def logged_from(self) -> list[int]:
        midnight = cache(lambda day: clock.seconds(clock.day_start(day)) if day else clock.FAR_AHEAD)
        return [midnight(day) for day in self.log_starts]

    @cached_property
    def stays(self) -> list[Stay]:
        """In order of asset, then time. `unit` is a position."""
        asset_fields = ("type", "in_service_from", "in_service_to", "from_assumed", "to_assumed")
        placements = Placement.objects.filter(asset__in=self.asset_ids)
        fields: tuple[Any, ...] = (
            "asset",
            Epoch("since"),
            "unit",
            "state",
            *(f"asset__{name}" for name in asset_fields),
        )
        rows = plain_rows(placements.values_list(*fields))
        opening = cache(lambda day: clock.seconds(clock.day_start(day)) if day else clock.LONG_AGO)
        closing = cache(lambda day: clock.seconds(clock.day_end(day)) if day else clock.FAR_AHEAD)
        stays = []
        for row, following in zip(rows, [*rows[1:], (0, 0)], strict=False):
            asset, since, unit, state, kind, first, last, from_assumed, to_assumed = row
            start = opening(first) if since is None else max(since, opening(first))
            end = min(following[1], closing(last)) if following[0] == asset else closing(last)
            if start < end and unit in self.position:
                new = first is not None and not from_assumed and start == opening(first)
                laid_up = state == State.LAID_UP
                stays.append(
                    Stay(asset, kind, self.position[unit], start, end, laid_up, from_assumed or to_assumed, new)
                )
        return stays
