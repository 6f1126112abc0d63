"""What a region or a smaller unit should move and buy: as recommended, for a sufficiency, a budget or a Kг."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from apps.analysis.engine import Analysis
from apps.core.arrays import Flags, Floats, Ints, expand, none_for_nan
from apps.orders.offers import worth_storing
from apps.units.models import Unit

from . import repairs
from .allocating import Allocator
from .answer import Counts, Goal, Norms, Obstacle, PlanAnswer, beyond_any_stock, curve_end
from .neighbours import Surplus
from .outlook import Outlook, Spot
from .rows import Rows, Step, Transfer
from .search import Allocation, Search
from .stock_positions import Gap, StockPositions
from .transfers import Moves

CURVE_POINTS = 14


class SparesPlan(PlanAnswer):
    def __init__(self, analysis: Analysis, goal: Goal, sources: Unit | None = None) -> None:
        """Surplus is sought under `sources`: the unit itself, or a parent that the person may see."""
        self.analysis, self.goal, self.sources = analysis, goal, sources or analysis.unit
        self.positions, self.outlook = StockPositions(analysis), Outlook(analysis)
        moves = Moves(self.positions, Surplus.around(analysis, self.sources))
        self._allocator = allocator = Allocator(self.positions, self.outlook, moves, goal.sufficiency)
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
        self.buy, self.norm, self.moved = self._found.buy, self._found.norm, self._found.moves.made
        self.levels = {goal.sufficiency} if goal.sufficiency else set(np.unique(analysis.advice.probability).tolist())
        known = analysis.advice.own.grounds.known_hours[analysis.advice.foreseen]
        self.known_hours = float(known.max()) if known.size else None
        lines = np.flatnonzero(~np.isnan(self.norm))
        norms = np.floor(self.norm[lines])
        self.offered = Norms(analysis.lines.key[lines], norms, np.isin(lines, worth_storing(analysis, lines, norms)))
        self.counts = self._counts()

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
            moved=int(self.moved.pieces.sum()),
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
        """By line: what it could still spare once the plan is carried out."""
        return self._found.moves.spare(self._allocator.kept_after(self._found))[: self.buy.size]

    @cached_property
    def lists(self) -> dict[str, Sequence[Any]]:  # type: ignore[override]
        advice, places, gaps, taker = (
            self.positions.advice,
            self.positions.places,
            self.positions.gaps,
            self.moved.taker,
        )
        served = np.union1d(np.flatnonzero(self.buy), taker)
        served = served[np.lexsort((np.nan_to_num(advice.sufficiency_on_hand[served]), advice.lacking[served] == 0))]
        omitted = self._omitted() | {gap.value: gaps == number for number, gap in enumerate(Gap)}

        def with_norms(lines: Ints) -> list[Any]:
            return list(zip(places(lines), self.norm[lines].astype(int).tolist(), strict=True))

        def with_gaps(lines: Ints) -> list[Any]:
            return list(zip(places(lines), map(list(Gap).__getitem__, gaps[lines].tolist()), strict=True))

        return {
            "repairs": repairs.of_lines(self.positions, self._found.stock),
            "steps": Rows(served, self._steps),
            "moves": Rows(self._transfers_to(served)[1], self._moves),
            "purchases": Rows(served[self.buy[served] > 0], self._steps),
            "norms": Rows(np.flatnonzero(~np.isnan(self.norm)), with_norms),
            "left_out": Rows(np.flatnonzero(gaps >= 0), with_gaps),
            **{name: Rows(np.flatnonzero(lines), places) for name, lines in omitted.items()},
        }

    def _transfers_to(self, lines: Ints) -> tuple[Ints, Ints]:
        """Positions in `lines` and in `moved`."""
        return expand(np.searchsorted(self.moved.taker, lines), np.searchsorted(self.moved.taker, lines, "right"))

    def _moves(self, chosen: Ints) -> list[tuple[Step, Transfer]]:
        return list(zip(self._steps(self.moved.taker[chosen]), self._found.moves.transfers(chosen), strict=True))

    def _steps(self, lines: Ints) -> list[Step]:
        advice, stock = self.positions.advice, self._found.stock[lines]
        owner, chosen = self._transfers_to(lines)
        incoming: list[list[Transfer]] = [[] for _ in range(lines.size)]
        for at, transfer in zip(owner.tolist(), self._found.moves.transfers(chosen), strict=True):
            incoming[at].append(transfer)
        before = (each[lines].tolist() for each in (advice.on_order, advice.promised, advice.lacking))
        leaving = np.minimum(self._allocator.reserved[lines], stock).clip(0)
        after = (x.tolist() for x in (self.buy[lines].astype(int), stock, none_for_nan(self.norm[lines]), leaving))
        return list(map(Step._make, zip(self.positions.places(lines), *before, incoming, *after, strict=True)))

    def _omitted(self) -> dict[str, Flags]:
        positions, advice, allocator, found = self.positions, self.positions.advice, self._allocator, self._found
        enough = positions.position + allocator.shortfall
        short = ((enough > found.moves.position) & (allocator.shortfall > 0)) | (found.moves.position < 0)
        unused = advice.foreseen & ~advice.own.grounds.used & positions.counted & (self.buy == 0)
        return {
            "left_short": positions.priced & (found.stock < np.minimum(allocator.needs.recommended, enough)),
            "unpriced": short & positions.counted & (positions.price == 0),
            "never_used": unused & (found.stock < advice.advised_norm),
        }
