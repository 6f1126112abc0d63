"""Observed time: which unit held which asset when, and how hard it worked."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, containing, expand, locate, on_timeline, sums, take

from .log import rows
from .period import Period
from .scope import Scope


class Fleet:
    """A *holding* is one asset in one unit; they are sorted by unit, type and asset.

    A *span* is a stretch of a holding's observed time. Inside a past emergency its hours count K times.
    """

    def __init__(self, scope: Scope, period: Period) -> None:
        self.scope, self.period, self.slips = scope, period, scope.slips_for(period)
        start, end = period.start, period.end
        stays = rows(scope.stay_columns, (scope.stay_columns["start"] < end) & (scope.stay_columns["end"] > start))
        keys = np.array([stays["unit"], stays["type"], stays["asset"]])
        order = np.lexsort(keys[::-1])
        begins = np.diff(keys[:, order], prepend=-1).any(axis=0)
        holding = np.empty_like(order)
        holding[order] = np.cumsum(begins) - 1
        self.unit, self.type, self.asset = keys[:, order[begins]]
        self.size: int = self.unit.size
        # At the period's end; an asset that is laid up is not present.
        self.present, self.laid_up, self.assumed = np.zeros((3, self.size), bool)
        self.assumed[holding] = stays["assumed"]
        self.laid_up[holding[(stays["end"] >= end) & stays["laid_up"]]] = True
        self.present[holding[(stays["end"] >= end) & ~stays["laid_up"]]] = True

        serving = rows(stays | {"holding": holding}, ~stays["laid_up"])
        since, until = serving["start"].clip(start), np.minimum(serving["end"], end)
        logged = np.maximum(since, np.array(scope.logged_from)[serving["unit"]])
        stay, self.span_start, self.span_end, self.span_weight = self._spans(
            serving["unit"], serving["type"], logged, until
        )
        self.span_holding: Ints = serving["holding"][stay]
        # In service, but before the log's start or while nobody kept it.
        observed = sums(self.span_holding, self.span_end - self.span_start, self.size)
        self.unlogged_hours = (sums(serving["holding"], until - since, self.size) - observed) / clock.HOUR

    def _spans(self, unit: Ints, kind: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """Stays cut at every gap and emergency: which stay, start, end and weight."""
        scope, alike = self.scope, defaultdict(list)
        for position, pk in enumerate(scope.position):
            alike[tuple(self.slips.unobserved.get(pk, ())), tuple(scope.tree.emergencies(pk))].append(position)
        found = []
        for (gaps, emergencies), positions in alike.items():
            surges = [
                (clock.seconds(clock.day_start(each.first_day)), _end_of(each.last_day), each.load_factor)
                for each in emergencies
            ]
            edges = np.unique([clock.LONG_AGO, clock.FAR_AHEAD, *(x for each in (*gaps, *surges) for x in each[:2])])
            own = np.flatnonzero(np.isin(unit, positions) & (low < high))
            stay, piece = expand(np.searchsorted(edges, low[own], "right") - 1, np.searchsorted(edges, high[own]))
            stay = own[stay]
            begin, finish = np.maximum(edges[piece], low[stay]), np.minimum(edges[piece + 1], high[stay])
            weight, observed = np.ones(stay.size), np.ones(stay.size, bool)
            for first, last, factor in surges:
                if (inside := (first <= begin) & (begin < last)).any():
                    weight[inside] = np.maximum(weight[inside], factor or self._usual_factor(kind[stay[inside]]))
            for first, last in gaps:
                observed &= (begin < first) | (last <= begin)
            found.append([column[observed] for column in (stay, begin, finish, weight)])
        stay, begin, finish, weight = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(stay, kind="stable")
        return stay[order], begin[order], finish[order], weight[order]

    def _usual_factor(self, kind: Ints) -> Floats:
        types = self.scope.types
        return np.array([each.load_factor for each in types.values()], np.float64)[locate(np.array([*types]), kind)]

    def emergency_load(self) -> Floats:
        """Each holding's K: that of an emergency in force on the last day, else its type's."""
        tree, types = self.scope.tree, self.scope.types
        declared = [
            [e.load_factor for e in tree.emergencies_on(unit.pk, self.period.last)] for unit in self.scope.units
        ]
        return np.array(
            [
                max(factor or types[kind].load_factor for factor in declared[unit] or [None])
                for unit, kind in zip(self.unit.tolist(), self.type.tolist(), strict=True)
            ]
        )

    def spans_within(self, start: int = clock.LONG_AGO, end: int = clock.FAR_AHEAD) -> tuple[Ints, Ints]:
        """Every span on the timeline, cut to these moments."""
        asset = self.asset[self.span_holding]
        return on_timeline(asset, self.span_start.clip(start, end)), on_timeline(asset, self.span_end.clip(start, end))

    def exposure(self, start: int = clock.LONG_AGO, end: int = clock.FAR_AHEAD) -> Floats:
        """Each holding's observed hours, as estimates of a rate count them."""
        seconds = self.span_end.clip(start, end) - self.span_start.clip(start, end)
        return sums(self.span_holding, seconds * self.span_weight, self.size) / clock.HOUR

    def holding_at(self, asset: Ints, moment: Ints) -> Ints:
        """Returns each asset's holding at that moment, or −1 outside observed time."""
        return take(self.span_holding, containing(*self.spans_within(), on_timeline(asset, moment)), -1)

    def under(self, unit_id: int) -> slice:
        """The holdings of a unit's subtree."""
        position = self.scope.position[unit_id]
        return slice(*np.searchsorted(self.unit, [position, self.scope.subtree_end[position]]).tolist())


def _end_of(day: date | None) -> int:
    return clock.seconds(clock.day_end(day)) if day else clock.FAR_AHEAD


def outside_gaps(low: int, high: int, gaps: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for start, end in gaps:
        if low < min(start, high):
            yield low, min(start, high)
        low = max(low, end)
    if low < high:
        yield low, high
