"""A confidence interval for observed Kг.

Down time is a Poisson number of outages of very unequal length, so its bounds are gamma quantiles with the sample's
mean and variance. The upper bound adds one more long outage, the kind that a short record tends to have missed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks
from ._checks import Floats
from .rates import CONFIDENCE

# The outage not yet seen is half as long again as the longest seen, and at least ten mean ones: with log-normal
# lengths of σ = 1.5, a typical hour of down time belongs to an outage about that long.
UNSEEN_IN_LONGEST, UNSEEN_IN_MEANS = 1.5, 10


class Outages(NamedTuple):
    """The lengths of each group's outages, summed up."""

    number: Floats
    total: Floats
    squares: Floats
    longest: Floats

    @classmethod
    def of(cls, group: NDArray[np.int64], hours: ArrayLike, groups: int) -> "Outages":
        """Group −1 is dropped."""
        lengths = _checks.non_negative("hours", hours)
        kept = (group >= 0) & (lengths > 0)
        group, lengths, longest = group[kept], lengths[kept], np.zeros(groups)
        np.maximum.at(longest, group, lengths)
        number, total, squares = (np.bincount(group, lengths**power, groups).astype(float) for power in range(3))
        return cls(number, total, squares, longest)

    def joined(self, group: NDArray[np.int64], groups: int) -> "Outages":
        """With each entry put into a larger group, or with −1 into none."""
        longest = np.zeros(groups + 1)
        np.maximum.at(longest, group + 1, self.longest)
        number, total, squares = (np.bincount(group + 1, each, groups + 1)[1:].astype(float) for each in self[:3])
        return Outages(number, total, squares, longest[1:])


def interval(
    up_hours: ArrayLike, down_hours: ArrayLike, outages: Outages, confidence: float = CONFIDENCE
) -> tuple[Floats, Floats]:
    """Low and high Kг of each group; NaN without down time.

    `outages` only say how uneven the down time is, as they may overlap. With none, it counts as one outage.
    """
    up, down = _checks.non_negative("up_hours", up_hours), _checks.non_negative("down_hours", down_hours)
    tail = (1 - _checks.open_probability("confidence", confidence)) / 2
    seen = outages.total > 0
    total, mean = np.where(seen, outages.total, 1), 1 / np.maximum(outages.number, 1)
    # From here on, lengths are shares of the down time.
    variance = np.where(seen, outages.squares / total**2, 1)
    unseen = np.maximum(UNSEEN_IN_LONGEST * outages.longest / total, UNSEEN_IN_MEANS * mean)
    least = _gamma_quantile(tail, np.ones_like(variance), variance)
    most = _gamma_quantile(1 - tail, 1 + unseen, variance + unseen**2)
    down = np.where(down > 0, down, np.nan)
    return up / (up + down * most), up / (up + down * least)


def _gamma_quantile(level: Floats, mean: Floats, variance: Floats) -> Floats:
    return special.gammaincinv(mean**2 / variance, level) * variance / mean
