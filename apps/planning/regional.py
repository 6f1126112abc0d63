"""What is kept of each region's plan, before and after the transfers between regions."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import astuple
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.facts import Subtree
from apps.core.arrays import Floats, Ints, sums

from . import shares
from .allocating import Allocator
from .answer import Counts, Goal, Norms
from .exchange import Balance, Exchange
from .outlook import Outlook, Spot
from .plan import SparesPlan
from .quotas import Claims, Quota, shared
from .stock_positions import StockPositions
from .transfers import Moves

T = TypeVar("T")
Asked = tuple[Subtree, Goal, Quota | None]
# A region that was written to is asked twice, and planned once. Each plan that is held takes some 40 MB.
_PLANS_HELD = 1


class Parts(NamedTuple):
    """A plan's totals by part. `surplus` is the pieces that could still be spared once the plan is carried out."""

    part: Ints
    buy: Floats
    cost: Floats
    moved: Floats
    surplus: Floats

    def added_up(self) -> "Parts":
        parts, part = np.unique(self.part, return_inverse=True)
        return Parts(parts, *(sums(part, column, parts.size) for column in self[1:]))


class Result(NamedTuple):
    """What transfers between regions change in one region's plan."""

    counts: Counts
    before_buying: Spot
    outcome: Spot
    lengths: dict[str, int]
    parts: Parts

    @classmethod
    def of(cls, plan: SparesPlan) -> "Result":
        parts = Parts(plan.analysis.lines.part, plan.buy, plan.buy * plan.positions.price, plan.moved, plan.surplus)
        lengths = {name: len(rows) for name, rows in plan.lists.items()}
        return cls(plan.counts, plan.before_buying, plan.outcome, lengths, parts.added_up())


class Outline(NamedTuple):
    """What is kept of one region's own plan."""

    result: Result
    levels: set[float]
    known_hours: float | None
    offered: Norms
    # Those that are modelled.
    assets: int
    today: Spot
    every_line: Spot
    bids: np.ndarray
    every_line_bids: np.ndarray
    # Empty where the region's hull has them.
    curve: list[Spot]
    # Left to itself, its page would learn from other days.
    has_own_period: bool

    @classmethod
    def of(cls, plan: SparesPlan) -> "Outline":
        analysis, period, goal = plan.analysis, plan.analysis.period, plan.goal
        return cls(
            Result.of(plan),
            plan.levels,
            plan.known_hours,
            plan.offered,
            analysis.readiness.whole.included.size,
            plan.today,
            plan.every_line,
            *plan.bids(),
            shares.curve_of(plan.search)[1] if goal.budget is None and goal.target is None else [],
            (period.first, period.last) != astuple(Period.chosen(analysis.scope))[:2],
        )


class Region(NamedTuple):
    """The plan of a region, or of an upper unit's own stock. `result` is after the transfers between regions."""

    subtree: Subtree
    share: Goal
    quota: Quota | None
    outline: Outline
    result: Result

    @property
    def days_saved(self) -> float:
        return (self.outline.today.waiting_hours - self.result.outcome.waiting_hours) / 24


def _digest(arrays: Quota | Balance | None) -> str | None:
    return None if arrays is None else hashlib.sha256(np.array(arrays).tobytes()).hexdigest()


def _allocator(analysis: Analysis, outlook: Outlook, quota: Quota | None) -> Allocator:
    positions = StockPositions(analysis)
    return Allocator(positions, outlook, Moves(positions, None), None, quota)


def _claims(recommended: bool, analysis: Analysis) -> Claims:
    return _allocator(analysis, Outlook(analysis), None).claims(recommended)


def _hull(quota: Quota, analysis: Analysis) -> shares.Hull:
    allocator = _allocator(analysis, outlook := Outlook(analysis), quota)
    return shares.Hull.of(allocator, analysis.readiness.whole.included.size, bool(outlook.backs_regions.any()))


class Planner:
    """Reads what is kept of the regions' plans, and makes those that are not."""

    def __init__(self, whole: Analysis) -> None:
        self._whole = whole
        self._plans: dict[tuple[Any, ...], SparesPlan] = {}

    def quotas(self, recommended: bool) -> tuple[list[Quota], float]:
        return shared(self._whole.by_subtree(("plan's claims", recommended), partial(_claims, recommended)))

    def hulls(self, quotas: list[Quota]) -> list[shares.Hull]:
        whole = self._whole
        return [
            whole.pieces.modelled(whole, ("plan's hull", _digest(quota)), partial(_hull, quota), [subtree])[0]
            for subtree, quota in zip(whole.scope.subtrees, quotas, strict=True)
        ]

    def kept(self, name: str, asked: Asked, work: Callable[[SparesPlan], T], balance: Balance | None = None) -> T:
        subtree, share, quota = asked
        question = astuple(share), _digest(quota)

        def of(analysis: Analysis) -> T:
            plan = self._plans.get(key := (subtree.key, question)) or SparesPlan(analysis, share, quota=quota)
            self._plans = dict([*self._plans.items(), (key, plan)][-_PLANS_HELD:])
            return work(plan.after(balance) if balance else plan)

        return self._whole.pieces.modelled(self._whole, (name, question, _digest(balance)), of, [subtree])[0]

    def regions(self, goals: list[Goal], quotas: Sequence[Quota | None]) -> tuple[list[Region], Exchange]:
        """Each region planned by itself, and the transfers between the regions."""
        asked = list(zip(self._whole.scope.subtrees, goals, quotas, strict=True))
        outlines = [self.kept("plan", each, Outline.of) for each in asked]
        regions = [Region(*each, outline, outline.result) for each, outline in zip(asked, outlines, strict=True)]
        return regions, Exchange(self._whole.scope.tree, [each.bids for each in outlines])

    def settled(self, region: Region, balance: Balance, draws: int) -> Region:
        if not balance.line.size:
            return region
        result = self.kept("plan after transfers", region[:3], Result.of, balance)
        lengths = result.lengths | {"moves": result.lengths["moves"] + draws}
        return region._replace(result=result._replace(lengths=lengths))
