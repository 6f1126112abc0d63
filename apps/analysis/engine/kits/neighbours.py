"""What a subtree's kits used of each part, with every asset-hour and every piece in exactly one kit."""

from functools import cache
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, pair, sums, unpair

from ..facts import MAINTENANCE, STALE_DAYS, Events
from .demand import part_lists


class History(NamedTuple):
    """Kits × periods, in order of `unit`, which is a position."""

    unit: Ints
    pieces: Floats
    exposure: Floats


class Neighbours:
    """A kit here is an asset with its own line for the part, or the rest of a unit's assets that use the part.

    So a warehouse or a twin line adds nothing, and a unit that keeps no kit still counts.
    """

    def __init__(self, events: Events, object_lines: Ints) -> None:
        """`object_lines` has the columns unit (a position), asset and part."""
        self.events, self.fleet, self._object_lines = events, events.fleet, object_lines
        self._listed_type, self._listed_part = part_lists(events.fleet.period)
        self._unplanned = events.kind[events.uses.record] != MAINTENANCE
        self._spans = _while_logging(events)
        self._exposures = cache(self._by_holding)

    def history(self, region_id: int, part: int, edges: tuple[int, ...]) -> History:
        fleet, uses, count = self.fleet, self.events.uses, len(edges) - 1
        inside, exposures = fleet.under(region_id), self._exposures(edges)
        use = np.flatnonzero(uses.part == part)
        use = use[(uses.holding[use] >= inside.start) & (uses.holding[use] < inside.stop)]
        types = np.union1d(self._listed_type[self._listed_part == part], fleet.type[uses.holding[use]])
        holdings = np.arange(inside.start, inside.stop)
        fits = np.isin(fleet.type[holdings], types) | (types.size == 0)
        holdings = holdings[fits & exposures[holdings].any(axis=1)]
        unit, asset, _part = self._object_lines[self._object_lines[:, 2] == part].T
        alone = np.isin(pair(fleet.unit[holdings], fleet.asset[holdings]), pair(unit, asset))
        kits, kit = np.unique(pair(fleet.unit[holdings], fleet.asset[holdings] * alone), return_inverse=True)
        pieces, exposure = np.zeros((2, kits.size, count))
        np.add.at(exposure, kit, exposures[holdings])
        use = use[self._unplanned[use]]
        period = np.searchsorted(edges, self.events.started[uses.record[use]], side="right") - 1
        np.add.at(pieces, (kit[np.searchsorted(holdings, uses.holding[use])], period), uses.quantity[use])
        return History(unpair(kits)[0], pieces, exposure)

    def _by_holding(self, edges: tuple[int, ...]) -> Floats:
        fleet, (start, end) = self.fleet, self._spans
        through = [
            sums(fleet.span_holding, (np.clip(edge, start, end) - start) * fleet.span_weight, fleet.size)
            for edge in edges
        ]
        return np.diff(np.column_stack(through)) / clock.HOUR


def _while_logging(events: Events) -> tuple[Ints, Ints]:
    """The fleet's spans, cut to the time when their unit kept a log that names parts: silence is not reliability."""
    fleet, counted = events.fleet, events.holding >= 0
    size, grace = len(fleet.scope.units), STALE_DAYS * clock.DAY
    first, last = np.full(size, clock.FAR_AHEAD), np.full(size, clock.LONG_AGO)
    np.minimum.at(first, fleet.unit[events.holding[counted]], events.started[counted] - grace)
    np.maximum.at(last, fleet.unit[events.holding[counted]], events.started[counted] + grace)
    unit = fleet.unit[fleet.span_holding]
    start, end = np.maximum(fleet.span_start, first[unit]), np.minimum(fleet.span_end, last[unit])
    return start, np.where(np.isin(unit, fleet.unit[events.uses.holding]), np.maximum(start, end), start)
