"""The plan's four questions, each answered with an allocation."""

from functools import cached_property

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, ratio

from .outlook import Outlook
from .quotas import Claims, Quota
from .search import Allocation, Search
from .stock_positions import StockPositions
from .transfers import Moves

# How many times the search for a Kг halves its range.
HALVINGS = 11
# Norms accepted from a plan stay the recommended ones until they leave this many times the promised waiting.
ACCEPTED_DRIFT = 1.1


class Allocator:
    """Open repairs come first in every answer, then transfers, and only then purchases."""

    def __init__(
        self,
        positions: StockPositions,
        outlook: Outlook,
        moves: Moves,
        probability: float | None,
        quota: Quota | None = None,
    ) -> None:
        """Without a `probability`, each line uses its unit's. With a `quota`, surplus is shared across the country."""
        self._quota = quota
        self._positions, self._outlook, advice = positions, outlook, positions.advice
        self.needs = outlook.needs(np.full(advice.norm.size, probability) if probability else advice.probability)
        self.reserved = self.needs.until_delivery * positions.planned
        self.shortfall = np.where(positions.planned, self.needs.shortfall(self.needs.recommended), 0)
        self._covered = np.where(self.shortfall > 0, positions.position + self.shortfall, -np.inf)
        self._keep = np.maximum(positions.keep, (self.needs.recommended + self.reserved) * positions.planned)
        self.stops_assets: Flags = outlook.stops_assets(outlook.network)
        self._open = positions.priced & self.stops_assets
        # A vehicle that stands now takes a warehouse's last piece.
        self._moves = moves
        moves.fill(np.where(positions.counted, 0, -np.inf), np.where(advice.lines.is_warehouse, 0, self._keep))
        self._owed = np.ceil(np.maximum(-moves.position, 0)) * positions.counted

    def _covering(self, lines: Flags) -> Allocation:
        """Brings these lines to the probability, whatever it costs."""
        moves, enough = self._moves.copy(), self.needs.recommended + self.reserved
        # A warehouse that has just given to a repair may be short only now.
        gave = moves.position < np.minimum(self._positions.position, enough)
        wanted = np.where(lines, np.where(gave, enough, self._covered), -np.inf)
        moves.fill(wanted, self._keep)
        buy = np.maximum(np.ceil(wanted - moves.position), self._owed * (moves.position < 0))
        return Allocation(moves, buy, np.where(lines, self.needs.recommended, np.nan))

    @cached_property
    def every_line(self) -> Allocation:
        return self._covering(self._positions.planned)

    def _search(self, settled: Allocation, is_open: Flags, insure: bool = False) -> Search:
        """What a slow delivery will take away is made good first, or the shelf would gain nothing.

        With `insure`, warehouses may also buy the parts that their region has not needed yet.
        """
        moves = settled.moves.copy()
        # A line with no price can gain only by transfers, so it has first call on them.
        unpriced = self.stops_assets & ~self._positions.priced
        moves.fill(
            np.where(is_open, self.reserved, np.where(unpriced, self._covered - settled.buy, -np.inf)), self._keep
        )
        buy = np.where(is_open, np.ceil(self.reserved - moves.position).clip(0), settled.buy)
        positions, network = self._positions, self._outlook.network
        if insure:
            network = self._outlook.with_unused_parts()
            unused = positions.counted & (positions.price > 0) & ~positions.advice.own.grounds.used
            is_open = is_open | (unused & positions.advice.lines.is_warehouse & self._outlook.stops_assets(network))
        settled = settled._replace(moves=moves, buy=buy)
        return Search(positions, self._outlook, network, settled, is_open, self.reserved, self._quota)

    @cached_property
    def search(self) -> Search:
        """A search in which only the priced parts that repairs lack are already settled."""
        return self._search(self._repairs(self._positions.price > 0), self._open, insure=True)

    def _repairs(self, paid: Flags) -> Allocation:
        return Allocation(self._moves, self._owed * paid, np.full(paid.size, np.nan))

    @cached_property
    def recommended_search(self) -> Search:
        return self._search(self._covering(self._positions.planned & ~self._open), self._open)

    def recommended(self) -> Allocation:
        """The cheapest that leaves assets waiting no longer than the probability on every line would."""
        search, positions = self.recommended_search, self._positions
        promised = self._outlook.waiting_one_by_one(np.where(self._open, self.needs.recommended, search.start))
        accepted = np.where(self._open, positions.advice.norm, search.start)
        is_accepted = (positions.advice.own.is_planned & self._open).any()
        if is_accepted and self._outlook.waiting_one_by_one(accepted) <= ACCEPTED_DRIFT * promised:
            return self._with_leftovers(search.reaching(accepted))
        found = search.allocation(steps := search.purchases.cheapest(search.waiting_at_start - promised))
        # The search tries only efficient stocks, and the plain one may lie between two of them.
        if self.every_line.buy @ positions.price < self._cost(search, steps, found):
            return self.every_line
        return self._with_leftovers(found)

    def _cost(self, search: Search, steps: Ints, found: Allocation) -> float:
        """Returns the cost. A quota uses the search's, as other regions give some purchases and take some surplus."""
        return float(found.buy @ self._positions.price) if self._quota is None else search.cost(steps)

    def claims(self, recommended: bool) -> Claims:
        return (self.recommended_search if recommended else self.search).claims(self._owed)

    @property
    def _delivery_costs(self) -> Floats:
        """The cost of replacing what is used during a slow delivery, if no transfer replaces it."""
        return np.ceil(self.reserved - self._moves.position - self._owed).clip(0) * self._positions.price * self._open

    def apart_from_the_search(self) -> tuple[Floats, Floats, Floats]:
        """Returns what an ample budget spends by line on open repairs, slow deliveries and parts that stop nothing."""
        price, deliveries = self._positions.price, self._delivery_costs
        repairs = self._owed * price
        deliveries = deliveries * ratio(max(self.search.settled_cost - repairs.sum(), 0), deliveries.sum(), 0)
        idle = (self.within(np.inf).buy * price - repairs) * (self._positions.priced & ~self.stops_assets)
        return repairs, deliveries, idle

    def within(self, budget: float) -> Allocation:
        price = self._positions.price
        paid = _affordable(self._owed * price, budget) & (price > 0)
        left = budget - float(self._owed @ (price * paid))
        is_open = self._open & (paid | (self._owed == 0))
        is_open &= _affordable(self._delivery_costs * is_open, left)
        unchanged = (is_open == self._open).all() and paid[(self._owed > 0) & (price > 0)].all()
        search = self.search if unchanged else self._search(self._repairs(paid), is_open, insure=True)
        steps = search.purchases.within(budget - search.settled_cost)
        found = self._with_leftovers(search.allocation(steps))
        # Money that can shorten no more waiting goes to the parts that stop nothing, the cheapest gaps first.
        short = self.still_short(found) * (self._positions.priced & ~self.stops_assets)
        funded = _affordable(short * price, budget - self._cost(search, steps, found)) & (short > 0)
        return found._replace(buy=found.buy + short * funded, norm=np.where(funded, self.needs.recommended, found.norm))

    def reaching(self, target: float) -> Allocation | None:
        """The allocation that reaches the target Kг, or None if no purchase does."""
        search, purchases = self.search, self.search.purchases

        def meets(steps: Ints) -> bool:
            return (search.modelled(steps) or 0) >= target

        unbought = search.allocation(free := purchases.cheapest(0))
        # Under a quota the surplus that stays may go to other regions, so it must not count.
        if (
            meets(free)
            if self._quota
            else (self._outlook.spot(0, unbought.stock - self.reserved).modelled or 0) >= target
        ):
            return self._with_leftovers(unbought)
        most = float(purchases.saving.sum())
        if not meets(best := purchases.cheapest(most)):
            return None
        # The waiting that is left spans several orders of magnitude, so its logarithm is halved.
        enough, too_much = np.log(most * 1e-5), np.log(most)
        for _ in range(HALVINGS):
            middle = (enough + too_much) / 2
            if meets(steps := purchases.cheapest(most - np.exp(middle))):
                enough, best = middle, min(best, steps, key=lambda each: purchases.cost[each].sum())
            else:
                too_much = middle
        return self._with_leftovers(search.allocation(best))

    def kept_after(self, found: Allocation) -> Floats:
        """What each line must hold on to for the plan to stand."""
        return np.where(found.buy > 0, np.inf, np.maximum(self._keep, np.nan_to_num(found.norm) + self.reserved))

    def surplus(self, found: Allocation) -> Floats:
        """Returns what each line could still spare once the plan is carried out."""
        return found.moves.spare(self.kept_after(found))[: found.buy.size]

    def pooled(self, found: Allocation) -> Floats:
        """Returns what each line gives to save a purchase elsewhere. A warehouse may give more than its surplus."""
        if found.keep is None:
            return self.surplus(found)
        return found.moves.spare(np.where(found.buy > 0, np.inf, found.keep))[: found.buy.size]

    def still_short(self, found: Allocation) -> Floats:
        """Returns the pieces that each line would take if they were free, as it may still run out."""
        return np.ceil(self._covered - found.stock).clip(0)

    def _with_leftovers(self, found: Allocation) -> Allocation:
        """Surplus that the search has no use for still goes to the lines that may run out."""
        if self._quota:
            # That is done once the other regions have had theirs.
            return found
        moves = found.moves.copy()
        moves.fill(self._covered - found.buy, self.kept_after(found))
        kept = np.minimum(moves.position + found.buy, self._keep) - self.reserved
        size = self._positions.set_size
        return Allocation(moves, found.buy, np.maximum(found.norm, kept) // size * size)


def _affordable(costs: Floats, budget: float) -> Flags:
    """Flags the costs that the budget covers when the cheapest are paid first."""
    cheapest, paid = np.argsort(costs, kind="stable"), np.zeros(costs.size, bool)
    paid[cheapest] = np.cumsum(costs[cheapest]) <= max(budget, 0)
    return paid
