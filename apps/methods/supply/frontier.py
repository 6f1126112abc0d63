"""The stocks of a network that no other beats on both cost and waiting, found Sherbrooke's way.

A warehouse's best stock does not rise steadily with the budget, so pieces cannot be added one at a time. Each of its
stocks is paired with each efficient stock of the stores that it backs, and only the convex hull of the pairs is kept.
That hull is in turn the efficient stocks that the warehouse above it pairs with.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats
from .._groups import Flags, Ints, firsts, numbered, ratio, running_total, total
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
    empty: Floats
    starved: Floats

    def steps(self, group: Ints) -> Ints:
        """The rows that follow another of their store, by group and then the greatest saving for its cost first."""
        rows = np.flatnonzero(~firsts(self.store))
        worth = (self.loss[rows - 1] - self.loss[rows]) / (self.table[rows, COST] - self.table[rows - 1, COST])
        return rows[np.lexsort((-worth, group[rows]))]


class _Depth(NamedTuple):
    """What outlives the search of one depth's `_Hulls`."""

    store: Ints
    stock: Floats
    steps_below: Ints
    empty: Floats
    starved: Floats
    # Its place among the steps under the store's parent; −1 for a store's first row.
    rank: Ints
    # COST, PIECES, WAITING and the loss. Only the topmost depth has them.
    totals: Floats

    def take(self, rows: Any) -> "_Depth":
        return _Depth(*(column[rows] for column in self))


class Searched(NamedTuple):
    """All that a search found. A later one of the same network repeats it only for the trees that differ."""

    held: Floats
    price: Floats
    depths: list[_Depth]

    def differs(self, network: Network, held: Floats, price: Floats) -> Flags:
        """Tells for each store whether any stock or price in its tree differs from this search's."""
        return network.total_behind((held != self.held) | (price != self.price))[network.top] > 0


class Frontier:
    """Steps from the stock that is `held`, the best first. Each belongs to the topmost `store` of one tree."""

    def __init__(self, network: Network, held: Floats, price: Floats, earlier: Searched | None = None) -> None:
        """A store whose `price` is 0 keeps what it holds."""
        self._network, self._held, self._price = network, held, price
        differs = earlier.differs(network, held, price) if earlier else np.ones(held.size, bool)
        depths = earlier.depths if earlier and not differs.any() else self._search(differs)
        if earlier and differs.any():
            pairs = zip(earlier.depths, depths, strict=True)
            depths = [_joined(old.take(~differs[old.store]), new) for old, new in pairs]
        self.searched, top = Searched(held, price, depths), depths[-1]
        rows = np.flatnonzero(top.rank >= 0)
        added = top.totals[rows] - top.totals[rows - 1]
        best = np.argsort(added[:, -1] / added[:, COST], kind="stable")
        self.store: Ints = top.store[rows[best]]
        self.cost, self.pieces, self.saving = added[best, COST], added[best, PIECES], -added[best, WAITING]
        self.waiting_hours = float(top.totals[top.rank < 0, WAITING].sum())

    def stock(self, steps: Ints) -> Floats:
        """Returns each store's stock after these steps. A tree must not skip one of its own steps."""
        return self.after(steps)[0]

    def after(self, steps: Ints) -> Floats:
        """The stock, and its `empty` and `starved` as in `Outcome`, which the search has worked out already."""
        count = self._held.size
        found, wanted = np.zeros((3, count)), np.zeros(count, np.int64)
        for number, (depth, first, owner, parent, rank) in enumerate(self._downwards):
            taken = np.bincount(owner[rank < wanted[parent]] if number else self.store[steps], minlength=count)
            stores = depth.store[first]
            rows = first + taken[stores]
            found[:, stores] = depth.stock[rows], depth.empty[rows], depth.starved[rows]
            wanted[stores] = depth.steps_below[rows]
        return found

    @cached_property
    def _downwards(self) -> list[tuple[_Depth, Ints, Ints, Ints, Ints]]:
        """Each depth, its stores' first rows, and the store, its parent and the rank of every step."""
        found = []
        for depth in reversed(self.searched.depths):
            owner, rank = depth.store[depth.rank >= 0], depth.rank[depth.rank >= 0]
            found.append((depth, np.flatnonzero(depth.rank < 0), owner, self._network.parent[owner], rank))
        return found

    def _search(self, chosen: Flags) -> list[_Depth]:
        network, found = self._network, []
        below: tuple[_Hulls, Ints] | None = None
        for stores in network.levels:
            backing = np.isin(stores, network.parent).sum()
            tries = int(np.clip(np.sqrt(MOST_PAIRS / max(backing, 1)), FEWEST_TRIES, MOST_TRIES))
            hulls = self._hulls(stores[chosen[stores]], tries, below)
            order = hulls.steps(network.parent[hulls.store])
            below, parent, rank = (hulls, order), network.parent[hulls.store[order]], np.full(hulls.store.size, -1)
            rank[order] = np.arange(order.size) - np.searchsorted(parent, parent)
            is_top = stores is network.levels[-1]
            totals = np.column_stack([hulls.table[:, :3], hulls.loss]) if is_top else np.zeros((rank.size, 0))
            found.append(_Depth(*hulls[:3], hulls.empty, hulls.starved, rank, totals))
        return found

    def _below(self, stores: Ints, tries: int, below: tuple[_Hulls, Ints] | None) -> tuple[Ints, Ints, Floats]:
        """The efficient stocks under each store: the store, the number of steps, and the table."""
        network = self._network
        start = np.pad(network.own_draw, ((0, 0), (DRAW.start, 0)))
        if not below:
            return stores, np.zeros(stores.size, np.int64), start[stores]
        hulls, order = below
        first, parent = firsts(hulls.store), network.parent[hulls.store[order]]
        start += network.gathered(hulls.store[first], hulls.table[first])
        added = running_total(parent, hulls.table[order] - hulls.table[order - 1])
        owner, steps = _strides(np.bincount(parent, minlength=network.parent.size)[stores], tries)
        rows = np.where(steps > 0, np.searchsorted(parent, stores[owner]) + steps, 0)
        return stores[owner], steps, start[stores[owner]] + np.pad(added, ((1, 0), (0, 0)))[rows]

    def _hulls(self, stores: Ints, tries: int, below: tuple[_Hulls, Ints] | None) -> _Hulls:
        network = self._network
        store, steps, table = self._below(stores, tries, below)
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
        return _Hulls._make(
            column[kept] for column in (store, stock, steps, table, loss, outcome.empty, outcome.starved)
        )


def _joined(one: _Depth, other: _Depth) -> _Depth:
    order = np.argsort(np.append(one.store, other.store), kind="stable")
    return _Depth(*(np.concatenate(pair)[order] for pair in zip(one, other, strict=True)))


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
