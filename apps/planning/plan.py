"""What a unit should move and buy: for a sufficiency, within a budget, or to reach a Kг."""

from bisect import bisect_left
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis, Scope
from apps.analysis.engine.kits import LineResult
from apps.core.arrays import Floats, Ints
from apps.methods import stockout
from apps.methods.budget import Ladder
from apps.orders.requisitions import Wanted
from apps.spares.models import KitLine
from apps.units.models import Unit

from . import transfers
from .outlook import Outlook
from .stock_positions import Gap, StockPositions

CURVE_POINTS = 40
# Past this share of the waiting that money can remove, the curve is flat.
CURVE_REACH = 0.97
TRIMMED_RUNGS = 60


@dataclass(frozen=True)
class Goal:
    """At most one is given. With none, every line gets its own unit's sufficiency."""

    sufficiency: float | None = None
    budget: float | None = None
    target: float | None = None


class Obstacle(StrEnum):
    """Why a target is out of reach."""

    NO_MODEL = "no_model"
    REPAIR_TIME = "repair_time"
    LINES_LEFT_OUT = "lines_left_out"


class Step(NamedTuple):
    """One line's part in the plan, in pieces."""

    result: LineResult
    on_order: float
    promised: float
    lacking: float
    transfers: list[transfers.Transfer]
    buy: int
    stock: float

    @property
    def cost(self) -> float | None:
        return self.buy * self.result.line.price if self.result.line.price else None


class Rung(NamedTuple):
    """One purchase: sets and P(x), each before and after."""

    result: LineResult
    stocks: list[int]
    stockout_shares: list[float]
    empty_hours: float
    saving: float
    price: float


class Spot(NamedTuple):
    cost: float
    modelled: float | None
    waiting_hours: float


class SparesPlan:
    def __init__(self, analysis: Analysis, goal: Goal, sources: Unit | None = None) -> None:
        """Surplus is sought under `sources`: the unit itself, or a parent that the person may see."""
        self.analysis, self.goal = analysis, goal
        self.positions = positions = StockPositions(analysis, goal.sufficiency)
        self.outlook = Outlook(positions)
        self.sources = sources or analysis.unit
        self.transfers = transfers.match(positions, self._givers()) if positions.shortfall.any() else []
        self.moved = positions.position + self._moves()
        self.priced = positions.planned & (positions.price > 0)
        # Open repairs are waiting for these now, so they come before any stock.
        self.owed = np.where(positions.planned, np.ceil(np.maximum(-self.moved, 0)), 0)
        self.held = self.outlook.sets(self.moved)
        self.obstacle: Obstacle | None = None
        if goal.budget is not None:
            self.buy = self._within(goal.budget)
        elif goal.target is not None:
            self.buy = self._reaching(goal.target)
        else:
            self.buy = np.where(positions.planned, np.ceil(np.maximum(positions.wanted - self.moved, 0)), 0)

    def _givers(self) -> StockPositions:
        outside = KitLine.objects.under(self.sources.pk).exclude(
            kit__unit__in=Unit.objects.under(self.analysis.unit.pk)
        )
        if self.sources == self.analysis.unit or not outside.filter(on_hand__gt=0).exists():
            return self.positions
        wider = Analysis(Scope(self.sources), self.analysis.period, self.analysis.emergency)
        return StockPositions(wider, self.goal.sufficiency)

    def _moves(self) -> Floats:
        index = {result.line.id: position for position, result in enumerate(self.positions.results)}
        moves = np.zeros(len(self.positions.results))
        for transfer in self.transfers:
            moves[transfer.taker] += transfer.pieces
            if transfer.giver.line.id in index:
                moves[index[transfer.giver.line.id]] -= transfer.pieces
        return moves

    @cached_property
    def ladder(self) -> Ladder:
        return self.outlook.ladder(self.held, self.priced)

    def _pieces(self, stock: Ints) -> Floats:
        return (stock - self.held) * self.positions.set_size

    def _within(self, budget: float) -> Floats:
        owing = self.owed * self.positions.price
        cheapest = np.argsort(owing, kind="stable")
        paid = self.priced.copy()
        paid[cheapest] &= np.cumsum(owing[cheapest]) <= budget
        ladder = self.ladder if (paid == self.priced).all() else self.outlook.ladder(self.held, paid)
        return self.owed * paid + self._pieces(ladder.stock(ladder.filling(budget - float(owing @ paid))))

    def _reaching(self, target: float) -> Floats:
        limit = self.unlimited_spares
        if limit is None:
            self.obstacle = Obstacle.NO_MODEL
        elif target >= limit:
            self.obstacle = Obstacle.REPAIR_TIME
        elif not self._meets(self.ladder.stock(slice(None)), target):
            self.obstacle = Obstacle.LINES_LEFT_OUT
        if self.obstacle:
            return np.zeros(self.held.size)
        # The curve saves hours of waiting, which is nearly but not quite the same as gaining Kг.
        stock = self._climb(self.ladder, target)
        direct = self.outlook.ladder(self.held, self.priced, self.outlook.readiness_weights(stock))
        found = [each for each in (stock, self._climb(direct, target)) if self._meets(each, target)]
        return self.owed * self.priced + min(map(self._pieces, found), key=lambda buy: buy @ self.positions.price)

    def _meets(self, stock: Ints, target: float) -> bool:
        return (self.outlook.modelled(stock) or 0) >= target

    def _climb(self, ladder: Ladder, target: float) -> Ints:
        count = bisect_left(range(ladder.line.size), True, key=lambda n: self._meets(ladder.stock(slice(n)), target))
        stock = ladder.stock(slice(count))
        # The last purchase overshoots, so some before it may no longer be needed.
        for rung in range(count - 2, max(count - 2 - TRIMMED_RUNGS, -1), -1):
            stock[ladder.line[rung]] -= ladder.pieces[rung]
            if not self._meets(stock, target):
                stock[ladder.line[rung]] += ladder.pieces[rung]
        return stock

    @property
    def unlimited_spares(self) -> float | None:
        return self.analysis.readiness.whole.unlimited_spares

    def _spot(self, cost: float, stock: Ints) -> Spot:
        return Spot(cost, self.outlook.modelled(stock), self.outlook.waiting_hours(stock))

    @cached_property
    def today(self) -> Spot:
        return self._spot(0, self.outlook.sets(self.positions.on_hand))

    @cached_property
    def before_buying(self) -> Spot:
        """Once what is on order has come and the transfers are made."""
        return self._spot(0, self.held)

    @cached_property
    def outcome(self) -> Spot:
        return self._spot(round(float(self.buy @ self.positions.price), 2), self.outlook.sets(self.moved + self.buy))

    @cached_property
    def ceiling(self) -> Spot:
        """The most that buying priced parts can give."""
        return self._spot(float(self.ladder.price.sum()), self.ladder.stock(slice(None)))

    @cached_property
    def curve(self) -> list[Spot]:
        ladder = self.ladder
        costs = float(self.owed @ self.positions.price) + np.append(0, np.cumsum(ladder.price))
        saved = np.append(0, np.cumsum(ladder.saving))
        reach = max(np.searchsorted(saved, saved[-1] * CURVE_REACH), np.searchsorted(costs, 1.1 * self.outcome.cost))
        end = min(int(reach), costs.size - 1)
        # Half are spread by cost and half by saving, which draws both the steep start and the long tail.
        spreads = [np.searchsorted(x, np.linspace(x[0], x[end], CURVE_POINTS // 2)) for x in (costs, saved)]
        counts = np.unique(np.minimum(np.concatenate(spreads), end)).tolist()
        return [self._spot(float(costs[count]), ladder.stock(slice(count))) for count in counts]

    @cached_property
    def steps(self) -> list[Step]:
        """The lines that get something: those that repairs wait for, then the least likely to last."""
        if self.obstacle:
            return []
        positions, incoming = self.positions, dict[int, list[transfers.Transfer]]()
        for transfer in self.transfers:
            incoming.setdefault(transfer.taker, []).append(transfer)
        columns = (positions.on_order, positions.promised, positions.lacking, self.buy, self.moved + self.buy)
        rows = np.column_stack(columns).tolist()
        steps = [
            Step(positions.results[index], on_order, promised, lacking, incoming.get(index, []), int(buy), stock)
            for index, (on_order, promised, lacking, buy, stock) in enumerate(rows)
            if buy or index in incoming
        ]
        return sorted(steps, key=lambda step: (not step.lacking, step.result.sufficiency_on_hand))

    @cached_property
    def unpriced(self) -> list[LineResult]:
        """Still short after the transfers, at a cost that nobody knows."""
        short = self.positions.planned & ~self.priced & (self.moved < self.positions.wanted)
        return [self.positions.results[index] for index in np.flatnonzero(short).tolist()]

    @cached_property
    def left_out(self) -> list[tuple[LineResult, Gap]]:
        return [(x, gap) for x, gap in zip(self.positions.results, self.positions.gaps, strict=True) if gap]

    @property
    def first_piece(self) -> Rung | None:
        """The purchase that saves the most for its price."""
        ladder = self.ladder
        if not ladder.line.size:
            return None
        index = int(ladder.line[0])
        stocks = self.held[index] + np.array([0, ladder.pieces[0]])
        shares = stockout.share(stocks, self.outlook.demand[index], self.outlook.singly[index])
        figures = (self.outlook.empty_hours[index], ladder.saving[0], ladder.price[0])
        return Rung(self.positions.results[index], stocks.tolist(), shares.tolist(), *map(float, figures))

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
