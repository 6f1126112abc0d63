"""The Laplace test: do failures come later in each system's watched time than a steady rate would put them?"""

import math
from typing import NamedTuple

from scipy import special

from .histories import Histories

MIN_FAILURES = 5
LEVEL = 0.05


class Test(NamedTuple):
    """`statistic` is the classical U: `shift` / `spread`. `adjusted` allows for failures that come in bunches."""

    failures: int
    shift: float
    spread: float
    bunching: float

    @property
    def statistic(self) -> float:
        return self.shift / self.spread

    @property
    def adjusted(self) -> float:
        return self.statistic / math.sqrt(self.bunching)

    @property
    def p_value(self) -> float:
        """Returns the two-sided p-value."""
        return float(2 * special.ndtr(-abs(self.adjusted)))

    @property
    def trend(self) -> str | None:
        """Returns "rising" or "falling", or None if the data do not show a trend."""
        if self.failures < MIN_FAILURES or self.p_value >= LEVEL:
            return None
        return "rising" if self.shift > 0 else "falling"


def test(histories: Histories) -> Test:
    """Each system is compared with itself, so systems that differ in rate do not make a trend."""
    if not histories.failures:
        raise ValueError("a trend test needs at least one failure")
    share = histories.exposure / histories.by_system(histories.exposure)[histories.system]
    middle, width = (histories.start + histories.end) / 2, histories.end - histories.start
    centre = histories.by_system(share * middle)
    variance = histories.by_system(share * ((middle - centre[histories.system]) ** 2 + width**2 / 12))
    counts = histories.failures_by_system()
    shift = float(histories.age.sum() - counts @ centre)
    return Test(histories.failures, shift, math.sqrt(counts @ variance), histories.bunching)
