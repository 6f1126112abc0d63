"""Surplus goes to short lines before anything is bought: from their warehouses first, then from the nearest kits."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine.kits import WAREHOUSE
from apps.core.arrays import Flags, Floats, Ints, pair, sums, unpair
from apps.units.tree import Tree

from .neighbours import Surplus
from .rows import Place, Transfer
from .stock_positions import StockPositions


class Made(NamedTuple):
    """The transfers made. `taker` is a position among the plan's lines, and `giver` among the givers."""

    taker: Ints
    giver: Ints
    pieces: Ints

    @classmethod
    def joined(cls, rounds: list[Ints]) -> "Made":
        """All the rounds' transfers, sorted by taker and then in the order of drawing."""
        taker, giver, pieces = np.hstack(rounds)
        keys, first, key = np.unique(pair(taker, giver), True, True)
        order = np.lexsort((first, unpair(keys)[0]))
        return cls(*unpair(keys[order]), sums(key, pieces, keys.size).astype(np.int64)[order])


class Routes:
    """Who draws on whom, among lines of these units and parts."""

    def __init__(self, tree: Tree, unit_id: Ints, part: Ints, is_warehouse: Flags) -> None:
        self._chains, self._part = _chains(tree, unit_id), part
        self._warehouse_of = np.where(is_warehouse, unit_id, -1)

    def draws(self, takers: Ints, short: Ints, givers: Ints, spare: Ints) -> Iterator[Made]:
        """Takers and givers come in their turn. `short` and `spare` are by line, and are used up."""
        for from_warehouses in (True, False):
            for unit in self._chains[::-1]:
                takers, givers = takers[short[takers] > 0], givers[spare[givers] > 0]
                if not (takers.size and givers.size):
                    return
                giving: Flags = (self._warehouse_of == unit) if from_warehouses else (unit > 0)
                asking, offering = takers[unit[takers] > 0], givers[giving[givers]]
                if asking.size and offering.size:
                    asked, offered = (pair(unit[each], self._part[each]) for each in (asking, offering))
                    taker, giver, pieces = _matched(asked, short[asking], offered, spare[offering])
                    np.subtract.at(short, asking[taker], pieces)
                    np.subtract.at(spare, offering[giver], pieces)
                    yield Made(asking[taker], offering[giver], pieces)


class Moves:
    """The stock as transfers change it. Givers are the plan's lines, then those elsewhere that have a surplus."""

    def __init__(self, own: StockPositions, elsewhere: Surplus | None) -> None:
        self._own, self._elsewhere, advice = own, elsewhere, own.advice
        self._rows = np.concatenate([advice.lines.rows, elsewhere.rows]) if elsewhere else advice.lines.rows
        self._spare_elsewhere = elsewhere.spare.copy() if elsewhere else np.zeros(0)
        self.part: Ints = self._rows["part"].copy()
        tree = elsewhere.tree if elsewhere else own.analysis.scope.tree
        self._routes = Routes(tree, self._rows["unit_id"], self.part, self._rows["store"] == WAREHOUSE)
        self._urgent = np.lexsort(
            (np.nan_to_num(advice.sufficiency_on_hand), advice.lines.is_warehouse, -advice.lacking)
        )
        self.position, self._free = own.position.copy(), own.free.copy()
        self._rounds = [np.zeros((3, 0), np.int64)]
        # By line: what a plan above the regions brings in and sends out. It lists those transfers itself.
        self.brought = self._sent = np.zeros(own.position.size)

    def copy(self) -> "Moves":
        other = copy(self)
        for name in ("position", "_free", "_spare_elsewhere", "_rounds"):
            setattr(other, name, getattr(self, name).copy())
        vars(other).pop("made", None)
        return other

    def spare(self, keep: Floats) -> Floats:
        """What every giver can spare if the plan's lines keep this much."""
        return np.append(np.floor(np.minimum(self._free, self.position - keep)).clip(0), self._spare_elsewhere)

    def fill(self, wanted: Floats, keep: Floats) -> None:
        """Brings lines towards the position that they want. The most urgent draws first, on the largest surplus."""
        spare = self.spare(np.maximum(keep, wanted)).astype(np.int64)
        short = np.ceil(wanted - self.position).clip(0).astype(np.int64)
        for made in self._routes.draws(self._urgent, short, np.argsort(spare, kind="stable")[::-1], spare):
            self._move(made)

    def across_regions(self, brought: Floats, sent: Floats) -> "Moves":
        other = self.copy()
        other.brought, other._sent = brought, sent
        other.position += brought - sent
        other._free -= sent
        return other

    def _move(self, made: Made) -> None:
        count = self.position.size
        taken, given = sums(made.taker, made.pieces, count), sums(made.giver, made.pieces, self.part.size)
        self.position += taken - given[:count]
        self._free -= given[:count]
        self._spare_elsewhere -= given[count:]
        self._rounds.append(np.array(made))

    @cached_property
    def made(self) -> Made:
        """The transfers made. Read it only once the moves are finished."""
        return Made.joined(self._rounds)

    def transfers(self, chosen: Ints) -> list[Transfer]:
        """The transfers at these positions in `made`."""
        made, own, elsewhere, count = self.made, self._own, self._elsewhere, self.position.size
        before = np.append(own.position, elsewhere.position) if elsewhere else own.position - self._sent
        below = before - sums(made.giver, made.pieces, before.size) < self._rows["norm"]
        givers = np.unique(made.giver[chosen])
        places: list[Place] = own.places(givers[givers < count])
        places += elsewhere.places(givers[givers >= count] - count) if elsewhere else []
        rows = (np.searchsorted(givers, made.giver[chosen]), made.pieces[chosen], below[made.giver[chosen]])
        return [Transfer(places[at], *rest) for at, *rest in zip(*(each.tolist() for each in rows), strict=True)]


def _chains(tree: Tree, unit_id: Ints) -> Ints:
    """Depths × lines: the units from the top down to the line's own, and then 0."""
    units, unit = np.unique(unit_id, return_inverse=True)
    chains = [[above.pk for above in tree.upwards(pk)][::-1] for pk in units.tolist()]
    table = np.zeros((max(map(len, chains), default=0), units.size), np.int64)
    for index, chain in enumerate(chains):
        table[: len(chain), index] = chain
    return table[:, unit]


def _matched(taker_pool: Ints, short: Ints, giver_pool: Ints, spare: Ints) -> tuple[Ints, Ints, Ints]:
    """In each pool, takers in turn draw on givers in turn. Gives the taker, the giver and the pieces of each draw.

    The pieces that change hands are laid end to end, and a draw ends wherever a taker is filled or a giver is empty.
    """
    pools, pool = np.unique(np.append(taker_pool, giver_pool), return_inverse=True)
    # Narrow numbers sort several times quicker.
    narrow = np.min_scalar_type(pools.size)
    sides = ((pool[: short.size], short), (pool[short.size :], spare))
    totals = [sums(of, pieces, pools.size).astype(np.int64) for of, pieces in sides]
    moved = np.minimum(*totals)
    orders, ends = [], []
    for (of, pieces), total in zip(sides, totals, strict=True):
        orders.append(order := np.argsort(of.astype(narrow), kind="stable"))
        within = np.cumsum(pieces[order]) - (np.cumsum(total) - total)[of[order]]
        ends.append((np.cumsum(moved) - moved)[of[order]] + np.minimum(within, moved[of[order]]))
    edges = np.unique(np.concatenate([[0], *ends]))
    taker, giver = (order[np.searchsorted(end, edges[1:])] for order, end in zip(orders, ends, strict=True))
    return taker, giver, np.diff(edges)
