"""The stocks of a network that no other beats on both cost and waiting, found Sherbrooke's way.

A warehouse's best stock does not rise steadily with the budget, so pieces cannot be added one at a time. Each of its
stocks is paired with each efficient stock of the stores that it backs, and only the convex hull of the pairs is kept.
That hull is in turn the efficient stocks that the warehouse above it pairs with.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Floats
from .._groups import Ints, firsts, numbered, ratio, running_total, total
from .network import Draw, Network

# The pairs that are tried at one depth. Where there are more, both stocks are tried in strides.
MOST_PAIRS, FEWEST_TRIES, MOST_TRIES = 100_000, 10, 200
# In ranking the stores under one warehouse, this is taken as the chance that those above them are empty.
ASSUMED_EMPTY = 0.1
# Hours a year. A step that saves less is not worth listing.
NEGLIGIBLE = 1e-3
# The columns of a table of stocks; the fields of `Draw` follow them.
COST, PIECES, WAITING, DRAW = 0, 1, 2, slice(3, None)


class _Hulls(NamedTuple):
    """The efficient stocks of the stores at one depth, each store's from its cheapest."""

    store: Ints
    stock: Floats
    # How many of the steps below the store go with that stock.
    steps_below: Ints
    table: Floats
    loss: Floats

    def steps(self, group: Ints) -> Ints:
        """The rows that follow another of their store, by group and then the greatest saving for its cost first."""
        rows = np.flatnonzero(~firsts(self.store))
        worth = (self.loss[rows - 1] - self.loss[rows]) / (self.table[rows, COST] - self.table[rows - 1, COST])
        return rows[np.lexsort((-worth, group[rows]))]


class Frontier:
    """Steps from the stock that is `held`, the best first. Each belongs to the topmost `store` of one tree."""

    def __init__(self, network: Network, held: Floats, price: Floats) -> None:
        """A store whose `price` is 0 keeps what it holds."""
        self._network, self._held, self._price = network, held, price
        self._depths: list[tuple[_Hulls, Ints]] = []
        for stores in network.levels:
            hulls = self._hulls(stores)
            self._depths.append((hulls, hulls.steps(network.parent[hulls.store])))
        top, rows = self._depths[-1]
        self.store: Ints = top.store[rows]
        self.cost, self.pieces, added = (top.table[rows] - top.table[rows - 1])[:, :3].T
        self.saving: Floats = -added
        self.waiting_hours = float(top.table[firsts(top.store), WAITING].sum())

    def stock(self, steps: Ints) -> Floats:
        """After these steps. A tree must not skip one of its own."""
        count, stock = self._held.size, self._held.copy()
        taken = np.bincount(self.store[steps], minlength=count)
        for depth in range(len(self._depths) - 1, -1, -1):
            hulls = self._depths[depth][0]
            rows = np.flatnonzero(firsts(hulls.store))
            rows += taken[hulls.store[rows]]
            stock[hulls.store[rows]] = hulls.stock[rows]
            if depth:
                below, order = self._depths[depth - 1]
                wanted, parent = np.zeros(count, np.int64), self._network.parent[below.store[order]]
                wanted[hulls.store[rows]] = hulls.steps_below[rows]
                rank = np.arange(order.size) - np.searchsorted(parent, parent)
                taken = np.bincount(below.store[order[rank < wanted[parent]]], minlength=count)
        return stock

    def _below(self, stores: Ints, tries: int) -> tuple[Ints, Ints, Floats]:
        """The efficient stocks under each store: the store, the number of steps, and the table."""
        network = self._network
        start = np.pad(network.own_draw, ((0, 0), (DRAW.start, 0)))
        if not self._depths:
            return stores, np.zeros(stores.size, np.int64), start[stores]
        hulls, order = self._depths[-1]
        first, parent = firsts(hulls.store), network.parent[hulls.store[order]]
        start += network.gathered(hulls.store[first], hulls.table[first])
        added = running_total(parent, hulls.table[order] - hulls.table[order - 1])
        owner, steps = _strides(np.bincount(parent, minlength=network.parent.size)[stores], tries)
        rows = np.where(steps > 0, np.searchsorted(parent, stores[owner]) + steps, 0)
        return stores[owner], steps, start[stores[owner]] + np.pad(added, ((1, 0), (0, 0)))[rows]

    def _hulls(self, stores: Ints) -> _Hulls:
        network = self._network
        backing = np.isin(stores, network.parent).sum()
        tries = int(np.clip(np.sqrt(MOST_PAIRS / max(backing, 1)), FEWEST_TRIES, MOST_TRIES))
        store, steps, table = self._below(stores, tries)
        size, draw = network.set_size[store], Draw(*table[:, DRAW].T)
        mean, variance = network.asked(store, draw)
        most = (mean + 4 * np.sqrt(variance) + 3 * ratio(variance, mean)) / size
        # Stock in a kit that stops nothing can still spare the warehouse above it for those that do.
        useful = (self._price[store] > 0) & (network.behind.stopping[np.maximum(network.parent[store], 0)] > 0)
        useful = np.where(network.parent[store] >= 0, useful, (self._price[store] > 0) & (draw.failures > 0))
        row, sets = _strides(np.ceil(most - self._held[store] // size).clip(0).astype(np.int64) * useful, tries)
        store, steps, table, size = store[row], steps[row], table[row], size[row]
        stock = np.where(sets > 0, (self._held[store] // size + sets) * size, self._held[store])
        outcome, table[:, DRAW] = network.serve(store, stock, Draw(*table[:, DRAW].T))
        bought = stock - self._held[store]
        table[:, :3] += np.column_stack([bought * self._price[store], bought, outcome.waiting_hours])
        assumed = ASSUMED_EMPTY * (network.hours_above - network.further_hours)[store]
        loss = table[:, WAITING] + assumed * outcome.failures_missed
        kept = _lower_hulls(store, table[:, COST], loss)
        return _Hulls(store[kept], stock[kept], steps[kept], table[kept], loss[kept])


def _strides(most: Ints, tries: int) -> tuple[Ints, Ints]:
    """For each entry, at most `tries` + 1 whole numbers from 0 to its `most`, the small ones closer together."""
    count = np.minimum(most, tries)
    owner, place = numbered(count + 1)
    return owner, place + np.rint((most - count)[owner] * (place / tries) ** 2).astype(np.int64)


def _lower_hulls(group: Ints, cost: Floats, loss: Floats) -> Ints:
    """The rows on each group's lower convex hull, from its cheapest for as long as the loss falls."""
    rows = np.lexsort((loss, cost, group))
    # Ranks stand in for the losses, so that one running minimum serves all the groups.
    rank = np.argsort(np.argsort(loss[rows], kind="stable")) - group[rows] * rows.size
    rows = rows[rank <= np.minimum.accumulate(rank)]
    while True:
        first, spent, saved = firsts(group[rows]), np.diff(cost[rows], prepend=0), -np.diff(loss[rows], prepend=0)
        worth = np.where(first, np.inf, ratio(saved, spent, np.inf))
        above = ~first & ~np.append(first[1:], True) & (np.append(worth[1:], 0) > worth)
        if not above.any():
            break
        rows = rows[~above]
    worthless = ~first & (saved < NEGLIGIBLE) & (worth < np.inf)
    ahead = total(group[rows], saved * ~first, group.max(initial=0) + 1)[group[rows]]
    ahead -= running_total(group[rows], saved * ~first)
    return rows[~(worthless & (ahead < NEGLIGIBLE))]
