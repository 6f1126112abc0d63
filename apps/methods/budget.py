"""Spending a budget on spares: Sherbrooke's marginal analysis."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, stockout
from ._checks import Floats

Ints = NDArray[np.int64]
# A piece that removes less than this share of its line's waiting is not worth listing.
NEGLIGIBLE = 1e-7
# A line that uses more pieces than this in a period is stocked several at a time.
MAX_RUNGS = 5_000


@dataclass(frozen=True)
class Ladder:
    """Every purchase worth making, the greatest saving for its money first. The last four have an entry a rung."""

    held: Ints
    waiting_hours: float
    line: Ints
    pieces: Ints
    price: Floats
    saving: Floats

    def stock(self, rungs: slice | NDArray[np.bool_] | Ints) -> Ints:
        """Each line's stock after these purchases."""
        return self.held + np.bincount(self.line[rungs], self.pieces[rungs], self.held.size).astype(np.int64)

    def affordable(self, budget: float) -> int:
        """How many rungs from the start the budget pays for."""
        return int(np.searchsorted(np.cumsum(self.price), budget * (1 + 1e-13), side="right"))

    def filling(self, budget: float) -> NDArray[np.bool_]:
        """The affordable rungs, and later ones that fit what is left. A line skips none of its own."""
        count = self.affordable(budget)
        taken = np.arange(self.line.size) < count
        left, closed = budget - float(self.price[:count].sum()), set[int]()
        later = count + np.flatnonzero(self.price[count:] <= left)
        for rung, line, price in zip(
            later.tolist(), self.line[later].tolist(), self.price[later].tolist(), strict=True
        ):
            if price > left:
                closed.add(line)
            elif line not in closed:
                taken[rung], left = True, left - price
        return taken


@dataclass(frozen=True)
class Point:
    cost: float
    waiting_hours: float
    ladder: Ladder = field(repr=False, compare=False)
    rungs: int

    @property
    def stock(self) -> Ints:
        # Built on demand: a long curve over many lines would not fit in memory.
        return self.ladder.stock(slice(self.rungs))


def efficient_stocks(demands: ArrayLike, delivery_hours: ArrayLike, prices: ArrayLike, budget: float) -> list[Point]:
    """Returns the stocks that no other beats on both cost and waiting, from no stock up to the budget.

    `demands` are a period's, and so are the hours of waiting.
    """
    mean = np.atleast_1d(_checks.non_negative("demands", demands))
    delivery = _per_line("delivery_hours", _checks.non_negative("delivery_hours", delivery_hours), mean)
    rungs = ladder(mean, mean * delivery, prices)
    count = rungs.affordable(float(_checks.non_negative("budget", budget)))
    costs = np.append(0, np.cumsum(rungs.price[:count]))
    waits = np.maximum(rungs.waiting_hours - np.append(0, np.cumsum(rungs.saving[:count])), 0)
    return [Point(*pair, rungs, index) for index, pair in enumerate(zip(costs.tolist(), waits.tolist(), strict=True))]


def ladder(
    demands: ArrayLike, waiting_hours: ArrayLike, prices: ArrayLike, held: ArrayLike = 0, one_for_one: ArrayLike = False
) -> Ladder:
    """`waiting_hours` is each line's with no stock. For a line replenished one for one, demand is over its resupply."""
    mean = np.atleast_1d(_checks.non_negative("demands", demands))
    weight = _per_line("waiting_hours", _checks.non_negative("waiting_hours", waiting_hours), mean)
    price = _per_line("prices", _checks.positive("prices", prices), mean)
    start = _per_line("held", _checks.whole("held", held), mean).astype(np.int64)
    singly = _per_line("one_for_one", np.asarray(one_for_one, np.float64), mean) != 0

    room = np.where(weight > 0, np.maximum(np.ceil(mean + 6 * np.sqrt(mean) + 6) - start, 0), 0)
    step = np.maximum(np.ceil(room / MAX_RUNGS), 1).astype(np.int64)
    counts = np.ceil(room / step).astype(np.int64)
    line = np.repeat(np.arange(mean.size), counts)
    nth = np.arange(line.size) - (np.cumsum(counts) - counts)[line]
    first = stockout.share(start, mean, singly)
    after = stockout.share(start[line] + (nth + 1) * step[line], mean[line], singly[line])
    fall = np.where(nth == 0, first[line], np.roll(after, 1)) - after
    line, fall = line[fall > NEGLIGIBLE], fall[fall > NEGLIGIBLE]
    saving, cost = weight[line] * fall, (price * step)[line]
    order = np.argsort(-saving / cost, kind="stable")
    return Ladder(start, float(weight @ first), line[order], step[line[order]], cost[order], saving[order])


def _per_line(name: str, values: Floats, demands: Floats) -> Floats:
    if demands.ndim != 1 or values.shape not in ((), demands.shape):
        raise ValueError(f"demands must be a list, and {name} one number or a list as long")
    return np.broadcast_to(values, demands.shape)
