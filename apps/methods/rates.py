"""A constant failure rate and its confidence interval."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks
from ._checks import Floats

CONFIDENCE = 0.8


@dataclass(frozen=True)
class Rate:
    """Failures an hour. With no failures `low` is 0, and T0 has a lower bound only."""

    rate: float
    low: float
    high: float

    @property
    def mean_life(self) -> float | None:
        return 1 / self.rate if self.rate else None

    @property
    def mean_life_low(self) -> float:
        return 1 / self.high

    @property
    def mean_life_high(self) -> float | None:
        return 1 / self.low if self.low else None


def chi2_quantile(level: ArrayLike, freedom: ArrayLike) -> Floats:
    """The lower-tail quantile; 0 for no degrees of freedom."""
    # The inverse is slow, and thousands of kit lines ask for the same few dozen values.
    asked = np.asarray(freedom, dtype=float) / 2 + 1j * np.asarray(level, dtype=float)
    distinct, which = np.unique(asked, return_inverse=True)
    half, chance = distinct.real, distinct.imag
    found = np.where(half > 0, 2 * special.gammaincinv(np.where(half > 0, half, 1), chance), 0.0)
    return found[which].reshape(asked.shape)


def interval(failures: ArrayLike, hours: ArrayLike, confidence: float = CONFIDENCE) -> tuple[Floats, Floats]:
    count, time = _checks.non_negative("failures", failures), _checks.positive("hours", hours)
    tail = (1 - _checks.open_probability("confidence", confidence)) / 2
    return chi2_quantile(tail, 2 * count) / (2 * time), chi2_quantile(1 - tail, 2 * count + 2) / (2 * time)


def estimate(failures: float, hours: float, confidence: float = CONFIDENCE) -> Rate:
    low, high = interval(failures, hours, confidence)
    return Rate(failures / hours, float(low), float(high))


def planning_rate(failures: ArrayLike, hours: ArrayLike) -> Floats:
    """n/t, or ½/t where nothing has failed yet: no part is failure-proof."""
    count = _checks.non_negative("failures", failures)
    return np.where(count > 0, count, 0.5) / _checks.positive("hours", hours)


def chance_of_rise(before: ArrayLike, hours_before: ArrayLike, after: ArrayLike, hours_after: ArrayLike) -> Floats:
    """The exact chance of at least this many of the failures falling in the later hours if the rate never changed."""
    earlier, later = _checks.non_negative("before", before), _checks.non_negative("after", after)
    time = _checks.positive("hours_after", hours_after)
    share = time / (time + _checks.positive("hours_before", hours_before))
    return np.where(later > 0, special.betainc(np.maximum(later, 1), earlier + 1, share), 1.0)
