"""What each kit line can count on, what it can spare, and which lines a plan cannot speak for."""

from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Advice
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints

from .rows import Place


class Gap(StrEnum):
    """Why the plan cannot speak for a line."""

    NO_KIT = "no_kit"
    NOT_COUNTED = "not_counted"
    TWIN = "twin"
    NO_HISTORY = "no_history"
    SHORT_LOG = "short_log"


class StockPositions:
    """Arrays in the order of `analysis.lines`, in pieces. A line that nobody has counted is taken at its norm."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.advice, lines = analysis, analysis.advice, analysis.lines
        advice = self.advice
        self.set_size, self.price = lines.column("set_size"), np.nan_to_num(lines.column("price"))
        self.counted = ~np.isnan(advice.on_hand) & advice.in_kit
        self.on_hand = np.where(self.counted, advice.on_hand, advice.norm)
        self.position = np.where(self.counted, advice.position, advice.norm)
        # What is on the shelf and not spoken for.
        self.free = np.where(self.counted, np.maximum(advice.on_hand - advice.promised - advice.lacking, 0), 0)
        self.planned = self.counted & advice.sound
        self.priced = self.planned & (self.price > 0)

    def places(self, chosen: Ints) -> list[Place]:
        units = self.analysis.scope.tree.units
        return [Place(line, units[line.unit_id]) for line in self.analysis.lines.take(chosen)]

    @cached_property
    def gaps(self) -> Ints:
        """Why each line cannot be planned, as a position in Gap, or −1 if it can be.

        A part that a warehouse holds for a station with no kit is planned at the warehouse.
        """
        advice = self.advice
        causes = {
            Gap.NO_KIT: ~advice.in_kit,
            Gap.TWIN: advice.lines.is_twin,
            Gap.NO_HISTORY: ~advice.foreseen,
            Gap.SHORT_LOG: advice.short_log,
            Gap.NOT_COUNTED: ~self.counted,
        }
        return np.select([advice.in_warehouse, *causes.values()], [-1, *map(list(Gap).index, causes)], -1)

    @cached_property
    def keep(self) -> Floats:
        """What a line holds on to when others are short."""
        on_hand = np.nan_to_num(self.advice.on_hand)
        return np.max([each.keep(on_hand) for each in holdings(self.analysis)], axis=0)


class Holding(NamedTuple):
    """What each line holds on to, in pieces. Nothing here depends on today's stock."""

    norm: Floats
    need: Floats
    # A quick delivery adds this to the need, as far as the shelf has whole sets of it.
    leaving: Floats
    set_size: Floats

    @classmethod
    def of(cls, advice: Advice, counted: Flags | bool = True) -> "Holding":
        needs, own = advice.needs, advice.sound & ~advice.own.is_planned & counted
        need = needs.recommended + needs.until_delivery * needs.is_far
        size = advice.lines.column("set_size")
        return cls(advice.advised_norm * counted, need * own, needs.leaving * ~needs.is_far * own, size)

    def take(self, chosen: Ints) -> "Holding":
        return Holding(*(column[chosen] for column in self))

    def keep(self, on_hand: Floats) -> Floats:
        return np.maximum(self.need + np.minimum(self.leaving, on_hand // self.set_size * self.set_size), self.norm)


def holdings(analysis: Analysis) -> list[Holding]:
    """A line keeps the largest of these: a unit in an emergency keeps its emergency stock too."""
    scope, today, found = analysis.scope, clock.today(), [Holding.of(analysis.advice)]
    strained = np.array([bool(scope.tree.emergencies_on(unit.pk, today)) for unit in scope.units])
    if strained.any() and not analysis.emergency:
        found.append(Holding.of(analysis.under_load(True).advice, strained[analysis.lines.unit]))
    return found
