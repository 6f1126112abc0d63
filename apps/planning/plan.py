"""What a unit should move and buy: as recommended, for a sufficiency, within a budget, or to reach a Kг."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.core.arrays import Flags, Floats, Ints, none_for_nan
from apps.orders.requisitions import Wanted
from apps.spares.models import KitLine
from apps.units.models import Unit

from .allocating import Allocator
from .outlook import Outlook, Spot
from .search import Allocation, Search
from .stock_positions import Gap, StockPositions
from .transfers import Moves, Transfer

CURVE_POINTS = 14
# Past this share of the waiting that money can remove, the curve is flat.
CURVE_REACH = 0.97


@dataclass(frozen=True)
class Goal:
    """At most one is given. With none, every line gets its own unit's sufficiency."""

    sufficiency: float | None = None
    budget: float | None = None
    target: float | None = None
    recommended: bool = False


class Obstacle(StrEnum):
    """Why a target is out of reach, or cannot be judged."""

    NO_MODEL = "no_model"
    REPAIR_TIME = "repair_time"
    LINES_LEFT_OUT = "lines_left_out"
    UNRECORDED_WAIT = "unrecorded_wait"


class Step(NamedTuple):
    """One line's part in the plan, in pieces."""

    result: LineResult
    on_order: float
    promised: float
    lacking: float
    transfers: list[Transfer]
    buy: int
    stock: float
    # What the plan means the line to keep, if it has a view; and how much of `stock` will go before the delivery.
    norm: float | None
    until_delivery: float

    @property
    def cost(self) -> float | None:
        return self.buy * self.result.line.price if self.result.line.price else None


class SparesPlan:
    def __init__(self, analysis: Analysis, goal: Goal, sources: Unit | None = None) -> None:
        """Surplus is sought under `sources`: the unit itself, or a parent that the person may see."""
        self.analysis, self.goal, self.sources = analysis, goal, sources or analysis.unit
        self.positions, self.outlook = StockPositions(analysis), Outlook(analysis)
        moves = Moves(self.positions, self._wider())
        self._allocator = allocator = Allocator(self.positions, self.outlook, moves, goal.sufficiency)
        self.obstacle: Obstacle | None = None
        if goal.budget is not None:
            self._found = allocator.within(goal.budget)
        elif goal.target is not None:
            nothing = np.zeros(moves.position.size)
            self._found = self._reaching(goal.target) or Allocation(
                Moves(self.positions, None), nothing, nothing * np.nan
            )
        else:
            self._found = allocator.recommended() if goal.recommended else allocator.every_line
        self.buy = self._found.buy

    def _wider(self) -> StockPositions | None:
        analysis = self.analysis
        outside = KitLine.objects.under(self.sources.pk).exclude(kit__unit__in=Unit.objects.under(analysis.unit.pk))
        if self.sources == analysis.unit or not outside.filter(on_hand__gt=0).exists():
            return None
        return StockPositions(Analysis(analysis.scope.related(self.sources), analysis.history, analysis.emergency))

    def _reaching(self, target: float) -> Allocation | None:
        whole = self.analysis.readiness.whole
        if whole.modelled is None:
            self.obstacle = Obstacle.NO_MODEL
            return None
        limit = whole.mean(self.analysis.readiness.unlimited_spares) or 0
        if target < limit and (found := self._allocator.reaching(target)):
            return found
        if target < limit:
            self.obstacle = Obstacle.LINES_LEFT_OUT
        else:
            self.obstacle = Obstacle.UNRECORDED_WAIT if whole.holding_wait else Obstacle.REPAIR_TIME
        return None

    @property
    def unlimited_spares(self) -> float | None:
        return self.analysis.readiness.whole.unlimited_spares

    def _spot(self, found: Allocation) -> Spot:
        return self.outlook.spot(float(found.buy @ self.positions.price), self._on_shelves(found.stock))

    def _on_shelves(self, position: Floats) -> Floats:
        """What is left when a top-up comes. A quick delivery takes nothing from a line that orders nothing."""
        allocator = self._allocator
        untouched = (position <= self.positions.position) & ~allocator.needs.is_far
        return position - allocator.reserved * ~untouched

    @cached_property
    def today(self) -> Spot:
        """A line with a slow delivery lives on its orders, so for it they count as today's stock."""
        positions, far = self.positions, self._allocator.needs.is_far
        return self.outlook.spot(0, np.where(far, self._on_shelves(positions.position), positions.on_hand))

    @cached_property
    def before_buying(self) -> Spot:
        """Once what is on order has come and the transfers are made."""
        return self.outlook.spot(0, self._on_shelves(self._found.moves.position))

    @cached_property
    def outcome(self) -> Spot:
        return self._spot(self._found)

    @cached_property
    def every_line(self) -> Spot:
        """What the sufficiency on every line would cost and give."""
        return self.outcome if self._found is self._allocator.every_line else self._spot(self._allocator.every_line)

    @property
    def days_saved(self) -> float:
        """Asset-days a year, against today's stock."""
        return (self.today.waiting_hours - self.outcome.waiting_hours) / 24

    @property
    def _search(self) -> Search:
        return self._allocator.recommended_search if self.goal.recommended else self._allocator.search

    def _after(self, count: int) -> Spot:
        search = self._search
        cost = search.settled_cost + float(search.purchases.cost[:count].sum())
        return self.outlook.spot(cost, search.stock(search.purchases.first(count)))

    @cached_property
    def ceiling(self) -> Spot:
        """The most that buying priced parts can give."""
        return self._after(self._search.purchases.cost.size)

    @cached_property
    def curve(self) -> list[Spot]:
        search = self._search
        free = search.purchases.free
        costs, saved = (np.append(0, np.cumsum(x[free:])) for x in (search.purchases.cost, search.purchases.saving))
        beyond_plan = np.searchsorted(costs, 1.1 * self.outcome.cost - search.settled_cost)
        end = int(min(max(np.searchsorted(saved, saved[-1] * CURVE_REACH), beyond_plan), costs.size - 1))
        # Half are spread by cost and half by saving, which draws both the steep start and the long tail.
        spreads = [np.searchsorted(x, np.linspace(0, x[end], CURVE_POINTS // 2 + 1)) for x in (costs, saved)]
        return [self._after(free + count) for count in np.unique(np.minimum(np.concatenate(spreads), end)).tolist()]

    @cached_property
    def transfers(self) -> list[Transfer]:
        return self._found.moves.transfers()

    @cached_property
    def steps(self) -> list[Step]:
        """The lines that get something: those that repairs wait for, then the least likely to last."""
        advice, found, incoming = self.positions.advice, self._found, dict[int, list[Transfer]]()
        for transfer in self.transfers:
            incoming.setdefault(transfer.taker, []).append(transfer)
        leaving = np.minimum(self._allocator.reserved, found.stock).clip(0)
        columns = (
            advice.on_order,
            advice.promised,
            advice.lacking,
            self.buy,
            found.stock,
            none_for_nan(found.norm),
            leaving,
        )
        results, rows = self.analysis.line_results, np.column_stack(columns).tolist()
        steps = [
            Step(results[at], on_order, promised, lacking, incoming.get(at, []), int(buy), stock, norm, gone)
            for at, (on_order, promised, lacking, buy, stock, norm, gone) in enumerate(rows)
            if buy or at in incoming
        ]
        return sorted(steps, key=lambda step: (not step.lacking, step.result.sufficiency_on_hand or 0))

    @cached_property
    def norms(self) -> list[tuple[LineResult, int]]:
        """The stock that the plan means each line to keep, for the lines on which it has a view."""
        norm = self._found.norm
        return [(self.analysis.line_results[at], int(norm[at])) for at in np.flatnonzero(~np.isnan(norm)).tolist()]

    @property
    def norm_lines(self) -> Ints:
        return np.flatnonzero(~np.isnan(self._found.norm))

    @property
    def new_norms(self) -> Floats:
        return np.floor(self._found.norm[self.norm_lines])

    def _results(self, lines: Flags) -> list[LineResult]:
        return [self.analysis.line_results[index] for index in np.flatnonzero(lines).tolist()]

    @cached_property
    def _short(self) -> Flags:
        """Of the sufficiency, before any purchase."""
        return self.positions.position + self._allocator.shortfall > self._found.moves.position

    @cached_property
    def unpriced(self) -> list[LineResult]:
        """Still short after the transfers, at a cost that nobody knows."""
        positions = self.positions
        short = (self._short & (self._allocator.shortfall > 0)) | (self._found.moves.position < 0)
        return self._results(short & positions.counted & (positions.price == 0))

    @cached_property
    def left_short(self) -> list[LineResult]:
        """Priced lines that stay under the sufficiency, since the money saves more waiting elsewhere or has run out."""
        allocator = self._allocator
        short = self._found.stock < np.minimum(
            allocator.needs.recommended, self.positions.position + allocator.shortfall
        )
        return self._results(self.positions.priced & short)

    @cached_property
    def never_used(self) -> list[LineResult]:
        """Below their norm, but of parts that the log never names, so nothing is bought for them."""
        advice = self.positions.advice
        unused = advice.foreseen & ~advice.own.grounds.used & self.positions.counted & (self.buy == 0)
        return self._results(unused & (self._found.stock < advice.advised_norm))

    @cached_property
    def left_out(self) -> list[tuple[LineResult, Gap]]:
        return [(x, gap) for x, gap in zip(self.analysis.line_results, self.positions.gaps, strict=True) if gap]

    @property
    def warehouse_cost(self) -> float:
        return float((self.buy * self.positions.price) @ self.analysis.lines.is_warehouse)

    @property
    def wanted(self) -> list[Wanted]:
        """The items of a requisition."""
        items = []
        for step in self.steps:
            line_id = step.result.line.id or 0
            items += [Wanted(line_id, transfer.pieces, transfer.giver.line.id) for transfer in step.transfers]
            items += [Wanted(line_id, step.buy)] * bool(step.buy)
        return items
