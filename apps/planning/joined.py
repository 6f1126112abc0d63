"""The plan of a unit above the regions: each region's own plan for its share, and the transfers between them."""

from functools import cached_property, partial

import numpy as np

from apps.analysis.engine import Analysis

from . import shares
from .answer import Counts, Goal, Norms, Obstacle, PlanAnswer, beyond_any_stock, curve_end
from .exchange import Exchange, saving
from .joined_lists import JoinedLister
from .outlook import Spot
from .quotas import Quota
from .regional import Parts, Planner, Region
from .rows import RegionalRows

# No region reaches it, so none moves or buys anything.
_UNREACHABLE = Goal(target=1.0)
# A budget is shared at most so many times, until no more than this part of it is left.
SHARINGS, CLOSE_ENOUGH = 6, 0.005


class JoinedPlan(PlanAnswer):
    def __init__(self, analysis: Analysis, goal: Goal) -> None:
        self.analysis, self.goal, self.obstacle = analysis, goal, None
        planner, hulls = Planner(analysis), []
        quotas, saved = planner.quotas(goal.recommended)
        if goal.budget is not None or goal.target is not None:
            hulls = planner.hulls(quotas)
        if goal.budget is not None:
            regions, exchange = self._within(planner, hulls, quotas, goal.budget)
        else:
            regions, exchange = planner.regions(self._shares(hulls), quotas)
        tree = analysis.scope.tree
        if self.obstacle:
            exchange = Exchange(tree, [each.outline.bids[:0] for each in regions])
        self.regions = settled = [
            planner.settled(region, exchange.balance(index), exchange.draws_of(index).size)
            for index, region in enumerate(regions)
        ]
        self.moved_across = exchange.across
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
            self.every_line = _cheaper(every_line, saving(tree, [each.every_line_bids for each in outlines]))
        curve = [_cheaper(x, saved) for x in self._added([x.curve for x in hulls] or [x.curve for x in outlines])]
        # Of the stocks that cost the same, the last is the best.
        self.ceiling, curve = curve[-1], list({spot.cost: spot for spot in curve}.values())
        costs, hours = np.array([(spot.cost, spot.waiting_hours) for spot in curve]).T
        self.curve = curve[: curve_end(costs, hours[0] - hours, 1.1 * self.outcome.cost) + 1]
        lister = JoinedLister(analysis, self.regions, exchange)
        self.lists = {
            name: RegionalRows([each.lengths[name] for each in results], partial(lister.rows, name))
            for name in results[0].lengths
        }

    def _within(
        self, planner: Planner, hulls: list[shares.Hull], quotas: list[Quota], budget: float
    ) -> tuple[list[Region], Exchange]:
        """The shares are raised by what transfers save beyond the quotas, or lowered if those fall short."""
        shared, best = budget, None
        for _ in range(SHARINGS):
            regions, exchange = planner.regions(shares.of_budget(hulls, shared), quotas)
            left = round(budget - sum(each.result.outcome.cost for each in regions) + exchange.replaced_cost, 2)
            if left < 0 and (best or not shared):
                break
            if left >= 0:
                gained = best is None or left < best[0]
                best = (left, regions, exchange) if gained else best
                if not (gained and exchange.replaced_cost) or left <= CLOSE_ENOUGH * budget:
                    break
            shared = max(shared + left, 0)
        if best is None:
            # Without quotas, no region spends more than its share.
            return planner.regions(shares.of_budget(hulls, budget), [None] * len(hulls))
        return best[1:]

    def _shares(self, hulls: list[shares.Hull]) -> list[Goal]:
        goal = self.goal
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
