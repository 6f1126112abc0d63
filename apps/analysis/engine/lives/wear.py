"""What one component's lives say about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from apps.core.arrays import Flags, Floats, Ints
from apps.equipment.models import Clock, Component
from apps.methods import rates, weibull
from apps.methods.weibull_bounds import MIN_FAILURES_FOR_PATTERN, Bounds, Interval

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
    # By asset, where it is known. One that was just renewed has age 0, though that life does not count.
    present_ages: dict[int, float] = field(default_factory=dict)
    # Values of its clock's meter, on its type's assets, that are set aside.
    set_aside: int = 0

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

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
        """Sorts first those that most surely wear out, then the best known."""
        rank = {"wear_out": 0, "early_failures": 1}.get(self.pattern or "", 2 if self.bounds else 3)
        least_shape = self.shape_bounds.low or 0 if rank == 0 and self.shape_bounds else 0
        return rank, -least_shape, -self.failures, self.component.type.sort_key, self.component.sort_key
