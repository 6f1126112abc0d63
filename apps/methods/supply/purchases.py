"""Choosing among a frontier's steps: for a budget, or for a saving. Spare pieces are used before any is bought."""

import numpy as np

from .._checks import Floats
from .._groups import Ints, firsts, ratio, running_total
from .frontier import Frontier

# Hours a year that a piece must save to be moved, or to be bought merely because the budget allows it.
WORTH_MOVING, WORTH_BUYING = 0.5, 0.1
# How far from the last step of the best order the search for a closer fit goes.
SEARCHED = 300


class Purchases:
    """The steps in the order to take them. `cost` is what each takes from the budget."""

    def __init__(self, frontier: Frontier, part: Ints, spare: Floats, spare_price: Floats) -> None:
        """`part` numbers each store's part. By that number, `spare` pieces are at hand, worth `spare_price` each."""
        self._frontier = frontier
        order = np.argsort(part[frontier.store], kind="stable")
        of_part, pieces, saving = part[frontier.store[order]], frontier.pieces[order], frontier.saving[order]
        bought = running_total(of_part, pieces) > spare[of_part]
        owed = running_total(of_part, frontier.cost[order]) - (spare * spare_price)[of_part]
        owed = np.where(bought, np.maximum(owed, 0), 0)
        cost = np.maximum(np.where(firsts(of_part), owed, np.diff(owed, prepend=0)), 0)
        worth = saving / np.where(cost > 0, cost, frontier.cost[order])
        worth[(cost == 0) & (ratio(saving, pieces, np.inf) >= WORTH_MOVING)] = np.inf
        # A part's steps must stay in their order, so none ranks above the one before it.
        by_worth = np.argsort(-worth, kind="stable")
        rank = np.empty_like(by_worth)
        rank[by_worth] = np.arange(rank.size)
        rank = np.maximum.accumulate(rank + of_part * rank.size) - of_part * rank.size
        best = np.argsort(rank, kind="stable")
        self._step, self.cost, self.saving = order[best], cost[best], saving[best]
        # Hours a year for a unit of cost. It never rises along the steps.
        self.worth: Floats = worth[by_worth[rank[best]]]
        # Parts with spare pieces share them between their trees, so the whole part keeps its order.
        self._chain = np.where(spare[of_part] > 0, -1 - of_part, frontier.store[order])[best]
        # How many steps from the start only move pieces.
        self.free = int((rank < np.isinf(worth).sum()).sum())
        self._worthwhile = (ratio(saving, pieces, np.inf) >= WORTH_BUYING)[best]
        self._saved = np.append(0, np.cumsum(self.saving))

    def stock(self, taken: Ints) -> Floats:
        return self._frontier.stock(self._step[taken])

    def after(self, taken: Ints) -> Floats:
        return self._frontier.after(self._step[taken])

    def first(self, count: int) -> Ints:
        return np.arange(count)

    def needed(self, saving: float) -> int:
        """How many steps from the start save that much; all of them if none do."""
        return min(int(np.searchsorted(self._saved, saving * (1 - 1e-12))), self.cost.size)

    def within(self, budget: float) -> Ints:
        """The best steps that the budget pays for, and later ones that fit what is left."""
        taken, left, closed = [], budget + 1e-13 * abs(budget), set[int]()
        steps = zip(self._chain.tolist(), self.cost.tolist(), self._worthwhile.tolist(), strict=True)
        for step, (chain, cost, worthwhile) in enumerate(steps):
            if cost > max(left, 0) or not worthwhile:
                closed.add(chain)
            elif chain not in closed:
                taken.append(step)
                left -= cost
        return np.array(taken, np.int64)

    def cheapest(self, saving: float) -> Ints:
        """Steps that save that much. The last of the best order overshoots, so smaller ones are tried in its place."""
        count = self.needed(saving)
        if count <= self.free or self._saved[count] < saving * (1 - 1e-12):
            return self.first(max(count, self.free))
        options, extra, closed = [], list[int](), set[int]()
        lacking = saving * (1 - 1e-12) - self._saved[count - 1]
        for step in range(count - 1, min(count + SEARCHED, self.cost.size)):
            if self._chain[step] in closed:
                continue
            if self.saving[step] < lacking:
                extra.append(step)
                lacking -= self.saving[step]
                continue
            closed.add(self._chain[step])
            options.append(self._trimmed(count - 1, [*extra, step], self.saving[step] - lacking))
            if len(options) == 10:
                break
        return min(options, key=lambda taken: self.cost[taken].sum())

    def _trimmed(self, count: int, extra: list[int], slack: float) -> Ints:
        """The first `count` steps and the extra ones, without those that the slack makes needless."""
        start = max(count - SEARCHED, self.free)
        kept, closed = [], set[int]()
        steps = [*range(start, count), *extra][::-1]
        for step, chain, saving in zip(steps, self._chain[steps].tolist(), self.saving[steps].tolist(), strict=True):
            if chain not in closed and saving <= slack:
                slack -= saving
            else:
                kept.append(step)
                closed.add(chain)
        return np.append(np.arange(start), np.array(kept[::-1], np.int64))
