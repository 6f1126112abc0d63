"""Observed time: which unit held which asset when, and how hard it worked."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, containing, on_timeline, sums, take

from .period import Period
from .scope import Scope

# Start, end, and the emergency's own load factor if it has one.
Surge = tuple[int, int, float | None]


class Fleet:
    """A *holding* is one asset in one unit; they are sorted by unit, type and asset.

    A *span* is a stretch of a holding's observed time. Inside a past emergency its hours count K times.
    """

    def __init__(self, scope: Scope, period: Period) -> None:
        self.scope, self.period, self.slips = scope, period, scope.slips_for(period)
        start, end = period.start, period.end
        stays = [stay for stay in scope.stays if stay.start < end and stay.end > start]
        keys = sorted({(stay.unit, stay.type, stay.asset) for stay in stays})
        holding_of = {key: index for index, key in enumerate(keys)}
        self.size = len(keys)
        self.unit, self.type, self.asset = np.array(keys, np.int64).reshape(-1, 3).T
        # At the period's end; an asset that is laid up is not present.
        self.present, self.laid_up, self.assumed = np.zeros((3, self.size), bool)
        surges = [self._surges(unit.pk) for unit in scope.units]
        gaps = [self.slips.unobserved.get(unit.pk, []) for unit in scope.units]
        spans, weights, served = [], [], [0] * self.size
        for stay in stays:
            holding = holding_of[stay.unit, stay.type, stay.asset]
            self.assumed[holding] = stay.assumed
            if stay.end >= end:
                (self.laid_up if stay.laid_up else self.present)[holding] = True
            low, high = max(stay.start, start, scope.logged_from[stay.unit]), min(stay.end, end)
            if stay.laid_up:
                continue
            served[holding] += high - max(stay.start, start)
            for logged in outside_gaps(low, high, gaps[stay.unit]):
                for begin, finish, weight in _split(*logged, surges[stay.unit], scope.types[stay.type].load_factor):
                    spans.append((holding, begin, finish))
                    weights.append(weight)
        self.span_holding, self.span_start, self.span_end = np.array(spans, np.int64).reshape(-1, 3).T
        self.span_weight = np.array(weights, np.float64)
        # In service, but before the log's start or while nobody kept it.
        observed = sums(self.span_holding, self.span_end - self.span_start, self.size)
        self.unlogged_hours = (np.array(served) - observed) / clock.HOUR

    def _surges(self, unit_id: int) -> list[Surge]:
        return [
            (clock.seconds(clock.day_start(each.first_day)), _end_of(each.last_day), each.load_factor)
            for each in self.scope.tree.emergencies(unit_id)
        ]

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
        """−1 outside observed time."""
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


def _split(low: int, high: int, surges: list[Surge], usual_factor: float) -> Iterator[tuple[int, int, float]]:
    edges = sorted({low, high, *(edge for surge in surges for edge in surge[:2] if low < edge < high)})
    for begin, finish in pairwise(edges):
        factors = [factor or usual_factor for start, end, factor in surges if start <= begin < end]
        yield begin, finish, max(factors, default=1.0)
