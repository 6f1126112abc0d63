"""What a region or a smaller unit should move and buy: as recommended, for a sufficiency, a budget or a Kг."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from apps.analysis.engine import Analysis
from apps.core.arrays import Floats, locate, sums, take
from apps.orders.offers import worth_storing
from apps.units.models import Unit

from .allocating import Allocator
from .answer import Counts, Goal, Norms, Obstacle, PlanAnswer, beyond_any_stock, curve_end
from .exchange import Balance, bids
from .lists import Lister
from .neighbours import Surplus
from .outlook import Outlook, Spot
from .quotas import Quota
from .search import Allocation, Search
from .stock_positions import StockPositions
from .transfers import Moves

CURVE_POINTS = 14


class SparesPlan(PlanAnswer):
    def __init__(self, analysis: Analysis, goal: Goal, sources: Unit | None = None, quota: Quota | None = None) -> None:
        """Surplus is sought under `sources`: the unit itself, or a parent that the person may see."""
        self.analysis, self.goal, self.sources = analysis, goal, sources or analysis.unit
        self.positions, self.outlook = StockPositions(analysis), Outlook(analysis)
        moves = Moves(self.positions, Surplus.around(analysis, self.sources))
        self._allocator = allocator = Allocator(self.positions, self.outlook, moves, goal.sufficiency, quota)
        self.obstacle = None
        if goal.budget is not None:
            self._found = allocator.within(goal.budget)
        elif goal.target is not None:
            nothing = np.zeros(moves.position.size)
            self._found = self._reaching(goal.target) or Allocation(
                Moves(self.positions, None), nothing, nothing * np.nan
            )
        else:
            self._found = allocator.recommended() if goal.recommended else allocator.every_line
        self.levels = {goal.sufficiency} if goal.sufficiency else set(np.unique(analysis.advice.probability).tolist())
        known = analysis.advice.own.grounds.known_hours[analysis.advice.foreseen]
        self.known_hours = float(known.max()) if known.size else None
        lines = np.flatnonzero(~np.isnan(self._found.norm))
        norms = np.floor(self._found.norm[lines])
        self.offered = Norms(analysis.lines.key[lines], norms, np.isin(lines, worth_storing(analysis, lines, norms)))
        self.counts = self._counts()

    @property
    def buy(self) -> Floats:
        return self._found.buy

    @property
    def moved(self) -> Floats:
        """Returns the pieces that each line receives by transfer."""
        moves = self._found.moves
        return sums(moves.made.taker, moves.made.pieces, self.buy.size) + moves.brought

    def bids(self) -> tuple[np.ndarray, np.ndarray]:
        """The bids to other regions, first for this plan and then for the sufficiency on every line."""
        positions, allocator = self.positions, self._allocator
        return bids(positions, allocator, self._found), bids(positions, allocator, allocator.every_line)

    def after(self, balance: Balance) -> "SparesPlan":
        """This plan once the transfers to and from other regions have replaced purchases."""
        found, at = self._found, locate(balance.line, self.analysis.lines.id)
        brought, sent = take(balance.taken, at, 0), take(balance.given, at, 0)
        buy = (found.buy - brought).clip(0)
        if self.goal.budget is None and self.goal.target is None:
            buy += (sent - self._allocator.pooled(found)).clip(0) * self.positions.planned
        other = copy(self)
        for name in ("before_buying", "outcome", "lists"):
            vars(other).pop(name, None)
        other._found = Allocation(found.moves.across_regions(brought, sent), buy, found.norm)
        other.counts = other._counts()
        return other

    def _reaching(self, target: float) -> Allocation | None:
        self.obstacle = beyond_any_stock(self.analysis, target)
        found = None if self.obstacle else self._allocator.reaching(target)
        if not (found or self.obstacle):
            self.obstacle = Obstacle.LINES_LEFT_OUT
        return found

    def _counts(self) -> Counts:
        positions, price = self.positions, self.positions.price
        return Counts(
            lines=price.size,
            planned=int(positions.planned.sum()),
            on_order=int(np.count_nonzero(positions.advice.on_order)),
            above_regions=int(self.outlook.backs_regions.sum()),
            new_norms=int(self.offered.needs_decision.sum()),
            moved=int(self.moved.sum()),
            bought=int(self.buy @ (price > 0)),
            bought_unpriced=int(self.buy @ (price == 0)),
            warehouse_cost=float((self.buy * price) @ self.analysis.lines.is_warehouse),
        )

    def _spot(self, found: Allocation) -> Spot:
        return self.outlook.spot(float(found.buy @ self.positions.price), self._on_shelves(found.stock))

    def _on_shelves(self, position: Floats) -> Floats:
        """What is left when a top-up comes. A quick delivery takes nothing from a line that orders nothing."""
        allocator = self._allocator
        untouched = (position <= self.positions.position) & ~allocator.needs.is_far
        return position - allocator.reserved * ~untouched

    @cached_property
    def today(self) -> Spot:  # type: ignore[override]
        """A line with a slow delivery lives on its orders, so for it they count as today's stock."""
        positions, far = self.positions, self._allocator.needs.is_far
        return self.outlook.spot(0, np.where(far, self._on_shelves(positions.position), positions.on_hand))

    @cached_property
    def before_buying(self) -> Spot:  # type: ignore[override]
        return self.outlook.spot(0, self._on_shelves(self._found.moves.position))

    @cached_property
    def outcome(self) -> Spot:  # type: ignore[override]
        return self._spot(self._found)

    @cached_property
    def every_line(self) -> Spot:  # type: ignore[override]
        return self.outcome if self._found is self._allocator.every_line else self._spot(self._allocator.every_line)

    @property
    def search(self) -> Search:
        """The one that the curve shows."""
        return self._allocator.recommended_search if self.goal.recommended else self._allocator.search

    @cached_property
    def ceiling(self) -> Spot:  # type: ignore[override]
        return self.search.spot(self.search.purchases.cost.size)

    @cached_property
    def curve(self) -> list[Spot]:  # type: ignore[override]
        search = self.search
        free = search.purchases.free
        costs, saved = (np.append(0, np.cumsum(x[free:])) for x in (search.purchases.cost, search.purchases.saving))
        end = curve_end(costs, saved, 1.1 * self.outcome.cost - search.settled_cost)
        # Half are spread by cost and half by saving, which draws both the steep start and the long tail.
        spreads = [np.searchsorted(x, np.linspace(0, x[end], CURVE_POINTS // 2 + 1)) for x in (costs, saved)]
        return [search.spot(free + count) for count in np.unique(np.minimum(np.concatenate(spreads), end)).tolist()]

    @property
    def surplus(self) -> Floats:
        """Returns what each line could still spare once the plan is carried out."""
        return self._allocator.surplus(self._found)

    @cached_property
    def lists(self) -> dict[str, Sequence[Any]]:  # type: ignore[override]
        return Lister(self.positions, self._allocator, self._found).lists()
