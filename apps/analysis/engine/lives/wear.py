"""What one component's lives say about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from apps.core.arrays import Flags, Floats, Ints
from apps.core.clock import HOUR
from apps.equipment.models import Clock, Component
from apps.methods import rates, weibull
from apps.methods.weibull_bounds import MIN_FAILURES_FOR_PATTERN, Bounds, Interval

from ..facts import Table
from .law import Law

# The preferred one first.
METERS = Clock.ENGINE.value, Clock.ODOMETER.value
DEFAULT_MISSIONS = {Clock.ENGINE: 1.2, Clock.ODOMETER: 20.0, Clock.CALENDAR: 24.0}


class LeftOut(NamedTuple):
    age_unknown: int
    no_meter_value: int
    zero_length: int
    meter_replaced: int = 0

    @property
    def total(self) -> int:
        return sum(self)


@dataclass(frozen=True, eq=False)
class Wear:
    """The arrays have an entry for each life that counts. Fits are made when first asked for."""

    component: Component
    clock: Clock
    lives: Floats
    failed: Flags
    asset: Ints
    still_running: Flags
    records: int
    left_out: LeftOut
    # The assets on which its age is known, and those ages. One just renewed has age 0, though that life does not count.
    aged: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    present_ages: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, component: Component, cut: Table, end: int, clock: Clock | None = None) -> "Wear":
        """Builds the wear from all the component's lives, as they were cut. Without a `clock`, `_clock` chooses one."""
        known, failed, name = cut["age_known"], cut["failed"], clock.value if clock else _clock(component, cut)
        if name == Clock.CALENDAR:
            lengths, replaced = (cut[name] + end * cut["grows"]) / HOUR, np.zeros(known.size, bool)
        else:
            lengths, replaced = cut[name], cut[f"{name}_replaced"] & known
        used, aged = np.flatnonzero((lengths > 0) & known), np.flatnonzero(cut["in_place"] & (lengths >= 0) & known)
        causes = ~known, np.isnan(lengths) & known & ~replaced, (lengths <= 0) & known, replaced
        return cls(
            component=component,
            clock=Clock(name),
            lives=lengths[used],
            failed=failed[used],
            asset=cut["asset"][used],
            still_running=cut["in_place"][used],
            records=_count(~cut["running"]),
            left_out=LeftOut(*map(_count, causes)),
            aged=cut["asset"][aged],
            present_ages=lengths[aged],
        )

    @cached_property
    def failures(self) -> int:
        return _count(self.failed)

    @cached_property
    def longest(self) -> float:
        return float(self.lives.max())

    @property
    def censored(self) -> int:
        return self.failed.size - self.failures

    @property
    def few_failures(self) -> bool:
        return self.failures < MIN_FAILURES_FOR_PATTERN

    @property
    def mission_length(self) -> float:
        return self.component.mission_length or DEFAULT_MISSIONS[self.clock]

    @cached_property
    def bounds(self) -> Bounds | None:
        try:
            return Bounds(self.lives, self.failed)
        except weibull.NoFit:
            return None

    @cached_property
    def law(self) -> Law | None:
        return Law(self.clock, self.bounds, self.longest, self.lives.size) if self.bounds else None

    @property
    def mle(self) -> weibull.Fit | None:
        return self.bounds.fit if self.bounds else None

    @cached_property
    def regression(self) -> weibull.Fit | None:
        try:
            return weibull.fit(self.lives, self.failed, "regression")
        except weibull.NoFit:
            return None

    @cached_property
    def pattern(self) -> str | None:
        return self.bounds.pattern() if self.bounds else None

    @cached_property
    def shape_bounds(self) -> Interval | None:
        return self.bounds.shape() if self.bounds else None

    @cached_property
    def scale_bounds(self) -> Interval | None:
        return self.bounds.scale() if self.bounds else None

    @cached_property
    def b10_bounds(self) -> Interval | None:
        return self.bounds.b10() if self.bounds else None

    @property
    def exposure(self) -> float:
        return float(self.lives.sum())

    @cached_property
    def rate(self) -> rates.Rate | None:
        """The constant failure rate, which stands in where there is no fit."""
        return rates.estimate(self.failures, self.exposure) if self.lives.size else None

    def interest(self) -> tuple[Any, ...]:
        return interest(self, self.law)


def interest(wear: Wear, law: Law | None) -> tuple[Any, ...]:
    """Sorts first those that most surely wear out, then the best known."""
    rank = {"wear_out": 0, "early_failures": 1}.get(law.pattern or "", 2) if law else 3
    least_shape = law.bounds.shape().low or 0 if law and rank == 0 else 0
    return rank, -least_shape, -wear.failures, wear.component.type.sort_key, wear.component.sort_key


def _count(flags: Flags) -> int:
    return int(np.count_nonzero(flags))


def _clock(component: Component, cut: Table) -> str:
    """Returns the component's own clock, else the meter that measures most failed lives, else the calendar."""
    if component.clock:
        return component.clock
    usable = {name: (cut[name] > 0) & cut["age_known"] for name in METERS}
    scores = {name: (_count(lives & cut["failed"]), _count(lives)) for name, lives in usable.items()}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] else Clock.CALENDAR.value
