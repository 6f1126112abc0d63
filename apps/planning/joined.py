"""The plan of a unit above the regions: each region's own plan for its share of the goal, added up."""

import pickle
from collections.abc import Callable
from dataclasses import astuple
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.facts import Subtree
from apps.core.arrays import Floats, Ints, sums

from . import shares
from .allocating import Allocator
from .answer import Counts, Goal, Norms, Obstacle, PlanAnswer, beyond_any_stock, curve_end
from .outlook import Outlook, Spot
from .plan import SparesPlan
from .rows import RegionalRows
from .stock_positions import StockPositions
from .transfers import Moves

T = TypeVar("T")
# No region reaches it, so none moves or buys anything.
_UNREACHABLE = Goal(target=1.0)
_SPOTS = ("today", "before_buying", "outcome", "every_line")


class Parts(NamedTuple):
    """One entry a part, in pieces. `surplus` is what could still be spared once the plan is carried out."""

    part: Ints
    buy: Floats
    cost: Floats
    moved: Floats
    surplus: Floats

    def added_up(self) -> "Parts":
        parts, part = np.unique(self.part, return_inverse=True)
        return Parts(parts, *(sums(part, column, parts.size) for column in self[1:]))


class Outline(NamedTuple):
    """What is kept of one region's plan."""

    counts: Counts
    levels: set[float]
    known_hours: float | None
    offered: Norms
    # Those that are modelled.
    assets: int
    # In the order of `_SPOTS`.
    spots: list[Spot]
    # Empty where the region's hull has it.
    curve: list[Spot]
    lengths: dict[str, int]
    parts: Parts
    # Left to itself, its page would learn from other days.
    has_own_period: bool

    @classmethod
    def of(cls, goal: Goal, analysis: Analysis) -> "Outline":
        plan, period = SparesPlan(analysis, goal), analysis.period
        moved = sums(plan.moved.taker, plan.moved.pieces, plan.buy.size)
        return cls(
            plan.counts,
            plan.levels,
            plan.known_hours,
            plan.offered,
            analysis.readiness.whole.included.size,
            [getattr(plan, name) for name in _SPOTS],
            shares.curve_of(plan.search)[1] if goal.budget is None and goal.target is None else [],
            {name: len(rows) for name, rows in plan.lists.items()},
            Parts(analysis.lines.part, plan.buy, plan.buy * plan.positions.price, moved, plan.surplus).added_up(),
            (period.first, period.last) != astuple(Period.chosen(analysis.scope))[:2],
        )

    @property
    def outcome(self) -> Spot:
        return self.spots[_SPOTS.index("outcome")]

    @property
    def days_saved(self) -> float:
        return (self.spots[_SPOTS.index("today")].waiting_hours - self.outcome.waiting_hours) / 24


class Region(NamedTuple):
    """Or what a unit above the regions holds itself."""

    subtree: Subtree
    share: Goal
    outline: Outline


def _hull(analysis: Analysis) -> shares.Hull:
    positions, outlook = StockPositions(analysis), Outlook(analysis)
    allocator = Allocator(positions, outlook, Moves(positions, None), None)
    return shares.Hull.of(allocator, analysis.readiness.whole.included.size, bool(outlook.backs_regions.any()))


def _lists(goal: Goal, analysis: Analysis) -> dict[str, bytes]:
    """Each is packed by itself, so that reading one list does not make the rows of all."""
    return {name: pickle.dumps(list(rows)) for name, rows in SparesPlan(analysis, goal).lists.items()}


def _kept(whole: Analysis, name: str, subtree: Subtree, share: Goal, work: Callable[[Goal, Analysis], T]) -> T:
    return whole.pieces.modelled(whole, (name, astuple(share)), partial(work, share), [subtree])[0]


def _rows(whole: Analysis, regions: list[Region], name: str, index: int) -> list[Any]:
    subtree, share, _outline = regions[index]
    return pickle.loads(_kept(whole, "plan's lists", subtree, share, _lists)[name])


class JoinedPlan(PlanAnswer):
    def __init__(self, analysis: Analysis, goal: Goal) -> None:
        self.analysis, self.goal, self.obstacle = analysis, goal, None
        subtrees, hulls = analysis.scope.subtrees, []
        if goal.budget is not None or goal.target is not None:
            hulls = analysis.by_subtree(("plan's hull",), _hull)
        self.regions = [
            Region(subtree, share, _kept(analysis, "plan", subtree, share, Outline.of))
            for subtree, share in zip(subtrees, self._shares(hulls), strict=True)
        ]
        outlines = [region.outline for region in self.regions]
        self.counts = Counts._make(map(sum, zip(*(each.counts for each in outlines), strict=True)))
        self.levels = set().union(*(each.levels for each in outlines))
        self.known_hours = max(filter(None, (each.known_hours for each in outlines)), default=None)
        self.offered = Norms(*map(np.concatenate, zip(*(each.offered for each in outlines), strict=True)))
        self.today, self.before_buying, self.outcome, self.every_line = self._added([x.spots for x in outlines])
        curve = self._added([each.curve for each in hulls] or [each.curve for each in outlines])
        self.ceiling, curve = curve[-1], list(dict.fromkeys(curve))
        costs, hours = np.array([(spot.cost, spot.waiting_hours) for spot in curve]).T
        self.curve = curve[: curve_end(costs, hours[0] - hours, 1.1 * self.outcome.cost) + 1]
        self.lists = {
            name: RegionalRows([each.lengths[name] for each in outlines], partial(_rows, analysis, self.regions, name))
            for name in outlines[0].lengths
        }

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
        by_region = zip(*(region.outline.parts for region in self.regions), strict=True)
        return Parts(*map(np.concatenate, by_region)).added_up()

    @cached_property
    def spare_elsewhere(self) -> Floats:
        """For each of `parts`: how many of the pieces bought could come from another region's surplus instead."""
        parts = self.parts
        found = np.zeros(parts.part.size)
        for own in (region.outline.parts for region in self.regions):
            at = np.searchsorted(parts.part, own.part)
            found[at] += np.minimum(own.buy, parts.surplus[at] - own.surplus)
        return np.minimum(found, parts.surplus)
