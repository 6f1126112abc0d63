"""A component's Weibull law, without the lives that it was fitted to."""

import math
from typing import NamedTuple

from apps.equipment.models import Clock
from apps.methods.weibull import Fit
from apps.methods.weibull_bounds import MIN_FAILURES_FOR_PATTERN, Bounds

# Past this many times the longest life seen, a fit is a guess.
FAR_BEYOND = 1.25


class Law(NamedTuple):
    clock: Clock
    bounds: Bounds
    # The longest life seen, and the number of lives.
    longest: float
    lives: int
    # Whether it was fitted to the records of the whole region rather than the unit's own.
    of_region: bool = False

    @property
    def fit(self) -> Fit:
        return self.bounds.fit

    @property
    def pattern(self) -> str | None:
        return self.bounds.pattern()

    @property
    def few_failures(self) -> bool:
        return self.fit.failures < MIN_FAILURES_FOR_PATTERN

    @property
    def usual_life(self) -> float:
        """The age by which half have failed."""
        return float(self.fit.scale * math.log(2) ** (1 / self.fit.shape))

    def reaches(self, age: float) -> bool:
        """Whether lives of about this length have been seen."""
        return age <= FAR_BEYOND * self.longest
