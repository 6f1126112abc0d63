"""What each unit has seen of each type."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, pair, unpair

from ..facts import Events
from .tally import Tally

# An hour more of a three-year period moves T0 by less than this.
_DRIFT = 1e-4


class Evidence(NamedTuple):
    t0_hours: float | None
    repair_hours: float | None
    # By part, the share of failures that used it.
    shares: dict[int, float]

    @classmethod
    def of(cls, rows: Floats, parts: Ints, failures_using: Floats) -> "Evidence":
        tally, shares = Tally.of(rows), defaultdict[int, float](float)
        for part, count in zip(parts.tolist(), failures_using.tolist(), strict=True):
            shares[part] += count / tally.failures
        return cls(tally.t0_hours, tally.repair_hours, dict(shares))

    def agrees_with(self, other: "Evidence") -> bool:
        """Whether only the passing of time can lie between them."""
        return self[1:] == other[1:] and math.isclose(self.t0_hours or 0, other.t0_hours or 0, rel_tol=_DRIFT)


class Experience:
    """A *cell* is the holdings of one type in one unit."""

    def __init__(self, events: Events, rows: Floats) -> None:
        self.events, self.fleet = events, events.fleet
        keys, first, self.cell_of = np.unique(pair(self.fleet.unit, self.fleet.type), True, True)
        self.unit, self.type = unpair(keys)
        self.rows = np.add.reduceat(rows, first) if keys.size else rows
        self._pooled: dict[tuple[int, int], Evidence] = {}

    @cached_property
    def failures_using(self) -> tuple[Ints, Ints, Floats]:
        """Cell, part and count, in order of cell."""
        uses = self.events.uses
        failed = self.events.is_failure[uses.record]
        keys, counts = np.unique(pair(self.cell_of[uses.holding[failed]], uses.part[failed]), return_counts=True)
        return *unpair(keys), counts.astype(np.float64)

    def of_cells(self, cells: Ints) -> Evidence:
        cell, part, count = self.failures_using
        low, high = np.searchsorted(cell, [cells[0], cells[-1] + 1]) if cells.size else (0, 0)
        own = low + np.flatnonzero(np.isin(cell[low:high], cells))
        return Evidence.of(self.rows[cells], part[own], count[own])

    def of_subtree(self, unit_id: int, type_id: int) -> Evidence:
        if (unit_id, type_id) not in self._pooled:
            scope = self.fleet.scope
            position = scope.position[unit_id]
            inside = (self.unit >= position) & (self.unit < scope.subtree_end[position]) & (self.type == type_id)
            self._pooled[unit_id, type_id] = self.of_cells(np.flatnonzero(inside))
        return self._pooled[unit_id, type_id]
