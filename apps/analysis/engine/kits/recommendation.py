"""Recommended stock for every kit line."""

from typing import Literal, NamedTuple

import numpy as np

from apps.core.arrays import Flags, Floats
from apps.methods import forecast

from .demand import Demand
from .lines import Lines
from .pooling import Key, Pool, Priors, edges_of, periods_in

Basis = Literal["pooled", "too_few", "subtree"]


class Recommendation(NamedTuple):
    """Next period's demand and the stock that covers it, in sets. Exposures are in asset-hours."""

    sets: int
    mean: float
    variance: float
    dispersion: float
    own_weight: float
    prior_shape: float
    prior_exposure: float
    next_exposure: float
    pooled_kits: int
    basis: Basis


def recommend(
    lines: Lines, demand: Demand, priors: Priors, judged: Flags, next_exposure: Floats, probability: Floats
) -> dict[int, Recommendation]:
    """By the line's position, for those that are `judged`."""
    chosen = np.flatnonzero(judged)
    asking = [lines.all[index] for index in chosen]
    # A warehouse over sub-units has their history as its own already; a prior would count it twice.
    backs_others = (lines.is_warehouse & (demand.fleet.scope.subtree_end[lines.unit] > lines.unit + 1))[chosen]
    pools = [
        Pool() if alone else priors.get(Key(x.unit_id, x.part_id, x.set_size, x.period_days), Pool())
        for x, alone in zip(asking, backs_others.tolist(), strict=True)
    ]
    shape, borrowed, dispersion, unused, kits = np.array(pools, np.float64).T
    count, exposure, own_dispersion = _own_history(lines, demand, judged)[:, chosen]
    prior = forecast.Prior(shape, borrowed, np.where(np.isnan(dispersion), own_dispersion, dispersion), unused > 0)
    result = forecast.predict(prior, count, exposure, next_exposure[chosen], probability[chosen])
    basis = np.where(backs_others, "subtree", np.where(kits > 0, "pooled", "too_few"))
    figures = (
        *(result.stock, result.mean, result.variance, result.dispersion, result.own_weight),
        *(shape, result.prior_exposure, next_exposure[chosen], kits.astype(int), basis),
    )
    rows = zip(*(column.tolist() for column in figures), strict=True)
    return dict(zip(chosen.tolist(), map(Recommendation._make, rows), strict=True))


def _own_history(lines: Lines, demand: Demand, judged: Flags) -> Floats:
    """Three rows: each line's sets used, its exposure, and φ of its own periods."""
    period = demand.fleet.period
    days, set_size = np.array([(line.period_days, line.set_size) for line in lines.all]).T
    parts, found = periods_in(period, days), np.zeros((3, days.size))
    for count in np.unique(parts[judged]):
        chosen = judged & (parts == count)
        pieces, exposures = demand.by_period(edges_of(period, count))
        sets, exposures = pieces[chosen] / set_size[chosen, None], exposures[chosen]
        found[:, chosen] = (
            sets.sum(axis=1),
            exposures.sum(axis=1),
            forecast.dispersion(*forecast.pearson(sets, exposures)),
        )
    return found
