"""Recommended stock: the least that covers next period's demand with a given chance, allowing for thin history.

`recommend` gives what the product does. The rest is the plain gamma-Poisson method, for steady rates and single pieces.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks, demand
from ._checks import Floats
from ._groups import ratio
from .demand.forecast import YEAR_HOURS
from .demand.rate import MIN_KITS, VAGUE_SHAPE
from .demand_law import Law

MIN_SHAPE = 0.01


class Prior(NamedTuple):
    """What a region knows of a part, as if `shape` (k) had been used over `exposure` (k/μ).

    The fields are numbers, or arrays with one entry a kit.
    """

    shape: Any = VAGUE_SHAPE
    exposure: Any = 0.0
    dispersion: Any = 1.0
    # Nobody used the part: `exposure` is then that of all the kits, and each takes its own out.
    unused: Any = False


@dataclass(frozen=True)
class Forecast:
    """Next period's demand, one entry a kit. `own_weight` is the share of the rate that rests on its own history."""

    mean: Floats
    variance: Floats
    dispersion: Floats
    stock: NDArray[np.int64]
    own_weight: Floats
    prior_exposure: Floats


def recommend(
    counts: ArrayLike,
    exposures: ArrayLike,
    next_exposure: ArrayLike,
    probability: float = 0.95,
    periods_a_year: int | None = None,
) -> NDArray[np.int64]:
    """The stock for each of a region's kits of one part, by the forecast of `apps.methods.demand`.

    `counts` and `exposures` are kits × periods, the oldest first. By default the periods span three years.
    """
    used, exposed = _history(counts, exposures)
    kits, periods = used.shape
    _checks.positive("each kit's total of exposures", exposed.sum(axis=1) + (exposed.any(axis=1).sum() >= MIN_KITS))
    per_year = periods_a_year if periods_a_year is not None else max(round(periods / 3), 1)
    per_year = int(_checks.positive("periods_a_year", _checks.whole("periods_a_year", per_year)))
    ahead = np.broadcast_to(_checks.non_negative("next_exposure", next_exposure), kits)
    # The exposure of a year like the last period tells how long the next exposure lasts.
    yearly = np.where(exposed[:, -1] > 0, exposed[:, -1] * per_year, ahead)
    history = demand.History(used, used, used, exposed, exposed, used.sum(axis=1), np.zeros(kits), per_year)
    found, _evidence = demand.learn(history, yearly, *[demand.Pools.of_all(kits)] * 2)
    return found.law(YEAR_HOURS * ratio(ahead, yearly)).quantile(probability)


def from_own_history(
    counts: ArrayLike, exposures: ArrayLike, next_exposure: ArrayLike, probability: ArrayLike = 0.95
) -> Forecast:
    """Each kit judged on its own row alone."""
    used, exposed = _history(counts, exposures)
    prior = Prior(dispersion=dispersion(*pearson(used, exposed)))
    return predict(prior, used.sum(axis=1), exposed.sum(axis=1), next_exposure, probability)


def fit_prior(counts: ArrayLike, exposures: ArrayLike) -> Prior:
    """Fits the prior to tables of kits × periods. A kit that was never observed does not count."""
    used, exposed = _history(counts, exposures)
    statistic, freedom = pearson(used, exposed)
    bursts = float(dispersion(statistic.sum(), freedom.sum()))
    observed = exposed.sum(axis=1) > 0
    count, exposure = used[observed].sum(axis=1), exposed[observed].sum(axis=1)
    if count.size < MIN_KITS:
        return Prior(dispersion=bursts)
    if not count.any():
        return Prior(VAGUE_SHAPE, float(exposure.sum()), bursts, unused=True)
    shape, rate = _likeliest_gamma(count, exposure)
    return Prior(shape, shape / rate, bursts)


def predict(
    prior: Prior, own_count: ArrayLike, own_exposure: ArrayLike, next_exposure: ArrayLike, probability: ArrayLike = 0.95
) -> Forecast:
    """`own_count` and `own_exposure` are each kit's totals."""
    count, own = _checks.non_negative("own_count", own_count), _checks.non_negative("own_exposure", own_exposure)
    ahead = _checks.non_negative("next_exposure", next_exposure)
    borrowed = np.where(prior.unused, np.maximum(prior.exposure - own, 0), prior.exposure)
    total = _checks.positive("each kit's total of exposures", borrowed + own)
    mean = (prior.shape + count) * ahead / total
    variance = prior.dispersion * mean * (1 + ahead / total)
    bursts, weight, borrowed = (np.broadcast_to(x, mean.shape) for x in (prior.dispersion, own / total, borrowed))
    return Forecast(mean, variance, bursts, quantile(mean, variance, probability), weight, borrowed)


def dispersion(statistic: Floats, freedom: Floats) -> Floats:
    """φ from Pearson's X², drawn towards 1 where there are few periods."""
    return np.maximum(1, (statistic + 2) / (freedom + 2))


def _likeliest_gamma(count: Floats, exposure: Floats) -> tuple[float, float]:
    """The shape and mean of the kits' rates, by profile likelihood on ever finer grids of the shape.

    Where kits look alike the likelihood rises with the shape for ever, which would call the rate known exactly. A prior
    cannot know more than the region has seen, so the shape stops at the region's count.
    """
    low, high = np.log(MIN_SHAPE), np.log(max(count.sum(), VAGUE_SHAPE))
    rate, steps = count.sum() / exposure.sum(), np.linspace(0, 1, 17)
    for _ in range(4):
        grid = low + (high - low) * steps
        shapes, rates = np.exp(grid)[:, None], np.full((grid.size, 1), rate)
        for _ in range(50):
            weights = 1 / (shapes + rates * exposure)
            before, rates = rates, ((weights @ count) / (weights @ exposure))[:, None]
            if np.abs(rates / before - 1).max() < 1e-6:
                break
        odds = rates * exposure / shapes
        terms = special.gammaln(shapes + count) - special.gammaln(shapes) + count * np.log(odds)
        best = int((terms - (shapes + count) * np.log1p(odds)).sum(axis=1).argmax())
        low, high, rate = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)], rates[best, 0]
    return float(shapes[best, 0]), float(rate)


def _history(counts: ArrayLike, exposures: ArrayLike) -> tuple[Floats, Floats]:
    used, exposed = _checks.non_negative("counts", counts), _checks.non_negative("exposures", exposures)
    if used.ndim != 2 or used.shape != exposed.shape:
        raise ValueError("counts and exposures must both be tables of kits × periods, of one shape")
    if ((used > 0) & (exposed == 0)).any():
        raise ValueError("counts must be zero where exposures are zero")
    return used, exposed


def pearson(used: Floats, exposed: Floats) -> tuple[Floats, Floats]:
    """Each kit's X² around its own rate, and its degrees of freedom. An unused kit has neither."""
    total = exposed.sum(axis=1, keepdims=True)
    expected = used.sum(axis=1, keepdims=True) * exposed / np.where(total > 0, total, 1)
    counted = expected > 0
    terms = np.divide((used - expected) ** 2, expected, out=np.zeros_like(used), where=counted)
    return terms.sum(axis=1), np.maximum(counted.sum(axis=1) - 1, 0)


def quantile(mean: ArrayLike, variance: ArrayLike, probability: ArrayLike) -> NDArray[np.int64]:
    """Returns the negative binomial quantile for these moments, or Poisson's if the variance is at most the mean."""
    centre, spread, level = np.broadcast_arrays(*map(np.asarray, (mean, variance, probability)))
    return Law(centre, spread).quantile(level)
