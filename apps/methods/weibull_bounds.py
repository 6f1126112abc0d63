"""Likelihood-ratio bounds of a Weibull fit, widened for small samples."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from . import _checks, rates, weibull

MIN_FAILURES_FOR_PATTERN = 5
_SEARCH_LIMIT = 60.0  # on a logarithmic scale; a bound further out is as good as none


class Interval(NamedTuple):
    """An end is None where the data do not limit it."""

    low: float | None
    high: float | None


class Bounds:
    """The values whose profile likelihood is within χ²(confidence; 1)·(1 + 2/failures) / 2 of the best."""

    def __init__(self, lives: ArrayLike, failed: ArrayLike, confidence: float = 0.9) -> None:
        ages, ended = weibull.checked(lives, failed)
        self.fit = weibull.fit(ages, ended)
        self._count = self.fit.failures
        # Ages are standardised so that the best fit has shape 1 and scale 1.
        self._logs = self.fit.shape * np.log(ages / self.fit.scale)
        self._failure_sum = float(self._logs[ended].sum())
        cut_off = float(rates.chi2_quantile(_checks.open_probability("confidence", confidence), 1))
        self._floor = self._with_shape(1.0) - cut_off * (1 + 2 / self._count) / 2

    def shape(self) -> Interval:
        ends = self._ends(lambda log_shape: self._with_shape(math.exp(log_shape)), 0.0)
        return Interval(*(None if end is None else self.fit.shape * math.exp(end) for end in ends))

    def scale(self) -> Interval:
        return self.age_at(math.exp(-1))

    def b10(self) -> Interval:
        return self.age_at(0.9)

    def age_at(self, reliability: float) -> Interval:
        level = math.log(-math.log(float(_checks.open_probability("reliability", reliability))))
        ends = self._ends(lambda log_age: self._through(log_age, level), level)
        logs = (None if end is None else end / self.fit.shape for end in ends)
        return Interval(*(None if log is None or abs(log) > 600 else self.fit.scale * math.exp(log) for log in logs))

    def reliability(self, age: float) -> tuple[float, float]:
        log_age = self.fit.shape * math.log(float(_checks.positive("age", age)) / self.fit.scale)
        best, worst = self._ends(lambda level: self._through(log_age, level), log_age)
        return (
            0.0 if worst is None else math.exp(-math.exp(min(worst, 700))),
            1.0 if best is None else math.exp(-math.exp(min(best, 700))),
        )

    @cached_property
    def edge(self) -> list[weibull.Fit]:
        """Laws around the rim of the likelihood region. Any figure's extremes over them are its bounds."""
        ends = self._ends(lambda log_shape: self._with_shape(math.exp(log_shape)), 0.0)
        low, high = ends[0] or -_SEARCH_LIMIT, ends[1] or _SEARCH_LIMIT
        laws, longest = [], self._logs.max()
        for shape in np.exp(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 25))) / 2).tolist():
            slack = max((self._with_shape(shape) - self._floor) / self._count, 1e-6)
            log_total = shape * longest + math.log(np.exp(shape * (self._logs - longest)).sum() / self._count)
            # At a fixed shape, x times the best hazard costs x − 1 − ln x of log-likelihood a failure.
            for branch in (0, -1):
                times = -special.lambertw(-math.exp(-1 - slack), branch).real
                log_scale = (log_total - math.log(times)) / (shape * self.fit.shape)
                scale = self.fit.scale * math.exp(min(max(log_scale, -600), 600))
                laws.append(weibull.Fit(shape * self.fit.shape, scale))
        return laws

    def pattern(self) -> str | None:
        """Either "wear_out" or "early_failures", where the data are enough to say so."""
        if self._count < MIN_FAILURES_FOR_PATTERN:
            return None
        low, high = self.shape()
        if low is not None and low > 1:
            return "wear_out"
        return "early_failures" if high is not None and high < 1 else None

    def _with_shape(self, shape: float) -> float:
        longest = self._logs.max()
        log_total = shape * longest + math.log(np.exp(shape * (self._logs - longest)).sum() / self._count)
        return self._count * (math.log(shape) - log_total - 1) + shape * self._failure_sum

    def _through(self, log_age: float, level: float) -> float:
        """The best log-likelihood of any law with ln(−ln R) = `level` at this age."""
        offsets = self._logs - log_age
        failure_offsets = self._failure_sum - self._count * log_age

        def slope(log_shape: float) -> float:
            shape = math.exp(log_shape)
            hazards = np.exp(np.minimum(shape * offsets + level, 300))
            return self._count / shape + failure_offsets - float(hazards @ offsets)

        reach = 1.0
        while (slope(-reach) < 0 or slope(reach) > 0) and reach < 300:
            reach *= 3
        if reach >= 300:
            return -1e300
        shape = math.exp(scipy.optimize.brentq(slope, -reach, reach, xtol=1e-6, maxiter=500))
        hazard = float(np.exp(np.minimum(shape * offsets + level, 300)).sum())
        return self._count * (math.log(shape) + level) + shape * failure_offsets - hazard

    def _ends(self, likelihood: Callable[[float], float], best: float) -> tuple[float | None, float | None]:
        def margin(value: float) -> float:
            return likelihood(value) - self._floor

        def end(direction: int) -> float | None:
            inside, step = best, 2 / math.sqrt(self._count)
            while margin(best + direction * step) > 0:
                inside, step = best + direction * step, step * 2
                if step > _SEARCH_LIMIT + abs(best):
                    return None
            if margin(inside) <= 0:
                return None
            return float(scipy.optimize.brentq(margin, inside, best + direction * step, xtol=1e-8, maxiter=500))

        return end(-1), end(1)
