"""The search for the stock that shortens waiting most for its cost, set up from the plan's lines."""

from typing import NamedTuple

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, sums
from apps.methods.supply import Frontier, Network, Purchases
from apps.methods.supply.purchases import WORTH_BUYING

from .outlook import Outlook, Spot
from .quotas import Claims, Quota, on_rungs
from .stock_positions import StockPositions
from .transfers import Moves

# The kept search is made anew once this share of the stores has to be searched again.
MOST_MOVED = 0.15


class Allocation(NamedTuple):
    """What a plan does, by line. `norm` is the stock that it means a line to keep, or NaN where it has no view."""

    moves: Moves
    buy: Floats
    norm: Floats
    # What each line holds on to when the surplus is shared out by quotas. Only a search gives it.
    keep: Floats | None = None

    @property
    def stock(self) -> Floats:
        return self.moves.position + self.buy


class Search:
    """It starts from what is `settled`, and may rearrange or buy for the lines that are `open`."""

    def __init__(
        self,
        positions: StockPositions,
        outlook: Outlook,
        network: Network,
        settled: Allocation,
        is_open: Flags,
        reserved: Floats,
        quota: Quota | None = None,
    ) -> None:
        """`reserved` is the part of each line's position that will be gone before a delivery."""
        self._positions, self._outlook, self._settled = positions, outlook, settled
        self._open, self._reserved = is_open, reserved
        # Where a warehouse's stock does most good is for the search to say, unless regions count on that stock.
        movable = positions.analysis.lines.is_warehouse & (not positions.analysis.scope.alone)
        self._keep = np.where(is_open & positions.planned & movable, reserved, positions.keep)
        spare = settled.moves.spare(np.where(settled.buy > 0, np.inf, self._keep))
        self.start = np.maximum(settled.stock - reserved - spare[: reserved.size], 0)
        parts, number = np.unique(np.append(outlook.parts, settled.moves.part), return_inverse=True)
        of_entry, of_giver = np.split(number, [outlook.parts.size])
        self._parts, self._part_of_line = parts.astype(np.int64), of_giver[: is_open.size]
        cheapest = np.full(parts.size, np.inf)
        np.minimum.at(cheapest, of_giver[: is_open.size][is_open], positions.price[is_open])
        held, price = outlook.by_entry(self.start), outlook.by_entry(positions.price * is_open)
        earlier = outlook.kept(
            ("search", network is outlook.network),
            lambda: Frontier(network, held, price).searched,
            network.fingerprint,
            lambda searched: bool(searched.differs(network, held, price).sum() <= MOST_MOVED * held.size),
        )
        self._frontier = frontier = Frontier(network, held, price, earlier)
        self._spare = sums(of_giver, spare, parts.size)
        free = self._spare if quota is None else quota.of(self._parts)
        self.purchases = Purchases(frontier, of_entry, free, np.nan_to_num(cheapest, posinf=0))
        self.waiting_at_start = frontier.waiting_hours
        self.settled_cost = float(settled.buy @ positions.price)

    def stock(self, steps: Ints) -> Floats:
        """The stock on the shelves, without any surplus that stays where it is."""
        return np.where(self._open, self._outlook.by_line(self.purchases.stock(steps)), self.start)

    def spot(self, count: int) -> Spot:
        """Returns the spot that the first `count` steps reach."""
        cost = self.settled_cost + float(self.purchases.cost[:count].sum())
        return self._outlook.spot_with(cost, *self.purchases.after(self.purchases.first(count))[1:])

    def claims(self, owed: Floats) -> Claims:
        """The claims on a whole country's surplus. `owed` gives the pieces that repairs lack, by line."""
        frontier, buy, size = self._frontier, self._settled.buy, self._parts.size
        line_part, worthwhile = self._part_of_line, frontier.saving >= WORTH_BUYING * frontier.pieces
        first, cost = (sums(line_part, each, size) for each in (np.maximum(buy, owed), buy * self._positions.price))
        steps = (self._outlook.parts[frontier.store], frontier.pieces, frontier.saving)
        return Claims(self._parts, self._spare, first, cost, *on_rungs(*(each[worthwhile] for each in steps)))

    def cost(self, steps: Ints) -> float:
        return self.settled_cost + float(self.purchases.cost[steps].sum())

    def modelled(self, steps: Ints) -> float | None:
        return self._outlook.spot_with(0, *self.purchases.after(steps)[1:]).modelled

    def allocation(self, steps: Ints) -> Allocation:
        return self.reaching(self.stock(steps))

    def reaching(self, stock: Floats) -> Allocation:
        """The transfers and purchases that give the open lines this stock."""
        settled = self._settled
        moves, wanted = settled.moves.copy(), np.where(self._open, stock + self._reserved, -np.inf) - settled.buy
        moves.fill(wanted, np.where(settled.buy > 0, np.inf, self._keep))
        buy = settled.buy + np.ceil(wanted - moves.position).clip(0)
        norm = np.where(self._open & (self._positions.planned | (buy > 0)), stock, settled.norm)
        return Allocation(moves, buy, norm, np.fmax(np.maximum(self._keep, wanted), norm + self._reserved))
