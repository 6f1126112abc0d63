"""Recommended stock for every kit line."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.methods import forecast

from .arrays import Flags, Floats
from .demand import Demand
from .lines import Lines

MAX_PERIODS = 36


class Recommendation(NamedTuple):
    """Next period's demand and the stock that covers it, in sets."""

    sets: int
    mean: float
    variance: float
    dispersion: float


def recommend(
    lines: Lines, demand: Demand, judged: Flags, next_exposure: Floats, probability: Floats
) -> dict[int, Recommendation]:
    """By the line's position, for those that are `judged`."""
    period = demand.fleet.period
    days, set_size = np.array([(line.period_days, line.set_size) for line in lines.all]).reshape(-1, 2).T
    # Equal parts of about one replenishment period: a sliver left over would pass for a burst.
    parts = np.rint((period.end - period.start) / (days * clock.DAY)).clip(1, MAX_PERIODS).astype(int)
    found: dict[int, Recommendation] = {}
    for count in np.unique(parts[judged]):
        chosen = np.flatnonzero(judged & (parts == count))
        pieces, exposures = demand.by_period(np.linspace(period.start, period.end, count + 1).astype(np.int64))
        counts = pieces[chosen] / set_size[chosen, None]
        result = forecast.from_own_history(counts, exposures[chosen], next_exposure[chosen], probability[chosen])
        rows = zip(*(c.tolist() for c in (result.stock, result.mean, result.variance, result.dispersion)), strict=True)
        found.update(zip(chosen.tolist(), map(Recommendation._make, rows), strict=True))
    return found
