"""Replaying a unit's history: three stocks are chosen on a past day, and meet what was used after it."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from enum import StrEnum
from itertools import compress
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import DEFAULT_YEARS, MAX_UNITS
from apps.analysis.engine.kits import Line, LineResult
from apps.core import clock
from apps.core.arrays import sums
from apps.methods import coverage
from apps.spares.models import Store

# All lines share one calendar of days, as each day costs an analysis of its own.
QUARTER_DAYS = 365 / 4
MAX_QUARTERS = 24
# Of a replenishment period: less history than this is not put to the test.
LEAST_HISTORY = 0.5


class Rule(StrEnum):
    NORM = "norm"
    LOWEST_KEPT = "lowest_kept"
    RECOMMENDED = "recommended"


class Trial(NamedTuple):
    """One line over one replenishment period from `day`. Quantities are in pieces."""

    day: date
    line: Line
    unit: str
    probability: float
    used: float
    stock: dict[Rule, float]

    def short(self, rule: Rule) -> float:
        return max(0.0, self.used - self.stock[rule])


def obstacle(scope: Scope) -> str:
    """Why it is not offered; empty if it is. A whole country would take minutes, and hold up other people's pages."""
    if not scope.is_above_regions:
        return ""
    said = _("The backtest replays up to %(most)s units at a time, and there are more here. Choose a sub-unit.")
    return said % {"most": MAX_UNITS}


def identity(line: Line) -> tuple[int | None, int, int]:
    return line.id, line.unit_id, line.part_id


def _behind_kits(whole: Analysis) -> set[int]:
    """The ids of the warehouse lines that top up another line."""
    lines, kept = [line for line in whole.lines.all if line.id], set()
    for line in lines:
        units = list(whole.scope.tree.upwards(line.unit_id))[line.store == Store.WAREHOUSE :]
        kept |= {(unit.pk, line.part_id) for unit in units}
    return {line.id or 0 for line in lines if line.store == Store.WAREHOUSE and (line.unit_id, line.part_id) in kept}


class Backtest:
    """The periods that are tried lie within `whole`'s. A line's periods never overlap."""

    def __init__(self, whole: Analysis) -> None:
        self.whole = whole = whole.under_load(False)
        self._position = {identity(line): index for index, line in enumerate(whole.lines.all)}
        self.trials: list[Trial] = []
        # Periods in which a part was used, but that followed too little history to be tried.
        self.unforeseen = 0
        # Periods left out because their unit has logged nothing since they began.
        self.silent = 0
        # A line that is reordered piece by piece is not meant to last a period.
        self.one_for_one = int(whole.lines.one_for_one.sum())
        # A warehouse meets only what its kits pass on, which the log does not show.
        self.behind_kits = _behind_kits(whole)
        self._backed = {identity(line) for line in compress(whole.lines.all, whole.advice.in_warehouse)}
        end, span = whole.period.last + timedelta(days=1), (whole.period.last - whole.period.first).days + 1
        self.is_cut = span > (MAX_QUARTERS + 1) * QUARTER_DAYS
        lengths = {line.period_days for line in whole.lines.all} | {Line._field_defaults["period_days"]}
        for quarter in range(1, MAX_QUARTERS + 1):
            back = math.floor(quarter * QUARTER_DAYS)
            due = {days for days in lengths if quarter % math.ceil(days / QUARTER_DAYS) == 0}
            if due and back <= span:
                self._replay(end - timedelta(days=back), due)

    def known_on(self, day: date) -> Analysis:
        """What the kits page would have shown at the end of the day before."""
        scope, eve = self.whole.scope, day - timedelta(days=1)
        period = Period(clock.years_before(day, DEFAULT_YEARS), eve, now=self.whole.period.now, replayed=True)
        return Analysis(scope, period, emergency=bool(scope.tree.emergencies_on(scope.unit.pk, eve)))

    def _can_try(self, line: Line) -> bool:
        """A part that a warehouse keeps for a station with no line is the warehouse's to last."""
        return not (line.resupply_hours or line.id in self.behind_kits or identity(line) in self._backed)

    def _replay(self, day: date, lengths: set[int]) -> None:
        known = [
            each
            for each in self.known_on(day).line_results
            if each.forecast
            and self._can_try(each.line)
            and (each.hours or 0) >= LEAST_HISTORY * each.line.period_hours
        ]
        for days in sorted(lengths):
            self.trials += self._try(day, days, [each for each in known if each.line.period_days == days])

    def _try(self, day: date, days: int, results: list[LineResult]) -> Iterator[Trial]:
        fleet, lines = self.whole.fleet, self.whole.lines.all
        edges = np.array([clock.seconds(clock.day_start(each)) for each in (day, day + timedelta(days=days))])
        used, observed = (table[:, 0].tolist() for table in self.whole.demand.by_period(edges))
        of_unit = sums(fleet.unit, fleet.exposure(*edges.tolist()), len(fleet.scope.units))
        events = self.whole.events
        logging = np.unique(fleet.unit[events.holding[(events.holding >= 0) & (events.started >= edges[0])]])
        logging_before = np.searchsorted(logging, np.arange(len(fleet.scope.units) + 1)).tolist()
        tried = {identity(each.line) for each in results}
        self.unforeseen += sum(
            pieces > 0 and line.period_days == days and self._can_try(line) and identity(line) not in tried
            for line, pieces in zip(lines, used, strict=True)
        )
        lowest = coverage.lowest_kept(
            [each.decision.rate * each.line.period_hours for each in results if each.decision],
            [each.probability for each in results],
        )
        for result, sets in zip(results, lowest.tolist(), strict=True):
            line, index = result.line, self._position.get(identity(result.line))
            unit = fleet.scope.position[line.unit_id]
            # A part in no kit has a line only while it is used. With no asset at work, lasting proves nothing.
            if (of_unit[unit] if index is None else observed[index]) <= 0:
                continue
            reach = fleet.scope.subtree_end[unit] if line.store == Store.WAREHOUSE else unit + 1
            if logging_before[reach] == logging_before[unit]:
                self.silent += 1
            else:
                # The test judges what is left of a norm once planned maintenance has had its pieces.
                kept = sets * line.set_size + result.set_aside
                stock = dict(zip(Rule, (line.norm, kept, result.recommended or 0), strict=True))
                yield Trial(day, line, result.unit.name, result.probability, 0 if index is None else used[index], stock)
