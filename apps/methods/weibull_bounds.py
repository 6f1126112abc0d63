"""Likelihood-ratio bounds of a Weibull fit, widened for small samples.

Ages are standardised so that the best fit has shape 1 and scale 1. A law is then a shape and an *excess*: the logarithm
of how many times its hazard exceeds the likeliest one of that shape. An excess y costs eʸ − 1 − y of log-likelihood a
failure, so the laws within the bounds form a convex region, and each bound is a point on its rim.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks, rates, weibull
from ._checks import Floats
from ._groups import Ints

MIN_FAILURES_FOR_PATTERN = 5
_SEARCH_LIMIT = 60.0  # on a logarithmic scale; a bound further out is as good as none
_RIM_STEPS = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
# Newton's method squares its error, so what is left after a step this small is nothing.
_LAST_STEP = 1e-5
_MOST_STEPS = 100


class Interval(NamedTuple):
    """An end is None where the data do not limit it."""

    low: float | None
    high: float | None


class _Sums(NamedTuple):
    """For each shape: ln of the summed hazard a failure, and the mean and variance of ln age that the hazards weigh."""

    log_total: Floats
    mean: Floats
    variance: Floats


class _Rim(NamedTuple):
    shape: Floats
    excess: Floats
    log_total: Floats


@lru_cache(maxsize=16)
def _cut_off(confidence: float) -> float:
    return float(rates.chi2_quantile(_checks.open_probability("confidence", confidence), 1))


class Bounds:
    """The values whose profile likelihood is within χ²(confidence; 1)·(1 + 2/failures) / 2 of the best."""

    def __init__(self, lives: ArrayLike, failed: ArrayLike, confidence: float = 0.9) -> None:
        ages, ended = weibull.checked(lives, failed)
        self.fit = weibull.fit(ages, ended)
        self._count = self.fit.failures
        self._drop = _cut_off(float(_checks.finite("confidence", confidence))) * (1 + 2 / self._count) / 2 / self._count
        logs = self.fit.shape * np.log(ages / self.fit.scale)
        self._longest, self._failure_mean = float(logs.max()), float(logs @ ended) / self._count
        # The logarithms are taken relative to the longest life, so that no power overflows.
        self._logs = logs - self._longest

    def shape(self) -> Interval:
        return Interval(*(self.fit.shape * math.exp(end) for end in self._shape_ends))

    def scale(self) -> Interval:
        return self.age_at(math.exp(-1))

    def b10(self) -> Interval:
        return self.age_at(0.9)

    def age_at(self, reliability: float) -> Interval:
        level = math.log(-math.log(float(_checks.open_probability("reliability", reliability))))
        rim = self._rim
        ages = (level - rim.excess + rim.log_total) / rim.shape
        found = self._touching(np.array([ages.argmin(), ages.argmax()]), level=level)
        return Interval(
            *(
                self.fit.scale * math.exp(end / self.fit.shape)
                if abs(end - level) <= self._reach(level) and abs(end) <= 600 * self.fit.shape
                else None
                for end in ((level - found.excess + found.log_total) / found.shape).tolist()
            )
        )

    def reliability(self, age: float) -> tuple[float, float]:
        low, high = self.band([float(_checks.positive("age", age))])
        return float(low[0]), float(high[0])

    def band(self, ages: ArrayLike) -> tuple[Floats, Floats]:
        """The least and the greatest reliability at each of these ages."""
        logs = self.fit.shape * np.log(np.atleast_1d(_checks.positive("ages", ages)) / self.fit.scale)
        rim = self._rim
        levels = logs[:, None] * rim.shape + rim.excess - rim.log_total
        logs = np.tile(logs, 2)
        found = self._touching(np.append(levels.argmax(axis=1), levels.argmin(axis=1)), log_ages=logs)
        levels = logs * found.shape + found.excess - found.log_total
        unlimited = np.repeat([0.0, 1.0], logs.size // 2)
        ends = np.where(abs(levels - logs) <= self._reach(logs), np.exp(-np.exp(np.minimum(levels, 700))), unlimited)
        low, high = ends.reshape(2, -1)
        return low, high

    @cached_property
    def edge(self) -> list[weibull.Fit]:
        """Laws around the rim of the likelihood region. Any figure's extremes over them are its bounds."""
        shapes = self._rim.shape * self.fit.shape
        scales = self.fit.scale * np.exp(((self._rim.log_total - self._rim.excess) / shapes).clip(-600, 600))
        return list(map(weibull.Fit, shapes.tolist(), scales.tolist()))

    def pattern(self) -> str | None:
        """Returns "wear_out" or "early_failures", or None if the data show neither."""
        if self._count < MIN_FAILURES_FOR_PATTERN:
            return None
        low, high = self.shape()
        if low is not None and low > 1:
            return "wear_out"
        return "early_failures" if high is not None and high < 1 else None

    def _reach(self, best: ArrayLike) -> Floats:
        """How far from the best value a bound may lie: two standard errors, doubled for as long as the limit allows."""
        step = 2 / math.sqrt(self._count)
        return step * 2 ** np.floor(np.log2((_SEARCH_LIMIT + np.abs(best)) / step))

    def _sums(self, shapes: Floats) -> _Sums:
        weights = np.exp(shapes[:, None] * self._logs)
        total = weights.sum(axis=1)
        mean, square = weights @ self._logs / total, weights @ self._logs**2 / total
        return _Sums(shapes * self._longest + np.log(total / self._count), mean + self._longest, square - mean * mean)

    def _slack(self, shapes: Floats, log_total: Floats) -> Floats:
        """The log-likelihood a failure that the likeliest law of each shape has to spare."""
        return np.log(shapes) - log_total + (shapes - 1) * self._failure_mean + self._drop

    @cached_property
    def _shape_ends(self) -> tuple[float, float]:
        """Returns the logarithms of the shape's bounds. A parabola through the best fit gives the first guesses."""
        half_width = math.sqrt(2 * self._drop / (1 + float(self._sums(np.ones(1)).variance[0])))
        return self._shape_end(-half_width), self._shape_end(half_width)

    def _shape_end(self, end: float) -> float:
        """Refines one bound. It uses plain numbers, far cheaper than arrays for one shape, as a page needs hundreds."""
        for _ in range(_MOST_STEPS):
            shape = math.exp(end)
            weights = np.exp(shape * self._logs)
            total = float(weights.sum())
            log_total = shape * self._longest + math.log(total / self._count)
            slack = end - log_total + (shape - 1) * self._failure_mean + self._drop
            slope = 1 + shape * (self._failure_mean - self._longest - float(weights @ self._logs) / total)
            step = min(max(slack / (slope * end), -1.0), 0.5)
            end *= 1 - step
            if abs(step) < _LAST_STEP:
                break
        return end

    @cached_property
    def _rim(self) -> _Rim:
        low, high = self._shape_ends
        shapes = np.exp(low + (high - low) * _RIM_STEPS)
        log_total = self._sums(shapes).log_total
        cost = -np.exp(-1 - np.maximum(self._slack(shapes, log_total), 1e-6))
        excess = np.log(-special.lambertw(cost[:, None], [0, -1]).real)
        return _Rim(shapes.repeat(2), excess.ravel(), log_total.repeat(2))

    def _touching(self, starts: Ints, log_ages: Floats | None = None, level: float = 0.0) -> _Rim:
        """Moves these rim points to where the hazard at each age is extreme or, without ages, the age at `level` is."""
        shape, excess = self._rim.shape[starts], self._rim.excess[starts]
        for _ in range(_MOST_STEPS):
            log_total, mean, variance = self._sums(shape)
            times, slope = np.exp(excess), 1 / shape + self._failure_mean - mean
            gap = mean - ((level - excess + log_total) / shape if log_ages is None else log_ages)
            off_rim, off_tangent = self._slack(shape, log_total) - np.expm1(excess) + excess, slope + gap * (1 - times)
            moving = (1 - times) / shape if log_ages is None else 0.0
            by_shape, by_excess = -1 / shape**2 - times * variance - gap * moving, moving - gap * times
            determinant = slope * by_excess - (1 - times) * by_shape
            shape_step = (off_rim * by_excess - (1 - times) * off_tangent) / determinant / shape
            excess_step = (slope * off_tangent - by_shape * off_rim) / determinant
            shape, excess = shape * (1 - shape_step.clip(-0.5, 0.5)), excess - excess_step.clip(-0.5, 0.5)
            if max(abs(shape_step).max(), abs(excess_step).max()) < _LAST_STEP * math.sqrt(self._drop):
                break
        return _Rim(shape, excess, self._sums(shape).log_total)
