"""Each kit's rate of occasions, between its own history and a gamma prior fitted to its neighbours."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._checks import Floats
from .._groups import ratio
from .history import Pools

VAGUE_SHAPE = 0.5
# Fewer kits than this cannot show how much kits differ, so they get the vague prior.
MIN_KITS = 5
# Stations are never quite alike, so the prior's shape stops here however alike their counts look.
SHAPES = np.geomspace(0.35, 45, 8)
# A kit may be unlike its neighbours. Each kind has a chance, a mean rate as a multiple of theirs, and a greatest shape.
HEAVY_USER, OUT_OF_LINE = (0.1, 4.0, 12.0), (0.003, 8.0, 0.5)


class Prior(NamedTuple):
    """A prior worth `shape` (k) occasions seen over `exposure` (k/μ). `seen` is all that it was fitted to."""

    shape: Floats
    exposure: Floats
    seen: Floats
    kits: Floats


class Posterior(NamedTuple):
    rate: Floats
    # The rate's relative variance.
    doubt: Floats
    own_weight: Floats
    unlike: Floats


def fit_prior(pools: Pools, count: Floats, exposure: Floats) -> Prior:
    """Fits each pool's prior to its members. A pool of too few kits gets the vague prior, with no exposure."""
    kits, hours = pools.total(exposure > 0), pools.total(exposure)
    count = _capped(pools, count, exposure)
    seen = pools.total(count)
    mean = ratio(np.maximum(seen, VAGUE_SHAPE), hours, 1)
    rates = np.repeat(mean[:, None], SHAPES.size, axis=1)
    for _ in range(3):
        weights = 1 / (SHAPES + rates[pools.pool] * exposure[:, None])
        found = ratio(pools.total(weights * count[:, None]), pools.total(weights * exposure[:, None]))
        rates = np.where(seen[:, None] > VAGUE_SHAPE, found, rates)
    fit = pools.total(_evidence(SHAPES, SHAPES / rates[pools.pool], count[:, None], exposure[:, None]))
    belief = special.softmax(fit, axis=1)
    shape, rate = np.exp((belief * np.log(SHAPES)).sum(axis=1)), (belief * rates).sum(axis=1)
    pooled = kits >= MIN_KITS
    return Prior(np.where(pooled, shape, VAGUE_SHAPE), pooled * shape / rate, seen * pooled, kits * pooled)


def _capped(pools: Pools, count: Floats, exposure: Floats) -> Floats:
    """Caps the counts, so that no kit counts for much more than three times what the others' rate would give it."""
    others = ratio(pools.total(count)[pools.pool] - count, pools.total(exposure)[pools.pool] - exposure)
    usual = 3 * np.maximum(others, 0) * exposure
    return np.minimum(count, usual + 2 * np.sqrt(usual) + 2)


def _evidence(shape: Any, prior_exposure: Floats, count: Floats, exposure: Floats) -> Floats:
    """The logarithm of a count's chance under a gamma prior, less what no prior changes."""
    return (
        special.gammaln(shape + count)
        - special.gammaln(shape)
        + shape * np.log(prior_exposure)
        - (shape + count) * np.log(prior_exposure + exposure)
    )


def posterior(prior: Prior, count: Floats, exposure: Floats) -> Posterior:
    """Estimates each kit's rate. A kit whose count its neighbours cannot explain is left to its own history."""
    pooled = prior.kits > 0
    # The pool's mean has its heavy users in it, as far as its counts were too few to single them out.
    hidden = HEAVY_USER[0] * (HEAVY_USER[1] - 1) / (1 + ratio(prior.seen, prior.kits))
    hours_each = np.where(pooled, prior.exposure, 1) * (1 + hidden) / prior.shape
    chances, multiples, shapes = np.array([(1 - HEAVY_USER[0], 1, np.inf), HEAVY_USER, OUT_OF_LINE]).T[..., None]
    shapes = np.minimum(shapes, prior.shape)
    borrowed = shapes * hours_each / multiples
    belief = special.softmax(_evidence(shapes, borrowed, count, exposure) + np.log(chances), axis=0)
    total = borrowed * pooled + exposure
    means = ratio(shapes + count, total)
    rate, square = (belief * means).sum(axis=0), (belief * means**2 * (1 + 1 / (shapes + count))).sum(axis=0)
    own_weight = np.where(pooled, (belief * ratio(exposure, total)).sum(axis=0), 1)
    return Posterior(rate, ratio(square, rate**2, 1) - 1, own_weight, pooled * (1 - belief[0]))
