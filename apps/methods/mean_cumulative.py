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
    order = np.argsort(histories.age)
    failed_at = histories.age[order]
    step, passed = 1 / _watched(histories, failed_at, histories.load), np.searchsorted(failed_at, at, side="right")
    steps, squares = np.append(0.0, np.cumsum(step)), np.append(0.0, np.cumsum(step**2))
    at_start, at_end = (squares[np.searchsorted(failed_at, x, side="right")] for x in (histories.start, histories.end))
    mean, poisson = steps[passed], squares[passed]
    variance, own = poisson.copy(), np.zeros(histories.systems)
    system, reached = histories.system[histories.window[order]], 0
    for index in np.argsort(at).tolist():
        new = slice(reached, reached := int(passed[index]))
        own += np.bincount(system[new], step[new], histories.systems)
        residual = own - histories.by_system(histories.load * (poisson[index].clip(at_start, at_end) - at_start))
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
