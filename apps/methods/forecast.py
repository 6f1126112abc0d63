"""Recommended stock: the least that covers next period's demand with a given chance, allowing for thin history."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks
from ._checks import Floats

VAGUE_SHAPE = 0.5


@dataclass(frozen=True)
class Forecast:
    """Next period's demand, one entry a kit."""

    mean: Floats
    variance: Floats
    dispersion: Floats
    stock: NDArray[np.int64]


def recommend(
    counts: ArrayLike, exposures: ArrayLike, next_exposure: ArrayLike, probability: float = 0.95
) -> NDArray[np.int64]:
    """The stock for each kit of one part. `counts` and `exposures` are kits × periods."""
    return from_own_history(counts, exposures, next_exposure, probability).stock


def from_own_history(
    counts: ArrayLike, exposures: ArrayLike, next_exposure: ArrayLike, probability: ArrayLike = 0.95
) -> Forecast:
    """Each kit judged on its own row alone."""
    used, exposed = _history(counts, exposures)
    total = _checks.positive("each kit's total of exposures", exposed.sum(axis=1))
    ahead = _checks.non_negative("next_exposure", next_exposure)
    statistic, freedom = _pearson(used, exposed)
    dispersion = np.maximum(1, (statistic + 2) / (freedom + 2))
    mean = (VAGUE_SHAPE + used.sum(axis=1)) * ahead / total
    variance = dispersion * mean * (1 + ahead / total)
    level = _checks.open_probability("probability", probability)
    return Forecast(mean, variance, dispersion, _negative_binomial_quantile(mean, variance, level))


def _history(counts: ArrayLike, exposures: ArrayLike) -> tuple[Floats, Floats]:
    used, exposed = _checks.non_negative("counts", counts), _checks.non_negative("exposures", exposures)
    if used.ndim != 2 or used.shape != exposed.shape:
        raise ValueError("counts and exposures must both be tables of kits × periods, of one shape")
    if ((used > 0) & (exposed == 0)).any():
        raise ValueError("counts must be zero where exposures are zero")
    return used, exposed


def _pearson(used: Floats, exposed: Floats) -> tuple[Floats, Floats]:
    """Each kit's X² around its own rate, and its degrees of freedom. An unused kit has neither."""
    total = exposed.sum(axis=1, keepdims=True)
    expected = used.sum(axis=1, keepdims=True) * exposed / np.where(total > 0, total, 1)
    counted = expected > 0
    terms = np.divide((used - expected) ** 2, expected, out=np.zeros_like(used), where=counted)
    return terms.sum(axis=1), np.maximum(counted.sum(axis=1) - 1, 0)


def _negative_binomial_quantile(mean: Floats, variance: Floats, level: Floats) -> NDArray[np.int64]:
    idle = mean <= 0
    success = np.minimum(mean / np.where(idle, 1, variance), 1 - 1e-9)
    size = np.where(idle, 1, mean * success / (1 - success))
    # Cantelli's inequality bounds the quantile; bisect on whole numbers below it.
    high = np.ceil(mean + np.sqrt(variance * level / (1 - level)))
    low = np.full_like(high, -1)
    while (unsettled := high - low > 1).any():
        middle = np.maximum(np.floor((low + high) / 2), 0)
        enough = special.betainc(size, middle + 1, success) >= level
        high = np.where(unsettled & enough, middle, high)
        low = np.where(unsettled & ~enough, middle, low)
    return high.astype(np.int64)
