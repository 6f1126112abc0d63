"""The power-law (Crow-AMSAA) process: a system has had (age / scale)^shape failures, on average."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from . import _checks
from ._checks import Floats
from .histories import Histories
from .weibull import NoFit
from .weibull_bounds import Interval

MIN_FAILURES = 3
_LEAST_SHAPE, _GREATEST_SHAPE = 0.02, 50.0


@dataclass(frozen=True)
class Fit:
    """`shape` is `likeliest_shape` times (n − 1)/n if `corrected`, which holds only for systems watched from new."""

    shape: float
    scale: float
    likeliest_shape: float
    corrected: bool
    bounds: Interval

    def expected(self, age: ArrayLike) -> Floats:
        return (_checks.non_negative("age", age) / self.scale) ** self.shape


def fit(histories: Histories, confidence: float = 0.9) -> Fit:
    """Maximum likelihood, with likelihood-ratio bounds that widen for bunching and for unlike systems."""
    level = (1 + float(_checks.open_probability("confidence", confidence))) / 2
    if (count := histories.failures) < MIN_FAILURES:
        raise NoFit("a power law needs at least three failures")
    oldest = float(histories.end.max())
    start, end, logs = histories.start / oldest, histories.end / oldest, np.log(histories.age / oldest)
    log_start, log_end, log_sum = np.log(np.where(start > 0, start, 1)), np.log(end), float(logs.sum())

    def mass(shape: float) -> Floats:
        return histories.load * (end**shape - start**shape)

    def mass_slope(shape: float) -> Floats:
        return histories.load * (end**shape * log_end - start**shape * log_start)

    def likelihood(shape: float) -> float:
        return count * math.log(shape / mass(shape).sum()) + shape * log_sum

    def score(shape: float) -> float:
        return float(count / shape + log_sum - count * mass_slope(shape).sum() / mass(shape).sum())

    if not score(_LEAST_SHAPE) > 0 > score(_GREATEST_SHAPE):
        raise NoFit("these failures follow no power law")
    best = float(scipy.optimize.brentq(score, _LEAST_SHAPE, _GREATEST_SHAPE))

    cut_off = special.ndtri(level) ** 2 * histories.bunching
    if (systems := histories.systems) > 2:
        total, centre = mass(best).sum(), mass_slope(best).sum() / mass(best).sum()
        own = histories.failures_by_system(1 / best + logs - centre)
        share = histories.by_system(mass(best)) / total
        pull = histories.by_system(mass_slope(best)) / total - centre * share
        information = (score(best * 0.999) - score(best * 1.001)) / (0.002 * best)
        # A system that sways the fit hides part of its own residual.
        leverage = (share + count * pull**2 / (np.maximum(share, 1e-300) * information)).clip(0, 0.9)
        unlikeness = (((own - count * pull) / (1 - leverage)) ** 2).sum() / information
        cut_off = max(cut_off, special.stdtrit(systems - 1, level) ** 2 * unlikeness)
    floor = likelihood(best) - cut_off / 2

    def bound(limit: float) -> float | None:
        if likelihood(limit) >= floor:
            return None
        return float(scipy.optimize.brentq(lambda shape: likelihood(shape) - floor, best, limit))

    corrected = bool((histories.start == 0).sum() == systems)
    shape = best * (count - 1) / count if corrected else best
    scale = oldest * float(mass(shape).sum() / count) ** (1 / shape)
    if not 0 < scale < math.inf:
        raise NoFit("these failures follow no power law")
    return Fit(shape, scale, best, corrected, Interval(bound(_LEAST_SHAPE), bound(_GREATEST_SHAPE)))
