"""A confidence interval for observed Kг, and the test that a Kг is below its target.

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
# The chance that any of the groups looked at is called below a target that all of them meet.
FALSE_ALARMS = 0.05
# A forecast leans on the neighbours too, so one unit's luck moves its waiting no more steeply than this.
MOST_SENSITIVE = 3
# How far the forecast of shortages may be out in all units at once, however many there are.
FORECAST_ERROR = 0.25
# Once a shelf is empty, every failure waits until it is filled. Such runs multiply the variance of waiting by this.
WAITS_IN_A_RUN = 4


class Outages(NamedTuple):
    """The lengths of each group's outages, summed up."""

    number: Floats
    total: Floats
    squares: Floats
    longest: Floats

    @classmethod
    def of(cls, group: NDArray[np.int64], hours: ArrayLike, groups: int) -> "Outages":
        """Sums up the outages by group. Those of group −1 are dropped."""
        lengths = _checks.non_negative("hours", hours)
        kept = (group >= 0) & (lengths > 0)
        group, lengths, longest = group[kept], lengths[kept], np.zeros(groups)
        np.maximum.at(longest, group, lengths)
        number, total, squares = (np.bincount(group, lengths**power, groups).astype(float) for power in range(3))
        return cls(number, total, squares, longest)

    def joined(self, group: NDArray[np.int64], groups: int) -> "Outages":
        """Merges the entries into larger groups. An entry whose group is −1 is left out."""
        longest = np.zeros(groups + 1)
        np.maximum.at(longest, group + 1, self.longest)
        number, total, squares = (np.bincount(group + 1, each, groups + 1)[1:].astype(float) for each in self[:3])
        return Outages(number, total, squares, longest[1:])

    def spread(self, down_hours: ArrayLike, waiting_hours: ArrayLike = 0) -> Floats:
        """The variance of the down time over its square. Outages that overlap are fewer than they seem."""
        seen = (self.total > 0) & (np.asarray(down_hours) > 0)
        total, down = np.where(seen, self.total, 1), np.where(seen, down_hours, 1)
        runs = 1 + (WAITS_IN_A_RUN - 1) * np.asarray(waiting_hours) / down
        return np.where(seen, np.minimum(runs * self.squares / (total * np.minimum(total, down)), 1), 1)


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


def is_below(up: ArrayLike, down: ArrayLike, spread: ArrayLike, target: ArrayLike, looked_at: int) -> NDArray[np.bool_]:
    """Whether even the least down time that the evidence allows is more than the target does.

    `spread` is as in Outages. It grows with one long repair, so that no single repair raises an alarm by its length
    unless it is hundreds of times what the target allows. The groups looked at share FALSE_ALARMS (Bonferroni).
    """
    variance = np.clip(spread, 1e-12, None)
    least = _gamma_quantile(np.asarray(FALSE_ALARMS / max(looked_at, 1)), np.ones_like(variance), variance)
    return np.asarray(down) * least * target > np.asarray(up) * (1 - np.asarray(target))


def shares_differ(first: float, first_spread: float, second: float, second_spread: float) -> bool:
    """Whether two shares of down time differ beyond chance, two-sided at FALSE_ALARMS.

    Each `spread` is as in Outages, so a single long repair is never enough.
    """
    deviation = np.sqrt(first**2 * first_spread + second**2 * second_spread)
    return bool(abs(first - second) > special.ndtri(1 - FALSE_ALARMS / 2) * deviation)


def sensitivity(empty: Floats) -> Floats:
    """Returns by how many percent the waiting for a part grows with one percent more demand, given its P(x).

    Further demand can at most all go unmet, which gives 1 ÷ P(x). With no stock, waiting only grows in step.
    """
    return 1 / np.clip(empty, 1 / MOST_SENSITIVE, 1)


def _gamma_quantile(level: Floats, mean: Floats, variance: Floats) -> Floats:
    return special.gammaincinv(mean**2 / variance, level) * variance / mean
