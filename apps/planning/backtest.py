"""Replaying a unit's history: three stocks are chosen on a past day, and meet what was used after it."""

import math
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import DEFAULT_YEARS, Keeper, Subtree
from apps.analysis.engine.kits import Names
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, locate, pair, sums, take
from apps.methods import coverage
from apps.spares.models import DEFAULT_PERIOD_DAYS
from apps.stamps import pace

from .backtest_trials import TRIAL, Rule, Trials

__all__ = ["Backtest", "LeftOut", "Rule"]

# All lines share one calendar of days, as each day costs an analysis of its own.
QUARTER_DAYS = 365 / 4
MAX_QUARTERS = 24
# Of a replenishment period: less history than this is not put to the test.
LEAST_HISTORY = 0.5


class LeftOut(NamedTuple):
    """Counts of what the backtest could not try. They add up over regions."""

    # Periods in which a part was used, but that followed too little history to be tried.
    unforeseen: int
    # Periods whose unit has logged nothing since they began.
    silent: int
    # Lines that are reordered piece by piece, and so are not meant to last a period.
    one_for_one: int
    # Warehouse lines that meet only what their kits pass on, which the log does not show.
    behind_kits: int


def is_cut(period: Period) -> bool:
    return (period.last - period.first).days + 1 > (MAX_QUARTERS + 1) * QUARTER_DAYS


def known_on(scope: Scope, day: date, now: int) -> Analysis:
    """What the kits page would have shown at the end of the day before."""
    period = _before(day, now)
    return Analysis(scope, period, emergency=bool(scope.tree.emergencies_on(scope.unit.pk, period.last)))


def _before(day: date, now: int) -> Period:
    return Period(clock.years_before(day, DEFAULT_YEARS), day - timedelta(days=1), now=now, replayed=True)


class Backtest:
    """It covers one region at most. The periods tried lie within `whole`'s, and a line's never overlap."""

    def __init__(self, whole: Analysis) -> None:
        self.whole = whole = whole.under_load(False)
        lines, self._unforeseen, self._silent = whole.lines, 0, 0
        self._key, behind_kits = lines.key, _behind_kits(whole)
        # A part that a warehouse keeps for a station with no line is the warehouse's to last.
        self._can_try = ~(lines.one_for_one | behind_kits | whole.advice.in_warehouse)
        calendar = _calendar(whole.period, {*lines.rows["period_days"].tolist(), DEFAULT_PERIOD_DAYS})
        found, names = [np.zeros(0, TRIAL)], Names({}, {})
        for day, (stocks, named) in self._stocks(list(calendar) if whole.fleet.size else []).items():
            found += [self._try(day, days, stocks[stocks["line"]["period_days"] == days]) for days in calendar[day]]
            names = Names(names.parts | named.parts, names.kits | named.kits)
        self.trials = Trials(np.concatenate(found), names, {unit.pk: unit.name for unit in whole.scope.units})
        self.left_out = LeftOut(self._unforeseen, self._silent, int(lines.one_for_one.sum()), int(behind_kits.sum()))

    def _stocks(self, days: list[date]) -> dict[date, tuple[np.ndarray, Names]]:
        """Nothing that is logged after the last of the days changes them. A kit learns from its whole region."""
        if not days:
            return {}
        scope, now = self.whole.scope, self.whole.period.now
        region = scope if scope.alone or scope.region.unit == scope.unit else scope.of_region

        def work(fresh: Scope) -> dict[date, tuple[np.ndarray, Names]]:
            own = fresh if region is scope else fresh.related(scope.unit)
            return {day: _chosen(known_on(own, day, now)) for day in pace.steps(days)}

        subtree = Subtree(region.unit, list(region.position), region.alone)
        keeper = Keeper(region, _before(max(days), now), past_only=True)
        return keeper.kept(("past stocks", scope.unit.pk, *days), subtree, work)

    def _try(self, day: date, days: int, trials: np.ndarray) -> np.ndarray:
        fleet, lines = self.whole.fleet, self.whole.lines
        edges = np.array([clock.seconds(clock.day_start(each)) for each in (day, day + timedelta(days=days))])
        used, observed = (table[:, 0] for table in self.whole.demand.by_period(edges))
        untried = (lines.rows["period_days"] == days) & self._can_try & ~np.isin(self._key, trials["key"])
        self._unforeseen += int((untried & (used > 0)).sum())
        line, unit = locate(self._key, trials["key"]), locate(self._unit_ids, trials["line"]["unit_id"])
        # A part in no kit has a line only while it is used. With no asset at work, lasting proves nothing.
        of_unit = sums(fleet.unit, fleet.exposure(*edges.tolist()), self._unit_ids.size)
        at_work = np.where(line < 0, of_unit[unit], take(observed, line, 0)) > 0
        tried = at_work & take(self._can_try, line, True)
        logged = self._logged_since(edges[0], unit, take(lines.is_warehouse, line, False))
        self._silent += int((tried & ~logged).sum())
        trials["day"], trials["used"] = day.toordinal(), take(used, line, 0)
        return trials[tried & logged]

    @cached_property
    def _unit_ids(self) -> Ints:
        return np.array(list(self.whole.scope.position), np.int64)

    def _logged_since(self, moment: int, unit: Ints, with_sub_units: Flags) -> Flags:
        fleet, events = self.whole.fleet, self.whole.events
        logging = np.unique(fleet.unit[events.holding[(events.holding >= 0) & (events.started >= moment)]])
        reach = np.where(with_sub_units, fleet.scope.subtree_end[unit], unit + 1)
        return np.searchsorted(logging, reach) > np.searchsorted(logging, unit)


def _calendar(period: Period, lengths: set[int]) -> dict[date, list[int]]:
    """The days on which stocks are chosen, the latest first, with the lengths of the periods that begin then."""
    end, found = period.last + timedelta(days=1), {}
    for quarter in range(1, MAX_QUARTERS + 1):
        day = end - timedelta(days=math.floor(quarter * QUARTER_DAYS))
        due = sorted(days for days in lengths if quarter % math.ceil(days / QUARTER_DAYS) == 0)
        if due and day >= period.first:
            found[day] = due
    return found


def _behind_kits(whole: Analysis) -> Flags:
    """The warehouse lines that top up another line. Above the regions, all are taken to."""
    lines, scope = whole.lines, whole.scope
    kept = np.sort(pair(lines.part, lines.unit)[lines.id > 0])
    under = np.searchsorted(kept, pair(lines.part, scope.subtree_end[lines.unit]))
    under -= np.searchsorted(kept, pair(lines.part, lines.unit + 1))
    place = pair(lines.part, lines.unit)
    beside = np.isin(place, place[(lines.id > 0) & ~lines.is_warehouse])
    return lines.is_warehouse & ((under > 0) | beside | scope.alone)


def _chosen(known: Analysis) -> tuple[np.ndarray, Names]:
    """The three stocks of each line that had history enough."""
    lines, figures, advice = known.lines, known.line_figures, known.advice
    enough = advice.foreseen & figures.judged & (figures.hours >= LEAST_HISTORY * figures.period_hours)
    size, found = figures.set_size[enough], np.zeros(int(enough.sum()), TRIAL)
    rate: Floats = figures.pieces[enough] / size / figures.hours[enough] * figures.factor[enough]
    lowest = coverage.lowest_kept(rate * figures.period_hours[enough], advice.probability[enough])
    # The test judges what is left of a norm once planned maintenance has had its pieces.
    stocks = (advice.norm[enough], lowest * size + figures.set_aside[enough], advice.needs.recommended[enough])
    found["line"], found["key"], found["probability"] = (
        lines.rows[enough],
        lines.key[enough],
        advice.probability[enough],
    )
    found["stock"] = np.column_stack(stocks)
    return found, lines.names
