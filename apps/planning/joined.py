"""The plan of a unit above the regions: each region's own plan for its share, and the transfers between them."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from apps.analysis.engine import Analysis

from . import shares
from .allocating import Allocator
from .answer import Counts, Goal, Norms, Obstacle, PlanAnswer, beyond_any_stock, curve_end
from .exchange import Exchange
from .joined_lists import JoinedLister
from .outlook import Outlook, Spot
from .regional import Parts, Planner, Region
from .rows import RegionalRows
from .stock_positions import StockPositions
from .transfers import Moves

# No region reaches it, so none moves or buys anything.
_UNREACHABLE = Goal(target=1.0)
# How many times the money that transfers set free is shared out again.
RESPENDINGS = 6


def _hull(analysis: Analysis) -> shares.Hull:
    positions, outlook = StockPositions(analysis), Outlook(analysis)
    allocator = Allocator(positions, outlook, Moves(positions, None), None)
    return shares.Hull.of(allocator, analysis.readiness.whole.included.size, bool(outlook.backs_regions.any()))


class JoinedPlan(PlanAnswer):
    def __init__(self, analysis: Analysis, goal: Goal) -> None:
        self.analysis, self.goal, self.obstacle = analysis, goal, None
        # Whether transfers set money free that was not shared out again.
        self.has_freed_money = False
        planner, hulls = Planner(analysis), []
        if goal.budget is not None or goal.target is not None:
            hulls = analysis.by_subtree(("plan's hull",), _hull)
        regions, offered = planner.regions(self._shares(hulls))
        if goal.budget is not None:
            regions, offered = self._respent(planner, hulls, goal.budget, regions, offered)
        tree = analysis.scope.tree
        exchange = Exchange(tree, [each.outline.bids[:0] for each in regions]) if self.obstacle else offered
        self.regions = settled = [
            planner.settled(region, exchange.balance(index), exchange.draws_of(index).size)
            for index, region in enumerate(regions)
        ]
        self.moved_across = int(exchange.made.pieces.sum())
        outlines, results = [each.outline for each in settled], [each.result for each in settled]
        self.counts = Counts._make(map(sum, zip(*(each.counts for each in results), strict=True)))
        self.levels = set().union(*(each.levels for each in outlines))
        self.known_hours = max(filter(None, (each.known_hours for each in outlines)), default=None)
        self.offered = Norms(*map(np.concatenate, zip(*(each.offered for each in outlines), strict=True)))
        spots = [[x.outline.today, x.result.before_buying, x.result.outcome, x.outline.every_line] for x in settled]
        self.today, self.before_buying, self.outcome, every_line = self._added(spots)
        if goal == Goal(sufficiency=goal.sufficiency):
            self.every_line = self.outcome
        else:
            plain = Exchange(tree, [each.every_line_bids for each in outlines])
            self.every_line = _cheaper(every_line, plain.replaced_cost - plain.rebought_cost)
        drawn: list[Any] = hulls or outlines
        saved = offered.saved_along([each.bills for each in drawn]).tolist()
        curve = list(map(_cheaper, self._added([each.curve for each in drawn]), saved))
        # Of the stocks that cost the same, the last is the best.
        self.ceiling, curve = curve[-1], list({spot.cost: spot for spot in curve}.values())
        costs, hours = np.array([(spot.cost, spot.waiting_hours) for spot in curve]).T
        self.curve = curve[: curve_end(costs, hours[0] - hours, 1.1 * self.outcome.cost) + 1]
        lister = JoinedLister(analysis, self.regions, exchange)
        self.lists = {
            name: RegionalRows([each.lengths[name] for each in results], partial(lister.rows, name))
            for name in results[0].lengths
        }

    def _respent(
        self, planner: Planner, hulls: list[shares.Hull], budget: float, regions: list[Region], exchange: Exchange
    ) -> tuple[list[Region], Exchange]:
        """A purchase that a transfer replaces costs nothing, so the regions may plan for that much more."""
        added = 0.0
        for _ in range(RESPENDINGS):
            if exchange.replaced_cost <= added:
                break
            more, then = planner.regions(shares.of_budget(hulls, budget + exchange.replaced_cost))
            if round(sum(each.result.outcome.cost for each in more) - then.replaced_cost, 2) > budget:
                break
            regions, exchange, added = more, then, exchange.replaced_cost
        self.has_freed_money = exchange.replaced_cost > added
        return regions, exchange

    def _shares(self, hulls: list[shares.Hull]) -> list[Goal]:
        goal = self.goal
        if goal.budget is not None:
            return shares.of_budget(hulls, goal.budget)
        if goal.target is None:
            return [goal] * len(self.analysis.scope.subtrees)
        self.obstacle = beyond_any_stock(self.analysis, goal.target)
        if not self.obstacle and (found := shares.of_target(hulls, goal.target)):
            return found
        self.obstacle = self.obstacle or Obstacle.LINES_LEFT_OUT
        return [_UNREACHABLE] * len(hulls)

    def _added(self, by_region: list[list[Spot]]) -> list[Spot]:
        assets = [region.outline.assets for region in self.regions]

        def added(spots: tuple[Spot, ...]) -> Spot:
            ready = sum(count * (spot.modelled or 0) for count, spot in zip(assets, spots, strict=True))
            cost, hours = sum(spot.cost for spot in spots), sum(spot.waiting_hours for spot in spots)
            return Spot(round(cost, 2), ready / sum(assets) if any(assets) else None, hours)

        return list(map(added, zip(*by_region, strict=True)))

    @cached_property
    def parts(self) -> Parts:
        by_region = zip(*(region.result.parts for region in self.regions), strict=True)
        return Parts(*map(np.concatenate, by_region)).added_up()


def _cheaper(spot: Spot, saved: float) -> Spot:
    return spot._replace(cost=max(round(spot.cost - saved, 2), 0))
