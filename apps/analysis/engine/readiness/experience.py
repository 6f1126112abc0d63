"""What each unit has seen of each type."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, pair, unpair

from ..facts import Events
from .bundles import Bundle, bundles_by
from .tally import Tally

# An hour more of a three-year period moves T0 by less than the first. Open repairs move Tр* faster.
_DRIFT, _REPAIR_DRIFT = 1e-4, 1e-3


class Evidence(NamedTuple):
    t0_hours: float | None
    repair_hours: float | None
    # The share of failures that used each set of parts.
    shares: dict[Bundle, float]
    # As in Tally.
    unsplit_hours: float = 0.0

    @classmethod
    def of(cls, rows: Floats, bundles: Iterable[Bundle], failures_using: Floats) -> "Evidence":
        tally, shares = Tally.of(rows), defaultdict[Bundle, float](float)
        for bundle, count in zip(bundles, failures_using.tolist(), strict=True):
            shares[bundle] += count / tally.failures
        return cls(tally.t0_hours, tally.hours_under_repair, dict(shares), tally.unsplit_hours)

    def agrees_with(self, other: "Evidence") -> bool:
        """Whether only the passing of time can lie between them."""
        hours = zip(self[:2], other[:2], (_DRIFT, _REPAIR_DRIFT), strict=True)
        return self[2:] == other[2:] and all(math.isclose(a or 0, b or 0, rel_tol=drift) for a, b, drift in hours)


class Experience:
    """A *cell* is the holdings of one type in one unit."""

    def __init__(self, events: Events, rows: Floats) -> None:
        self.events, self.fleet, self.holding_rows = events, events.fleet, rows
        keys, first, self.cell_of = np.unique(pair(self.fleet.unit, self.fleet.type), True, True)
        self.unit, self.type = unpair(keys)
        self.rows = np.add.reduceat(rows, first) if keys.size else rows
        self._pooled: dict[tuple[int, int], Evidence] = {}

    @cached_property
    def failures_using(self) -> tuple[Ints, Ints, Floats, list[Bundle]]:
        return bundles_by(self.events, self.cell_of)

    def of_cells(self, cells: Ints) -> Evidence:
        cell, bundle, count, bundles = self.failures_using
        low, high = np.searchsorted(cell, [cells[0], cells[-1] + 1]) if cells.size else (0, 0)
        own = low + np.flatnonzero(np.isin(cell[low:high], cells))
        return Evidence.of(self.rows[cells], map(bundles.__getitem__, bundle[own].tolist()), count[own])

    def of_subtree(self, unit_id: int, type_id: int) -> Evidence:
        if (unit_id, type_id) not in self._pooled:
            scope = self.fleet.scope
            position = scope.position[unit_id]
            inside = (self.unit >= position) & (self.unit < scope.subtree_end[position]) & (self.type == type_id)
            self._pooled[unit_id, type_id] = self.of_cells(np.flatnonzero(inside))
        return self._pooled[unit_id, type_id]
