"""Weibull lives with censoring: maximum likelihood, the regression of Hulida et al., and simulation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks
from ._checks import Floats

Flags = NDArray[np.bool_]


class NoFit(ValueError):
    """The lives are valid, but they do not determine a Weibull law."""


@dataclass(frozen=True)
class Fit:
    shape: float
    scale: float
    method: str = "given"
    failures: int = 0
    censored: int = 0
    log_likelihood: float | None = None

    @property
    def mean_life(self) -> float:
        return float(self.scale * special.gamma(1 + 1 / self.shape))

    @property
    def b10(self) -> float:
        """The age by which one in ten has failed."""
        return self.age_at(0.9)

    def age_at(self, reliability: float) -> float:
        return float(self.scale * (-np.log(_checks.open_probability("reliability", reliability))) ** (1 / self.shape))

    def reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-((_checks.non_negative("age", age) / self.scale) ** self.shape))

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.shape / self.scale * (_checks.positive("age", age) / self.scale) ** (self.shape - 1)


def fit(lives: ArrayLike, failed: ArrayLike, method: str = "mle") -> Fit:
    """Fit shape and scale. `failed` is false for a life that was cut short or is still running."""
    if method not in ("mle", "regression"):
        raise ValueError('method must be "mle" or "regression"')
    ages, ended = checked(lives, failed)
    failure_ages = ages[ended]
    count = failure_ages.size
    if count < 2 or failure_ages.min() == failure_ages.max():
        raise NoFit("a fit needs at least two distinct failure times")
    if method == "mle":
        shape, log_scale, likelihood = _maximum_likelihood(np.log(ages), ended, count)
    else:
        (shape, log_scale), likelihood = _regression(ages, ended), None
    if not (math.isfinite(shape) and shape > 0 and abs(log_scale) < 700):
        raise NoFit("these lives give no finite estimate")
    return Fit(shape, math.exp(log_scale), method, count, ages.size - count, likelihood)


def plotting_positions(lives: ArrayLike, failed: ArrayLike) -> tuple[Floats, Floats]:
    """Failure ages in order, with R = 1 − rank/(N + 1) from Johnson's adjusted ranks."""
    ages, ended = checked(lives, failed)
    order = np.lexsort((~ended, ages))
    still_running = (ages.size - np.arange(ages.size))[ended[order]]
    # Johnson's recurrence for the ranks telescopes into this product.
    return ages[order][ended[order]], np.cumprod(still_running / (still_running + 1), dtype=np.float64)


def simulate(shape: float, scale: float, uniforms: ArrayLike) -> Floats:
    """Lives from uniform random numbers, each read as a reliability."""
    exposure = -np.log(_checks.open_probability("uniforms", uniforms))
    return _checks.positive("scale", scale) * exposure ** (1 / _checks.positive("shape", shape))


def checked(lives: ArrayLike, failed: ArrayLike) -> tuple[Floats, Flags]:
    """The lives as arrays, without those of zero length, which say nothing."""
    ages, ended = _checks.non_negative("lives", lives), np.asarray(failed)
    if ages.ndim != 1 or ages.shape != ended.shape:
        raise ValueError("lives and failed must be lists of one length")
    if ended.dtype != bool:
        flags = _checks.finite("failed", ended)
        ended = flags == 1
        if not (ended | (flags == 0)).all():
            raise ValueError("failed must hold only true and false")
    return (ages, ended) if ages.all() else (ages[ages > 0], ended[ages > 0])


def _maximum_likelihood(logs: Floats, ended: Flags, count: int) -> tuple[float, float, float]:
    """Newton's method on the profile score, which rises with the shape and so has one root."""
    longest = float(logs.max())
    logs = logs - longest  # so that no power overflows
    squares = logs * logs
    failure_mean = float(logs @ ended) / count
    if failure_mean >= 0:
        raise NoFit("the failure times are too close to tell apart")
    low, high = -1 / failure_mean, math.inf
    shape = 1.5 * low
    for _ in range(100):
        weights = np.exp(shape * logs)
        total = float(weights.sum())
        mean = float(weights @ logs) / total
        score = mean - 1 / shape - failure_mean
        step = score / (float(weights @ squares) / total - mean * mean + 1 / shape**2)
        if abs(step) < 1e-11 * shape:
            log_mean_weight = math.log(total / count)
            likelihood = count * (math.log(shape) - log_mean_weight + (shape - 1) * failure_mean - longest - 1)
            return shape, longest + log_mean_weight / shape, likelihood
        low, high = (low, shape) if score > 0 else (shape, high)
        shape = shape - step if low < shape - step < high else min((low + high) / 2, 2 * shape)
    raise NoFit("the likelihood did not converge")


def _regression(ages: Floats, ended: Flags) -> tuple[float, float]:
    # Natural logarithms give the paper's line exactly, with its constant 0.362 absorbed.
    failure_ages, reliability = plotting_positions(ages, ended)
    x, y = np.log(failure_ages), np.log(-np.log(reliability))
    spread = x - x.mean()
    if not spread.any():
        raise NoFit("the failure times are too close to tell apart")
    shape = float(spread @ y / (spread @ spread))
    return shape, float(x.mean() - y.mean() / shape)
