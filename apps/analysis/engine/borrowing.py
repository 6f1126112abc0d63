"""T0, repair time and part shares for a type in a unit: its own, or the nearest that exist."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from .arrays import Floats, pair, unpair
from .events import Events
from .fleet import Fleet
from .scope import Scope
from .tally import Tally, tally_rows


class Source(StrEnum):
    OWN = "own"
    SUB_UNITS = "sub_units"
    PARENT = "parent"
    CATALOGUE = "catalogue"


class Evidence(NamedTuple):
    t0_hours: float | None
    repair_hours: float | None
    # By part, the share of failures that used it.
    shares: dict[int, float]


class Basis(NamedTuple):
    t0_hours: float
    repair_hours: float
    shares: dict[int, float]
    t0_source: Source
    repair_source: Source


class Experience:
    """What each unit has seen of each type. A *cell* is the holdings of one type in one unit."""

    def __init__(self, events: Events, rows: Floats) -> None:
        self.events, self.fleet = events, events.fleet
        keys, first, self.cell_of = np.unique(pair(self.fleet.unit, self.fleet.type), True, True)
        self.unit, self.type = unpair(keys)
        self.rows = np.add.reduceat(rows, first) if keys.size else rows
        self._pooled: dict[tuple[int, int], Evidence] = {}

    @cached_property
    def _failures_using(self) -> dict[int, list[tuple[int, int]]]:
        uses = self.events.uses
        failed = self.events.is_failure[uses.record]
        keys, counts = np.unique(pair(self.cell_of[uses.holding[failed]], uses.part[failed]), return_counts=True)
        by_cell = defaultdict(list)
        for cell, part, count in zip(*(column.tolist() for column in (*unpair(keys), counts)), strict=True):
            by_cell[cell].append((part, count))
        return by_cell

    def of_cells(self, cells: list[int]) -> Evidence:
        tally = Tally.of(self.rows[cells])
        shares: dict[int, float] = defaultdict(float)
        for cell in cells:
            for part, count in self._failures_using.get(cell, ()):
                shares[part] += count / tally.failures
        return Evidence(tally.t0_hours, tally.repair_hours, shares)

    def of_subtree(self, unit_id: int, type_id: int) -> Evidence:
        if (unit_id, type_id) not in self._pooled:
            scope = self.fleet.scope
            position = scope.position[unit_id]
            inside = (self.unit >= position) & (self.unit < scope.subtree_end[position]) & (self.type == type_id)
            self._pooled[unit_id, type_id] = self.of_cells(np.flatnonzero(inside).tolist())
        return self._pooled[unit_id, type_id]


class Borrower:
    """A parent outside the scope is read only if something is missing, and then only for the types that lack it."""

    def __init__(self, experience: Experience) -> None:
        self._own, self._scope = experience, experience.fleet.scope
        self._outside: dict[int, Experience] = {}

    def basis(self, cell: int) -> Basis | None:
        t0, repair = None, None
        for source, evidence in self._nearest_first(cell):
            if t0 is None and evidence.t0_hours is not None:
                t0 = evidence.t0_hours, evidence.shares, source
            if repair is None and evidence.repair_hours is not None:
                repair = evidence.repair_hours, source
            if t0 and repair:
                return Basis(t0[0], repair[0], t0[1], t0[2], repair[1])
        return None

    def _nearest_first(self, cell: int) -> Iterator[tuple[Source, Evidence]]:
        holder, kind = self._scope.units[self._own.unit[cell]], self._scope.types[int(self._own.type[cell])]
        yield Source.OWN, self._own.of_cells([cell])
        for unit in self._scope.tree.upwards(holder.pk):
            experience = self._own if unit.pk in self._scope.position else self._parent(unit.pk)
            yield Source.SUB_UNITS if unit.pk == holder.pk else Source.PARENT, experience.of_subtree(unit.pk, kind.pk)
        yield Source.CATALOGUE, Evidence(kind.reference_t0_hours, kind.reference_repair_hours, {})

    def _parent(self, unit_id: int) -> Experience:
        if unit_id not in self._outside:
            nearest = next(reversed(self._outside.values()), self._own)
            wanted = set(self._own.type.tolist()) & set(nearest.type.tolist())
            lacking = [kind for kind in wanted if None in nearest.of_subtree(nearest.fleet.scope.unit.pk, kind)[:2]]
            scope = Scope(self._scope.tree.units[unit_id], only=Q(type__in=lacking))
            events = Events(Fleet(scope, self._own.fleet.period))
            self._outside[unit_id] = Experience(events, tally_rows(events))
        return self._outside[unit_id]
