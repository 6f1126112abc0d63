"""Nelson's mean cumulative function: the failures that one system has had by each age, on average."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks
from ._checks import Floats
from .histories import Histories


class Curve(NamedTuple):
    """`high` is NaN before the first failure. Ages at which nothing was `watched` add nothing to the mean."""

    age: Floats
    mean: Floats
    low: Floats
    high: Floats
    watched: Floats


def curve(histories: Histories, ages: ArrayLike, confidence: float = 0.9) -> Curve:
    """The bounds take the larger of the Lawless–Nadeau and Poisson variances, on a logarithmic scale."""
    at = np.atleast_1d(_checks.non_negative("ages", ages))
    z = special.ndtri((1 + _checks.open_probability("confidence", confidence)) / 2)
    step = 1 / _watched(histories, histories.age, histories.load)
    at_start, at_end = (_running(histories.age, step**2, edge) for edge in (histories.start, histories.end))
    mean, poisson = _running(histories.age, step, at), _running(histories.age, step**2, at)
    variance = poisson.copy()
    for index, age in enumerate(at):
        expected = histories.by_system(histories.load * (poisson[index].clip(at_start, at_end) - at_start))
        residual = histories.failures_by_system(step * (histories.age <= age)) - expected
        variance[index] = max(variance[index], residual @ residual)
    factor = np.exp(z * np.sqrt(variance) / np.where(mean > 0, mean, np.nan))
    watched = _watched(histories, at, np.ones(histories.start.size))
    return Curve(at, mean, np.nan_to_num(mean / factor), mean * factor, watched)


def unwatched(histories: Histories) -> float:
    """How much of the range of ages, from the youngest watched to the oldest, no window covers."""
    order = np.argsort(histories.start)
    return float((histories.start[order][1:] - np.maximum.accumulate(histories.end[order])[:-1]).clip(0).sum())


def _watched(histories: Histories, ages: Floats, weights: Floats) -> Floats:
    just_before = np.nextafter(ages, -np.inf)
    return _running(histories.start, weights, just_before) - _running(histories.end, weights, just_before)


def _running(keys: Floats, values: Floats, up_to: Floats) -> Floats:
    order = np.argsort(keys)
    return np.append(0.0, np.cumsum(values[order]))[np.searchsorted(keys[order], up_to, side="right")]
