"""Which of two fleets fails less often: an exact test, and Adamenko's criterion beside it."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks
from ._checks import Floats

SIGNIFICANCE = 0.05
# The paper asks for N2 ≫ 1 and names no number.
LEAST_SMALLER_FLEET = 10
MOST_FAILURES = 10**7
# Outcomes that are equally likely on paper may differ in their last digits.
TIE = 1e-7


@dataclass(frozen=True)
class Comparison:
    """Fleets are named 1 and 2 as they were given; the paper's own symbols put the larger fleet first."""

    p_value: float
    significance: float
    better: int | None
    """The fleet that the exact test shows to fail less often."""
    ratio: float | None
    """Fleet 1's failure rate over fleet 2's: infinite if only fleet 1 failed, None if neither did."""
    ratio_low: float
    ratio_high: float

    larger: int
    larger_failures: float
    """The larger fleet's failures, which the paper calls m1."""
    scaled_failures: float
    """m2: the smaller fleet's failures, scaled to the larger fleet's size."""
    difference: float
    threshold: float
    differ: bool
    """The paper's verdict, |m1 − m2| > √(2n)."""
    paper_better: int | None
    equal_probability: float
    equal_probability_approx: float
    sizes_close: bool
    sizes_large: bool

    @property
    def significant(self) -> bool:
        return self.better is not None

    @property
    def conditions_hold(self) -> bool:
        """Whether the paper's criterion is used within its own limits."""
        return self.sizes_close and self.sizes_large


def compare(
    count_1: float, failures_1: float, count_2: float, failures_2: float, significance: float = SIGNIFICANCE
) -> Comparison:
    """Two fleets watched for the same time. A count may be fractional: observed time expressed in assets."""
    sizes = float(_checks.positive("count_1", count_1)), float(_checks.positive("count_2", count_2))
    failures = _failures("failures_1", failures_1), _failures("failures_2", failures_2)
    level = float(_checks.open_probability("significance", significance))
    if not 1e-12 < sizes[0] / sizes[1] < 1e12:
        raise ValueError("count_1 and count_2 are too far apart to compare")

    p_value = exact_p_value(sizes[0], failures[0], sizes[1], failures[1])
    scale = sizes[1] / sizes[0]
    ratio = scale * failures[0] / failures[1] if failures[1] else math.inf if failures[0] else None
    fewer = 1 if ratio is not None and ratio < 1 else 2

    larger = 0 if sizes[0] >= sizes[1] else 1
    big, small = sizes[larger], sizes[1 - larger]
    m1, m2 = float(failures[larger]), failures[1 - larger] * (big / small)
    total, difference = m1 + m2, abs(m1 - m2)
    threshold = math.sqrt(2 * total)
    differ = difference > threshold and not math.isclose(difference, threshold, rel_tol=1e-12)
    return Comparison(
        p_value=p_value,
        significance=level,
        better=fewer if p_value < level else None,
        ratio=ratio,
        ratio_low=scale * _least_odds(failures[0], failures[1], level / 2),
        ratio_high=scale / _least_odds(failures[1], failures[0], level / 2) if failures[1] else math.inf,
        larger=larger + 1,
        larger_failures=m1,
        scaled_failures=m2,
        difference=difference,
        threshold=threshold,
        differ=differ,
        paper_better=fewer if differ else None,
        equal_probability=_equal_probability(m1, m2),
        equal_probability_approx=math.exp(-(difference**2) / (2 * total)) if total else 1.0,
        sizes_close=small > big - small,
        sizes_large=small >= LEAST_SMALLER_FLEET,
    )


def exact_p_value(count_1: float, failures_1: int, count_2: float, failures_2: int) -> float:
    """Returns the chance, if the rates are equal, of a split of the failures no likelier than the one seen."""
    total, size = failures_1 + failures_2, count_1 + count_2
    share, rest = count_1 / size, count_2 / size
    if failures_1 > total * share:
        failures_1, share, rest = failures_2, rest, share
    if math.isclose(failures_1, total * share, rel_tol=1e-12):
        return 1.0

    def log_chance(count: int) -> float:
        return count * math.log(share) + (total - count) * math.log(rest) - _log_factorials(count, total - count)

    seen = log_chance(failures_1) + TIE
    other_side = range(math.ceil(total * share), total + 1)
    start = other_side.start + bisect_left(other_side, True, key=lambda count: log_chance(count) <= seen)
    below = special.betainc(total - failures_1, failures_1 + 1, rest)
    above = special.betainc(start, total - start + 1, share) if start <= total else 0.0
    return min(1.0, float(below + above))


def clustered_p_value(
    count_1: float, failures_1: int, count_2: float, failures_2: int, dispersion: float, freedom: int
) -> float:
    """The quasi-Poisson F test, for assets whose failures vary `dispersion` times more than chance alone would give."""
    rate = (failures_1 + failures_2) / (count_1 + count_2)
    fleets = ((count_1, failures_1), (count_2, failures_2))
    deviance = 2 * sum(failures * math.log(failures / (count * rate)) for count, failures in fleets if failures)
    return float(special.fdtrc(1, freedom, max(deviance, 0) / dispersion))


def holm(p_values: ArrayLike) -> Floats:
    """P-values raised so that the chance of any false difference among them all stays within the level."""
    raw = np.atleast_1d(_checks.probability("p_values", p_values))
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(raw[order] * np.arange(raw.size, 0, -1)))
    return adjusted


def _failures(name: str, value: float) -> int:
    count = int(_checks.whole(name, value))
    if count > MOST_FAILURES:
        raise ValueError(f"{name} must be at most {MOST_FAILURES}")
    return count


def _least_odds(these: int, others: int, tail: float) -> float:
    """Clopper and Pearson's lower bound of a share, as odds."""
    if not these:
        return 0.0
    share = float(special.betaincinv(these, others + 1, tail))
    return share / (1 - share)


def _log_factorials(first: float, second: float) -> float:
    return math.lgamma(first + 1) + math.lgamma(second + 1)


def _equal_probability(m1: float, m2: float) -> float:
    """C(n, m1) / C(n, ⌊n/2⌋), in which n! cancels."""
    half = math.floor((m1 + m2) / 2 + 1e-9)
    return math.exp(min(0.0, _log_factorials(half, m1 + m2 - half) - _log_factorials(m1, m2)))
