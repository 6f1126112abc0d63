"""Learns kits' forecasts from their histories."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats
from .._groups import Flags, ratio
from . import breaks, pattern, rate
from .forecast import Forecast
from .history import FEW_OCCASIONS, HALF_LIFE_YEARS, POOLED_HALF_LIFE_YEARS, History, Pools

# How many of its own quarters, or occasions, a kit's neighbours count for.
BORROWED_QUARTERS, BORROWED_OCCASIONS = 24, 3
# A kit's bursts or sizes count in its pool for at most this many times the typical kit's.
MOST_SAY = 2
# Scheduled work comes more evenly than chance would bring it, where the log shows that.
LEAST_PLANNED_DISPERSION = 0.5


class Evidence(NamedTuple):
    """What each kit's forecast rests on. Its own occasions and exposure are weighted by age, season and trend."""

    occasions: Floats
    exposure: Floats
    prior_shape: Floats
    prior_exposure: Floats
    own_weight: Floats
    pooled_kits: Floats
    heavy_user: Flags
    rising: Flags
    # Whether any kit that it learns from, itself included, has used the part.
    used: Flags
    # Its own use has jumped, so only its last year counts.
    surged: Flags


def learn(
    history: History, yearly_exposure: Floats, for_rate: Pools, for_pattern: Pools, vague_share: Any = 1.0
) -> tuple[Forecast, Evidence]:
    """Rates are pooled within `for_rate`; trend, seasons, bursts and sizes within `for_pattern`.

    A kit with no prior starts from half an occasion. `vague_share` splits that half between kits that will be summed.
    """
    history = breaks.since_first_use(history, for_pattern)
    shared = pattern.fit(history, for_pattern)
    past, own_pool = shared.past(history), for_pattern.of_kit
    own, surged = breaks.since_surge(history, past[own_pool])
    dispersion = _dispersion(own, for_pattern, past)
    bursts = np.maximum(dispersion, 1)

    pools = Pools(for_rate.low, for_rate.high, apart=own_pool)
    seen_by_pool = history.logged[pools.member] * past[own_pool[pools.asker]][pools.pool]
    scarcity = FEW_OCCASIONS / np.maximum(pools.total(history.occasions.sum(axis=1)[pools.member]), 1)
    pool_half_life = HALF_LIFE_YEARS * (1 + 2 * scarcity[pools.pool, None])
    members = _weighted(history, pools.member, seen_by_pool, bursts, pool_half_life)
    prior = rate.Prior(*(column[pools.of_kit] for column in rate.fit_prior(pools, *members[:2])))
    prior = prior._replace(shape=np.where(prior.kits > 0, prior.shape, prior.shape * vague_share))
    half_life = np.where(prior.kits > 0, POOLED_HALF_LIFE_YEARS, HALF_LIFE_YEARS)[:, None]
    count, exposure, age = _weighted(own, slice(None), own.exposure * past[own_pool], bursts, half_life)
    found = rate.posterior(prior, count, exposure)

    size, size_variance, size_doubt = _sizes(history, for_pattern)
    # The trend is carried from the middle of the history to the middle of the coming year.
    shared_doubt = shared.trend_variance[own_pool] * (age + 0.5) ** 2
    shared_doubt += (1 - found.own_weight) ** 2 / (prior.seen + rate.VAGUE_SHAPE) * (prior.kits > 0)
    forecast = Forecast(
        found.rate * yearly_exposure,
        found.doubt * np.where(count > 1, np.minimum(dispersion, 1), 1) + size_doubt + shared_doubt,
        shared_doubt,
        dispersion,
        size,
        size_variance,
        _stopping(history, pools),
        *(column[own_pool] for column in (shared.trend, shared.season, shared.season_variance)),
    )
    heavy = (found.unlike > 0.5) & (count * prior.exposure > prior.shape * exposure)
    used = (prior.seen > 0) | (count > 0)
    rising = shared.rising[own_pool]
    return forecast, Evidence(count, exposure, *prior[:2], found.own_weight, prior.kits, heavy, rising, used, surged)


def _weighted(history: History, kits: Any, exposure: Floats, bursts: Floats, half_life: Any) -> tuple[Floats, ...]:
    """Occasions and exposure, scaled to carry as much evidence as unweighted ones would; and their mean age."""
    weights = history.weights(half_life)
    weighted = exposure * weights
    hours = weighted.sum(axis=1)
    scale = ratio(hours, (weighted * weights).sum(axis=1)) / bursts[kits]
    return (
        scale * (history.occasions[kits] * weights).sum(axis=1),
        scale * hours,
        ratio((-weighted * history.years).sum(axis=1), hours),
    )


def _dispersion(history: History, pools: Pools, past: Floats) -> Floats:
    """φ, from Pearson's X² over each kit's quarters."""
    quarter = max(history.per_year // 4, 1)
    seen = history.folded(history.occasions, quarter).sum(axis=2)
    shape = history.folded(history.logged * past[pools.of_kit], quarter).sum(axis=2)
    expected = shape * ratio(seen.sum(axis=1), shape.sum(axis=1))[:, None]
    statistic, freedom = ratio((seen - expected) ** 2, expected).sum(axis=1), (expected > 0).sum(axis=1) - 1.0
    freedom = np.maximum(freedom, 0)
    each, weight = ratio(statistic, freedom)[pools.member], freedom[pools.member]
    limit = MOST_SAY * np.maximum(pools.typical(each, weight > 0), 1) * (1 + ratio(2, weight))
    usual = (pools.total(weight * np.minimum(each, limit)) + 2) / (pools.total(weight) + 2)
    found = (statistic + BORROWED_QUARTERS * usual[pools.of_kit]) / (freedom + BORROWED_QUARTERS)
    planned = ratio(history.planned, seen.sum(axis=1))
    return np.maximum(found, 1 - planned * (1 - LEAST_PLANNED_DISPERSION))


def _sizes(history: History, pools: Pools) -> tuple[Floats, Floats, Floats]:
    """The mean and variance of an occasion's pieces, and the relative variance of that mean."""
    count = history.occasions.sum(axis=1)
    weights = (history.occasions * history.weights()).sum(axis=1)
    own = [ratio((table * history.weights()).sum(axis=1), weights, 1) for table in (history.pieces, history.squares)]
    used, found = count[pools.member] > 0, []
    say = np.minimum(count, BORROWED_OCCASIONS)[pools.member]
    for power, moment in enumerate(own, 1):
        each = moment[pools.member]
        usual = ratio(
            pools.total(say * np.minimum(each, MOST_SAY**power * pools.typical(each, used))), pools.total(say), 1
        )
        found.append((count * moment + BORROWED_OCCASIONS * usual[pools.of_kit]) / (count + BORROWED_OCCASIONS))
    size, variance = found[0], np.maximum(found[1] - found[0] ** 2, 0)
    return size, variance, variance / size**2 / (count + 1)


def _stopping(history: History, pools: Pools) -> Floats:
    """A part that has stopped no asset in the whole pool is taken to stop none."""
    count = history.occasions.sum(axis=1)
    say = np.minimum(count, 10)[pools.member]
    usual = ratio(pools.total(say * ratio(history.failures, count)[pools.member]), pools.total(say))
    return (history.failures + 10 * usual[pools.of_kit]) / (count + 10)
