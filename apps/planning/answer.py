"""What is asked of a plan, and what every plan answers, whether of one region or joined from many."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.core.arrays import Flags, Floats, Ints
from apps.orders.requisitions import Wanted

from .outlook import Spot
from .rows import Place, Step
from .stock_positions import Gap

# Past this share of the waiting that money can remove, the curve is flat.
CURVE_REACH = 0.97


@dataclass(frozen=True)
class Goal:
    """What a plan aims at. At most one field is given; with none, every line gets its own unit's sufficiency."""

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


class Counts(NamedTuple):
    """A plan's counts, which add up over regions."""

    # Lines: all, those that can be planned, those with something on order, and those of warehouses above the regions.
    lines: int = 0
    planned: int = 0
    on_order: int = 0
    above_regions: int = 0
    # The norms that need a decision.
    new_norms: int = 0
    # Pieces.
    moved: int = 0
    bought: int = 0
    bought_unpriced: int = 0
    warehouse_cost: float = 0


class Norms(NamedTuple):
    """The norm of each line on which the plan has a view. `key` is as in `Lines`."""

    key: Ints
    norm: Floats
    needs_decision: Flags


class PlanAnswer:
    analysis: Analysis
    goal: Goal
    obstacle: Obstacle | None
    counts: Counts
    # The sufficiencies that the lines are held to.
    levels: set[float]
    # The longest history that a line's forecast has; None if no line has one.
    known_hours: float | None
    offered: Norms
    today: Spot
    # Once what is on order has come and the transfers are made.
    before_buying: Spot
    outcome: Spot
    # What the sufficiency on every line would cost and give.
    every_line: Spot
    # The most that buying priced parts can give.
    ceiling: Spot
    curve: list[Spot]
    # By name: repairs, steps, moves, purchases, norms, left_short, unpriced, never_used, left_out, and each `Gap`.
    lists: Mapping[str, Sequence[Any]]

    @property
    def unlimited_spares(self) -> float | None:
        return self.analysis.figures.whole.unlimited_spares

    @property
    def days_saved(self) -> float:
        """Asset-days a year, against today's stock."""
        return (self.today.waiting_hours - self.outcome.waiting_hours) / 24

    @property
    def steps(self) -> Sequence[Step]:
        """The lines that get something: those that repairs wait for, then the least likely to last."""
        return self.lists["steps"]

    @property
    def norms(self) -> Sequence[tuple[Place, int]]:
        """The stock that the plan means each line to keep, for the lines on which it has a view."""
        return self.lists["norms"]

    @property
    def unpriced(self) -> Sequence[Place]:
        """Lists the lines that are still short after the transfers and have no price."""
        return self.lists["unpriced"]

    @property
    def left_short(self) -> Sequence[Place]:
        """Lists the priced lines that stay short, since the money saves more waiting elsewhere or has run out."""
        return self.lists["left_short"]

    @property
    def never_used(self) -> Sequence[Place]:
        """Lists the lines below their norm whose parts the log never names. Nothing is bought for them."""
        return self.lists["never_used"]

    @property
    def left_out(self) -> Sequence[tuple[Place, Gap]]:
        return self.lists["left_out"]

    @property
    def wanted(self) -> list[Wanted]:
        """The items of a requisition."""
        return [item for step in self.steps for item in _items(step)]


def _items(step: Step) -> Iterator[Wanted]:
    line_id = step.result.line.id or 0
    yield from (Wanted(line_id, transfer.pieces, transfer.giver.line.id) for transfer in step.transfers)
    if step.buy:
        yield Wanted(line_id, step.buy)


def beyond_any_stock(analysis: Analysis, target: float) -> Obstacle | None:
    whole = analysis.figures.whole
    if whole.modelled is None:
        return Obstacle.NO_MODEL
    if target < (whole.mean(analysis.figures.unlimited_spares) or 0):
        return None
    return Obstacle.UNRECORDED_WAIT if whole.holding_wait else Obstacle.REPAIR_TIME


def curve_end(costs: Floats, saved: Floats, plan_cost: float) -> int:
    """The last point to draw: where the curve is flat, or a little beyond the plan."""
    flat, beyond_plan = np.searchsorted(saved, saved[-1] * CURVE_REACH), np.searchsorted(costs, plan_cost)
    return int(min(max(flat, beyond_plan), costs.size - 1))
