"""Transfers between regions, once each has made its own: from the warehouses above first, then from the nearest."""

from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, sums
from apps.units.tree import Tree

from .allocating import Allocator
from .search import Allocation
from .stock_positions import StockPositions
from .transfers import Made, Routes

_BID = np.dtype(
    [(name, np.int32) for name in ("id", "unit_id", "part", "owed", "buy", "short", "spare", "idle", "last")]
    + [("is_warehouse", bool)]
    + [(name, np.float64) for name in ("price", "chance", "above_norm")]
)


def bids(positions: StockPositions, allocator: Allocator, found: Allocation) -> np.ndarray:
    """A row for each line that would take or give something.

    It would take what its repairs are `owed`, what it would `buy`, and what it is then still `short` of. It gives
    what is `spare` to save a purchase, and what is `idle` to any short line. A warehouse above the regions gives a
    repair even its `last` pieces.
    """
    lines, moves = positions.analysis.lines, found.moves
    rows = np.zeros(lines.size, _BID)
    rows["id"], rows["unit_id"], rows["part"] = lines.id, lines.unit_id, lines.part
    rows["is_warehouse"], rows["price"] = lines.is_warehouse, positions.price
    rows["chance"] = np.nan_to_num(positions.advice.sufficiency_on_hand)
    rows["above_norm"] = moves.position - lines.column("norm")
    rows["owed"] = np.ceil(-moves.position).clip(0) * positions.counted
    rows["buy"], rows["short"] = found.buy, allocator.still_short(found)
    rows["spare"] = allocator.pooled(found)
    rows["idle"] = np.minimum(allocator.surplus(found), rows["spare"]) * (rows["short"] == 0)
    rows["last"] = moves.spare(np.zeros(lines.size)) * lines.is_warehouse * positions.analysis.scope.alone
    return rows[sum(rows[name] for name in ("owed", "buy", "short", "spare", "last")) > 0]


class Balance(NamedTuple):
    """What one region's lines take from outside it and give away, by line id."""

    line: Ints
    taken: Floats
    given: Floats


class Exchange:
    """`made` counts in `rows`, which are all the regions' bids. `region` is a position among the regions."""

    def __init__(self, tree: Tree, by_region: list[np.ndarray]) -> None:
        self.rows = rows = np.concatenate(by_region)
        self.region = np.repeat(np.arange(len(by_region)), [each.size for each in by_region])
        routes = Routes(tree, rows["unit_id"], rows["part"], rows["is_warehouse"])
        owed, buy, short, spare, last = (rows[x].astype(np.int64) for x in ("owed", "buy", "short", "spare", "last"))
        urgent = np.lexsort((rows["id"], rows["chance"], rows["is_warehouse"], -owed))
        # The order of the givers is settled once, so that a write disturbs the transfers of few other regions.
        fullest = np.lexsort((rows["id"], -spare))
        rounds, taken, given = [np.zeros((3, 0), np.int64)], np.zeros_like(buy), np.zeros_like(buy)
        for wanted, offered in ((owed, spare), (owed, last), (buy, spare), (buy + short, rows["idle"])):
            for made in routes.draws(
                urgent, (wanted - taken).clip(0) * (given == 0), fullest, (offered - given).clip(0)
            ):
                rounds.append(np.array(made))
                np.add.at(taken, made.taker, made.pieces)
                np.add.at(given, made.giver, made.pieces)
        self.made, self._taken, self.given = Made.joined(rounds), taken, given
        self.across = int(self.made.pieces @ (self.region[self.made.taker] != self.region[self.made.giver]))
        self.replaced_cost = round(float(np.minimum(taken, buy) @ rows["price"]), 2)
        # What it costs to make good the warehouses that gave repairs more than their surplus.
        self.rebought_cost = round(float((given - spare).clip(0) @ rows["price"]), 2)

    def balance(self, region: int) -> Balance:
        chosen = np.flatnonzero((self.region == region) & (self._taken + self.given > 0))
        taken, given = (each[chosen].astype(np.float64) for each in (self._taken, self.given))
        return Balance(self.rows["id"][chosen].astype(np.int64), taken, given)

    def draws_of(self, region: int) -> Ints:
        """Positions in `made` of what the region takes."""
        return np.flatnonzero(self.region[self.made.taker] == region)


def saving(tree: Tree, by_region: list[np.ndarray]) -> float:
    """What the exchange takes off the cost of a plan that buys all that repairs lack.

    Who gets a piece matters only where a part's prices differ, or a warehouse may give a repair its last.
    """
    rows = np.concatenate(by_region)
    parts, part = np.unique(rows["part"], return_inverse=True)
    buying, price = rows["buy"] > 0, np.zeros(parts.size)
    price[part[buying]] = rows["price"][buying]
    differs = buying & (rows["price"] != price[part])
    buy, spare, owed, last, odd = (
        sums(part, each, parts.size) for each in (rows["buy"], rows["spare"], rows["owed"], rows["last"], differs)
    )
    plain = (odd == 0) & (owed * last == 0)
    rest = Exchange(tree, [rows[~plain[part]]])
    return float(np.minimum(buy, spare) @ (price * plain)) + rest.replaced_cost - rest.rebought_cost
