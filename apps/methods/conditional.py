"""The chance of lasting a further stretch, for components that have already reached some age."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats
from .weibull import Fit
from .weibull_bounds import Bounds

_CERTAIN_FAILURE = 700.0


class Chance(NamedTuple):
    value: float
    low: float
    high: float


def reliability(fit: Fit, age: ArrayLike, further: ArrayLike) -> Floats:
    """R(age + further) / R(age)."""
    return np.exp(-hazard(fit, age, further))


def hazards(bounds: Bounds, age: ArrayLike, further: ArrayLike) -> Floats:
    """−ln of that chance, with its least and greatest value within the bounds: three columns, a row for each age."""
    ages, stretches = np.broadcast_arrays(np.atleast_1d(age), further)
    shapes, scales = np.array([(law.shape, law.scale) for law in bounds.edge]).T
    edge = _between(shapes, scales, ages[:, None], stretches[:, None])
    return np.column_stack([hazard(bounds.fit, ages, stretches), edge.min(axis=1), edge.max(axis=1)])


def in_series(rows: ArrayLike) -> Chance:
    """Returns the chance that all last, from their `hazards`. The fits are independent, so errors add in squares."""
    best, least, greatest = _checks.non_negative("hazards", rows).reshape(-1, 3).T
    if not best.size:
        raise ValueError("a series needs at least one component")
    total = best.sum()
    ends = total, total + np.linalg.norm(greatest - best), total - np.linalg.norm(best - least)
    return Chance(*(float(np.exp(-end)) for end in ends))


def hazard(fit: Fit, age: ArrayLike, further: ArrayLike) -> Floats:
    """−ln of that chance, for one law."""
    return _between(_checks.positive("shape", fit.shape), _checks.positive("scale", fit.scale), age, further)


def _between(shape: Floats, scale: Floats, age: ArrayLike, further: ArrayLike) -> Floats:
    now, stretch = _checks.non_negative("age", age), _checks.positive("further", further)
    # In logarithms, since the two cumulative hazards may be huge and nearly equal.
    with np.errstate(divide="ignore", over="ignore"):
        share = -np.expm1(-shape * np.log1p(stretch / now))
        return np.minimum(np.exp(shape * (np.log(now + stretch) - np.log(scale)) + np.log(share)), _CERTAIN_FAILURE)
