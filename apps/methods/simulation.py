"""Statistical simulation after Hulida et al.: one sample as the paper tabulates it, and the spread over many."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks, weibull
from ._checks import Floats

MIN_SIZE = 3
MAX_LIVES = 2_000_000
# The paper rounds it to 0.362.
LINE_CONSTANT = -math.log10(math.log10(math.e))


class Sample(NamedTuple):
    """The paper's table, and its line y = shape·x − c. From `ordered` on, the columns go by rank."""

    uniforms: Floats
    lives: Floats
    ordered: Floats
    reliability: Floats
    x: Floats
    y: Floats
    fit: weibull.Fit
    c: float


class Spread(NamedTuple):
    """Nine estimates in ten lie between `low` and `high`."""

    low: float
    median: float
    high: float

    @classmethod
    def of(cls, estimates: Floats) -> "Spread":
        return cls(*np.quantile(estimates, [0.05, 0.5, 0.95], method="nearest").tolist())


@dataclass(frozen=True)
class Laws:
    """Weibull laws, one an entry. Logarithms keep the wild estimates of tiny samples finite."""

    shape: Floats
    log_scale: Floats

    @classmethod
    def one(cls, law: weibull.Fit) -> "Laws":
        return cls(np.array([law.shape]), np.log([law.scale]))

    @property
    def scale(self) -> Floats:
        return np.exp(np.minimum(self.log_scale, 700))

    def reliability(self, age: float) -> Floats:
        exponent = self.shape * (np.log(_checks.positive("age", age)) - self.log_scale)
        return np.exp(-np.exp(np.minimum(exponent, 700)))

    def readiness(self, repair: float) -> Floats:
        """Mean life / (mean life + repair), with the repair on the same clock as the lives."""
        log_mean_life = self.log_scale + special.gammaln(1 + 1 / self.shape)
        return special.expit(log_mean_life - np.log(_checks.positive("repair", repair)))


def scale_for(mean_life: float, shape: float) -> float:
    return float(_checks.positive("mean_life", mean_life) / special.gamma(1 + 1 / _checks.positive("shape", shape)))


def draw(size: int, seed: int) -> Floats:
    """Draws random numbers to four places, so that the printed table can be checked by hand."""
    return np.random.default_rng(seed).integers(1, 10_000, size) / 10_000


def sample(shape: float, scale: float, uniforms: ArrayLike) -> Sample:
    lives = weibull.simulate(shape, scale, uniforms)
    failed = np.ones(lives.size, bool)
    fit = weibull.fit(lives, failed, "regression")
    ordered, reliability = weibull.plotting_positions(lives, failed)
    x, y = np.log10(ordered), np.log10(-np.log10(reliability))
    c = LINE_CONSTANT + fit.shape * math.log10(fit.scale)
    return Sample(np.asarray(uniforms, np.float64), lives, ordered, reliability, x, y, fit, c)


def repeat(shape: float, scale: float, size: int, repeats: int, seed: int) -> Laws:
    """What the regression finds in each of `repeats` samples of `size` lives."""
    if size < MIN_SIZE or repeats < 1 or size * repeats > MAX_LIVES:
        raise ValueError(f"size must be at least {MIN_SIZE}, repeats at least 1, and their product at most {MAX_LIVES}")
    # Samples are fitted at shape 1 and scale 1. The regression is linear in ln t, so the result carries over exactly.
    x = np.log(np.sort(np.random.default_rng(seed).standard_exponential((repeats, size))))
    y = np.log(-np.log1p(-np.arange(1, size + 1) / (size + 1)))
    middle = x.mean(axis=1)
    x -= middle[:, None]
    slope = x @ y / np.einsum("ij,ij->i", x, x)
    given_shape, given_scale = _checks.positive("shape", shape), _checks.positive("scale", scale)
    return Laws(slope * given_shape, np.log(given_scale) + (middle - y.mean() / slope) / given_shape)
