"""Sharing a budget or a Kг among regions, so that the last hryvnia saves as much waiting in each of them.

A region's steps are gathered on rungs by what they save for their cost. The rungs are the same everywhere, so a
write in one region moves only its own share and that of the region which takes the remainder.
"""

import math
from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, sums

from .allocating import Allocator
from .answer import Goal
from .outlook import Spot
from .search import Search

# Steps on one rung differ in worth by less than a tenth.
RUNGS_TO_DOUBLE = 8
# Repairs, slow deliveries, waiting and parts that stop nothing are paid for in turn, each on this many rungs.
_TIER = 1000
# The hours a year that a hryvnia saves at each point of the curve.
CURVE_WORTHS = 10 ** np.arange(1, -7, -0.4)
# A Kг in an address is rounded down to so many digits.
_DIGITS = 9


def curve_of(search: Search) -> tuple[Ints, list[Spot]]:
    """The steps that are worth each of `CURVE_WORTHS`, between none and all, and what comes of them."""
    worth = search.purchases.worth
    counts = np.array([search.purchases.free, *np.searchsorted(-worth, -CURVE_WORTHS, "right"), worth.size])
    spots = {count: search.spot(count) for count in set(counts.tolist())}
    return counts, [spots[count] for count in counts.tolist()]


class Rungs(NamedTuple):
    """What a region can take on each rung that it uses, the best first; and how much of that its first step is."""

    rung: Ints
    amount: Floats
    first: Floats

    @classmethod
    def of(cls, rung: Ints, amount: Floats) -> "Rungs":
        rungs, first, of_step = np.unique(rung[amount > 0], True, True)
        return cls(rungs, sums(of_step, amount[amount > 0], rungs.size), amount[amount > 0][first])


def _rung(tier: int, dearness: Floats) -> Ints:
    steps = np.floor(RUNGS_TO_DOUBLE * np.log2(dearness.clip(1e-15, 1e15)))
    return (steps + _TIER * tier + _TIER // 2).astype(np.int64)


def _by_worth(worth: Floats) -> Ints:
    return _rung(2, 1 / worth.clip(1e-15))


class Hull(NamedTuple):
    """What money can do in one region."""

    curve: list[Spot]
    # Hryvnias, in the order in which a budget spends them.
    spending: Rungs
    # The assets that are modelled, and what each rung adds to the sum of their Kг.
    assets: int
    gains: Rungs
    # Its Kг does not show what it buys, so its share of a Kг is given in money.
    backs_regions: bool

    @classmethod
    def of(cls, allocator: Allocator, assets: int, backs_regions: bool) -> "Hull":
        purchases = allocator.search.purchases
        counts, curve = curve_of(allocator.search)
        repairs, deliveries, idle = map(np.sort, allocator.apart_from_the_search())
        bought = purchases.within(math.inf)
        rungs = (_rung(0, repairs), _rung(1, deliveries), _by_worth(purchases.worth[bought]), _rung(3, idle))
        spending = Rungs.of(np.concatenate(rungs), np.concatenate([repairs, deliveries, purchases.cost[bought], idle]))
        # Between two points of the curve, Kг rises in step with the hours saved.
        saved = np.append(0, np.cumsum(purchases.saving.clip(0)))
        modelled = np.maximum.accumulate([spot.modelled or 0 for spot in curve])
        gained = np.diff(np.interp(saved, saved[counts], modelled)) * assets * (not backs_regions)
        gains = Rungs.of(_by_worth(purchases.worth), gained)
        return cls(curve, spending, assets, gains, backs_regions)


def _in_order(several: list[Rungs]) -> list[tuple[int, int, float, float]]:
    """The rung, the region, the amount and its first step."""
    rows = (zip(*(column.tolist() for column in each), strict=True) for each in several)
    return sorted((rung, region, amount, first) for region, found in enumerate(rows) for rung, amount, first in found)


def of_budget(hulls: list[Hull], budget: float) -> list[Goal]:
    """Shares the budget between the regions. The shares never add up to more than the budget."""
    kopecks, left, closed = [0] * len(hulls), math.floor(round(budget * 100, 4)), list[int]()
    for _number, region, amount, first in _in_order([hull.spending for hull in hulls]):
        if region in closed:
            continue
        if (cost := round(100 * amount)) <= left:
            kopecks[region] += cost
            left -= cost
        elif round(100 * first) <= left:
            closed = [region]
            break
        else:
            closed.append(region)
    if closed:
        kopecks[closed[0]] += left
    return [Goal(budget=each / 100) for each in kopecks]


def of_target(hulls: list[Hull], target: float) -> list[Goal] | None:
    """The regions' targets average to at least this one. None if no purchase reaches it."""
    start = [hull.curve[0].modelled or 0 for hull in hulls]
    lacking = sum(hull.assets * (target + 10**-_DIGITS - at) for hull, at in zip(hulls, start, strict=True))
    gained, reached = [0.0] * len(hulls), 2 * _TIER - 1
    for rung, region, amount, _first in _in_order([hull.gains for hull in hulls]):
        if lacking > 0:
            gained[region] += min(amount, lacking)
            lacking, reached = lacking - amount, rung
    if lacking > 0:
        return None

    def share(hull: Hull, at: float, gain: float) -> Goal:
        if gain:
            return Goal(target=math.floor((at + gain / hull.assets) * 10**_DIGITS) / 10**_DIGITS)
        paid = hull.spending.rung <= (reached if hull.backs_regions else 2 * _TIER - 1)
        return Goal(budget=round(float(hull.spending.amount[paid].sum()), 2))

    return list(map(share, hulls, start, gained))
