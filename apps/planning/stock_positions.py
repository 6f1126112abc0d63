"""What each kit line can count on, what it can spare, and which lines a plan cannot speak for."""

from enum import StrEnum
from functools import cached_property

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Advice
from apps.core import clock
from apps.core.arrays import Floats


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

    @cached_property
    def gaps(self) -> list[Gap | None]:
        """A part that a warehouse holds for a station with no kit is planned there."""
        advice = self.advice
        causes = {
            None: advice.in_warehouse,
            Gap.NO_KIT: ~advice.in_kit,
            Gap.TWIN: advice.lines.is_twin,
            Gap.NO_HISTORY: ~advice.foreseen,
            Gap.SHORT_LOG: advice.short_log,
            Gap.NOT_COUNTED: ~self.counted,
        }
        first = np.argmax([*causes.values(), np.ones(self.price.size, bool)], axis=0)
        gaps = [*causes, None]
        return [gaps[index] for index in first.tolist()]

    @cached_property
    def keep(self) -> Floats:
        """What a line holds on to when others are short. A unit in an emergency keeps its emergency stock."""
        analysis, keep = self.analysis, _needed(self.advice)
        strained = [bool(analysis.scope.tree.emergencies_on(unit.pk, clock.today())) for unit in analysis.scope.units]
        if any(strained) and not analysis.emergency:
            keep = np.maximum(keep, np.array(strained)[analysis.lines.unit] * _needed(analysis.under_load(True).advice))
        return keep


def _needed(advice: Advice) -> Floats:
    own_need = (advice.needs.recommended + advice.needs.until_delivery) * advice.sound
    return np.maximum(own_need * ~advice.own.is_planned, advice.advised_norm)
