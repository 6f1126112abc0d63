"""A unit's subtree and where its assets have been. Whoever may see the unit may see all of this."""

from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from django.db.models import Q, QuerySet

from apps.core import clock, prepared
from apps.core.arrays import Floats, Ints, columns, locate
from apps.equipment import meter_log
from apps.equipment.meter_log import MeterLog
from apps.equipment.models import Asset, EquipmentType, Placement
from apps.failures.models import Record, RecordQuerySet
from apps.stamps.kept import Kept
from apps.units.models import ScopedQuerySet, Unit
from apps.units.models.base import M

from . import kept_log, kept_slips, log, log_edges, regions, stays, structure
from .kept_log import Histories
from .kept_slips import Verdict
from .log import STALE_DAYS, Log, Table
from .regions import Subtree
from .slip import Slips
from .stays import Stay

if TYPE_CHECKING:
    from .period import Period

# What is the same for every scope under one top unit.
_OF_TOP = ("opening", "last_day_of_all", "ended_on")


class _Reading:
    """What the scopes in one region share, or those of one unit above the regions. The stamps are read first."""

    def __init__(self, unit_ids: list[int]) -> None:
        self.unit_ids, self.day = unit_ids, clock.today()
        self.histories: Histories | None = None
        self.verdicts: list[Verdict] | None = None
        # The assets whose meters were read last, and what was read.
        self.meters: tuple[list[int], dict[str, MeterLog]] | None = None

    @cached_property
    def kept(self) -> Kept:
        return Kept(self.unit_ids)

    def holds(self, tree_state: object) -> bool:
        now = Kept(self.unit_ids)
        then = vars(self).setdefault("kept", now).state(self.unit_ids)
        return (then, tree_state, self.day) == (now.state(self.unit_ids), now.state(()), clock.today())


class Scope:
    """It reads each thing once, so after a write make a new one."""

    def __init__(self, unit: Unit, only: Q | None = None, alone: bool = False, like: "Scope | None" = None) -> None:
        """`only` narrows it to some assets, and `alone` leaves the sub-units out. `like` is for `related`."""
        self.unit, self._only, self.alone = unit, only, alone
        self._structure: structure.Structure = like._structure if like else structure.current()
        # In reading order, so that every subtree is one run of positions.
        self.units = self._structure.under(unit.pk)[: 1 if alone else None]
        self.tree = self._structure.tree_of(self.units)
        self.position = {member.pk: index for index, member in enumerate(self.units)}
        # The one that the unit lies in. Above the regions, all that is under the unit.
        self.region = self._structure.region_around(unit.pk)
        self._in_one_region = not regions.is_above_regions(len(self.region.unit_ids))
        read = self.region.unit_ids if self._in_one_region else list(self.position)
        self._reading: _Reading = like._reading if like and like._reading.unit_ids == read else _Reading(read)
        self._replayed_slips: dict[int, Slips] = {}
        self._fresh: dict[tuple[int, bool], Scope] = {}
        if like:
            vars(self).update({name: vars(like)[name] for name in _OF_TOP if name in vars(like)})

    def narrowed(self, only: Q) -> "Scope":
        return self.related(self.unit, only if self._only is None else self._only & only, self.alone)

    def related(self, unit: Unit, only: Q | None = None, alone: bool = False) -> "Scope":
        """Returns the scope of another unit under the same top unit, sharing what this one has already read."""
        return Scope(unit, only, alone, self)

    def afresh(self, subtree: Subtree) -> "Scope":
        """Returns a scope for a subtree's result that will be kept, so that it rests on nothing older than its stamps.

        What has been read serves on if nothing has been written to its region since. Of the rest only `edges` are
        handed on, and they must be kept in the result's proof.
        """
        if self._is_of(subtree) and self._is_current():
            return self
        if (earlier := self._fresh.get(subtree.key)) and earlier._is_current():
            return earlier
        shares = self._in_one_region and self._is_current()
        own = Scope(subtree.unit, None, subtree.alone, self if shares else None)
        own.opening, own.ended_on = self.edges
        # All the regions of a country would not fit in memory.
        if self._in_one_region:
            self._fresh[subtree.key] = own
        return own

    @property
    def kept(self) -> Kept:
        """Returns the kept results under the stamps of the region, or of all the units, taken before any reading."""
        return self._reading.kept

    def _is_current(self) -> bool:
        return self._reading.holds(self._structure.state)

    def _is_of(self, subtree: Subtree) -> bool:
        return self._only is None and (self.unit.pk, self.alone) == subtree.key

    @property
    def of_region(self) -> "Scope":
        return self.afresh(self.region) if self._in_one_region else self.related(self.unit)

    @cached_property
    def _histories(self) -> Histories:
        """Returns the histories of the assets that have been in the scope."""
        reading = self._reading
        if not self._in_one_region:
            return kept_log.of_subtrees(self.subtrees, reading.kept)
        whole = reading.histories = reading.histories or kept_log.of_subtree(self.region, reading.kept)
        if self._only is not None:
            return whole.of_assets(self._assets)
        return whole if len(self.units) == len(reading.unit_ids) else whole.of_assets(whole.placed_in([*self.position]))

    @cached_property
    def _assets(self) -> Ints:
        return np.unique(columns(self.asset_ids, "asset")[0])

    @property
    def _reads_its_own(self) -> bool:
        """Some assets of a country are read without the rest."""
        return self._only is not None and not self._in_one_region

    def log(self, start: int, end: int) -> Log:
        """It holds at least the records that touch this stretch of time."""
        return self._log

    @cached_property
    def _log(self) -> Log:
        return Log(*log.of_assets(self._assets.tolist())) if self._reads_its_own else self._histories.log

    def meter_logs(self, assets: list[int]) -> dict[str, MeterLog]:
        """Loads the meter logs. A region remembers the last, as both lives and findings ask for them after a write."""
        reading = self._reading
        if not self._in_one_region:
            return meter_log.load(assets)
        if reading.meters is None or reading.meters[0] != assets:
            # What a scope holds must be no older than its stamps.
            _ = self.kept
            reading.meters = assets, meter_log.load(assets)
        return reading.meters[1]

    @property
    def placed_assets(self) -> list[int]:
        """Returns the ids in `asset_ids` as a sorted list, without loading a log for their sake."""
        return (np.unique(self._histories.stays["asset"]) if self._reading.histories else self._assets).tolist()

    @property
    def is_above_regions(self) -> bool:
        return regions.is_above_regions(len(self.units))

    @cached_property
    def subtrees(self) -> list[Subtree]:
        """Returns the subtrees in the order of `units`. A region or anything smaller is one subtree."""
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
        """Returns each unit's own or inherited value of a setting, in the order of `units`."""
        return np.array(self._inherited(name), np.float64)

    def _inherited(self, name: str) -> list[Any]:
        found = [self.tree.setting(self.unit.pk, name)]
        for member in self.units[1:]:
            own = getattr(member, name)
            found.append(found[self.position[member.parent_id or 0]] if own is None else own)
        return found

    @property
    def is_narrowed(self) -> bool:
        return self._only is not None

    @property
    def is_joined(self) -> bool:
        """Whether its results are put together from its subtrees' kept ones, which cover all their assets."""
        return self.is_above_regions and self._only is None

    @cached_property
    def subtree_end(self) -> Ints:
        sizes = [1] if self.alone else [self._structure.size[pk] for pk in self.position]
        return np.arange(len(sizes)) + np.array(sizes)

    @cached_property
    def types(self) -> dict[int, EquipmentType]:
        return EquipmentType.objects.in_bulk(self.type_ids)

    @property
    def type_ids(self) -> set[int]:
        if self.is_joined:
            return {pk for each in self._verdicts for pk in each.types}
        return set(self.stay_columns["type"].tolist())

    @property
    def assumed_types(self) -> set[int]:
        """Returns the ids of the types that have an asset whose service dates are assumed."""
        if self.is_joined:
            return {pk for each in self._verdicts for pk in each.assumed_types}
        return set(self.stay_columns["type"][self.stay_columns["assumed"]].tolist())

    @property
    def asset_ids(self) -> QuerySet[Any, Any]:
        placements = self.within(Placement.objects.all())
        if self._only is not None:
            placements = placements.filter(asset__in=Asset.objects.filter(self._only))
        return placements.values("asset")

    @property
    def records(self) -> RecordQuerySet:
        """Returns the assets' valid records, even those made in other units: a repair may go on after a transfer."""
        return Record.objects.valid().filter(asset__in=self.asset_ids)

    @cached_property
    def last_record_day(self) -> date | None:
        # What a scope holds must be no older than its stamps.
        _ = self.kept
        return log_edges.last_day(self._structure, self.unit)

    @cached_property
    def last_day_of_all(self) -> date | None:
        """Returns the last day of the whole log under this scope's top unit."""
        top = self.tree.tops[0]
        return self.last_record_day if top == self.unit else log_edges.last_day(self._structure, top)

    @cached_property
    def opening(self) -> log_edges.Opening:
        """Returns the opening of the whole log under this scope's top unit."""
        return log_edges.opening(self._structure, self.tree.tops[0])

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
        assets = None if self._only is None else set(self.stay_columns["asset"].tolist())
        return Slips([slip for each in self._verdicts for slip in each.slips], set(self.position), assets)

    def slips_for(self, period: "Period") -> Slips:
        """A replay must not know what later records showed."""
        if not period.replayed:
            return self.slips
        if period.end not in self._replayed_slips:
            verdicts = self._judged(Kept(self._reading.unit_ids, period.end), period.end)
            self._replayed_slips[period.end] = Slips([x for each in verdicts for x in each.slips], set(self.position))
        return self._replayed_slips[period.end]

    @property
    def _verdicts(self) -> list[Verdict]:
        if self._reading.verdicts is None:
            self._reading.verdicts = self._judged(self.kept)
        return self._reading.verdicts

    def _judged(self, kept: Kept, before: int = clock.FAR_AHEAD) -> list[Verdict]:
        return kept_slips.of_subtrees(self, [self.region] if self._in_one_region else self.subtrees, kept, before)

    @cached_property
    def log_starts(self) -> list[date | None]:
        """Returns the day on which each unit's log starts, or None where nobody set it and nothing is logged."""
        return [day or self._first_record_day for day in self._inherited("log_start")]

    @cached_property
    def _first_record_day(self) -> date | None:
        return None if self.opening.moment is None else clock.day_at(self.opening.moment)

    @cached_property
    def logged_from(self) -> list[int]:
        midnight = cache(lambda day: clock.seconds(clock.day_start(day)) if day else clock.FAR_AHEAD)
        return [midnight(day) for day in self.log_starts]

    @cached_property
    def stay_columns(self) -> Table:
        """The fields of `Stay`, in order of asset, then time. `unit` is a position."""
        if self._reads_its_own:
            placed = stays.table(prepared.rows(stays.query, self._assets.tolist()))
        else:
            placed = self._histories.stays
        unit = locate(np.array([*self.position]), placed["unit"])
        return log.rows(placed | {"unit": unit}, (placed["start"] < placed["end"]) & (unit >= 0))

    @cached_property
    def stays(self) -> list[Stay]:
        return list(map(Stay._make, zip(*(self.stay_columns[name].tolist() for name in Stay._fields), strict=True)))
