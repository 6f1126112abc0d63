"""The chance that one block works: as typed, or from its type's failures in the system's unit and under it.

Nothing is borrowed from other units, so whoever may see the system may see every record behind its figures.
"""

import math
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Tally, tally_rows
from apps.core import clock
from apps.core.arrays import Floats
from apps.equipment.models import EquipmentType
from apps.methods import rates

from .models import Source

# Without a failure, fewer hours than these (or than the block must work) say nothing.
LEAST_HOURS = 720
FALSE_ALARMS = 0.05
# By the ids of a unit and a type.
Tallies = Callable[[int, int], Tally]


class Block(NamedTuple):
    """`chance` is None when there is too little history; `low` and `high` are then 0 and 1."""

    source: Source
    chance: float | None
    low: float
    high: float
    failures: int = 0
    observed_hours: float = 0.0
    load_factor: float = 1.0


class History:
    def __init__(self, analysis: Analysis, tallies: Tallies | None = None) -> None:
        """If `tallies` are given, no record has to be loaded for the blocks."""
        self._analysis, self._tallies = analysis, tallies

    def block(self, source: Source, unit_id: int, emergency: bool) -> Block:
        if source.typed is not None:
            return Block(source, source.typed, source.typed, source.typed)
        if source.type is None or source.hours is None:
            return Block(source, None, 0, 1)
        tally = self._tally(unit_id, source.type)
        failures, hours = round(tally.failures), tally.working_hours
        if hours <= 0 or (not failures and hours < max(LEAST_HOURS, source.hours)):
            return Block(source, None, 0, 1, failures, hours)
        load = self._load_factor(unit_id, source.type) if emergency else 1.0
        bounds = rates.estimate(failures, hours)
        chance, low, high = (
            math.exp(-rate * load * source.hours)
            for rate in (float(rates.planning_rate(failures, hours)), bounds.high, bounds.low)
        )
        return Block(source, chance, low, high, failures, hours, load)

    @property
    def lately(self) -> date:
        """The first day of the period's last third."""
        period = self._analysis.period
        return period.last - (period.last - period.first) // 3

    def has_risen(self, unit_id: int, kind: EquipmentType) -> bool:
        """The type has lately failed more often than chance explains, so the period's mean rate flatters it."""
        whole = self._tally(unit_id, kind)
        late = self._tally(
            unit_id, kind, tally_rows(self._analysis.events, clock.seconds(clock.day_start(self.lately)))
        )
        earlier = whole.failures - late.failures, whole.working_hours - late.working_hours
        if min(earlier[1], late.working_hours) <= 0:
            return False
        return bool(rates.chance_of_rise(*earlier, late.failures, late.working_hours) < FALSE_ALARMS)

    def _tally(self, unit_id: int, kind: EquipmentType, rows: Floats | None = None) -> Tally:
        if self._tallies and rows is None:
            return self._tallies(unit_id, kind.pk)
        fleet, rows = self._analysis.fleet, self._analysis.rows if rows is None else rows
        under = fleet.under(unit_id)
        return Tally.of(rows[under][fleet.type[under] == kind.pk])

    def _load_factor(self, unit_id: int, kind: EquipmentType) -> float:
        in_force = self._analysis.scope.tree.emergencies_on(unit_id, self._analysis.period.last)
        return max((each.load_factor or kind.load_factor for each in in_force), default=kind.load_factor)
