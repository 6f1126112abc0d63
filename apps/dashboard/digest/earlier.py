"""What the figures at the top are compared with. All of it lies within the period, so nothing more is loaded."""

from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.facts import DEFECT
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, sums, take
from apps.methods.readiness_bounds import Outages

WEEK, YEAR = 7 * clock.DAY, 365 * clock.DAY


class WeekEarlier(NamedTuple):
    """Head counts a week before the period's end, and how many assets the log covered then and at the end."""

    not_ready: int = 0
    awaiting_parts: int = 0
    logged_then: int = 0
    logged_now: int = 0

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None, chosen: Flags) -> "WeekEarlier":
        fleet, events, stays = analysis.fleet, analysis.events, analysis.scope.stay_columns
        if (then := analysis.period.end - WEEK) <= analysis.period.start:
            return cls()
        there = (stays["start"] < then) & (stays["end"] >= then) & ~stays["laid_up"]
        assets = stays["asset"][there if type_id is None else there & (stays["type"] == type_id)]
        stopped = (events.started < then) & (events.ended >= then) & (events.kind != DEFECT)
        waiting = stopped & events.is_failure & (events.waited_until >= then)
        logged = (
            chosen[fleet.span_holding] & (fleet.span_start < moment) & (fleet.span_end >= moment)
            for moment in (then, analysis.period.end)
        )
        counted = (*(np.isin(assets, events.asset[each]) for each in (stopped, waiting)), *logged)
        return cls(*(int(each.sum()) for each in counted))

    @classmethod
    def joined(cls, parts: list["WeekEarlier"]) -> "WeekEarlier":
        return cls(*map(sum, zip(*parts, strict=True)))


class Year(NamedTuple):
    """Twelve months, with an entry for each unit in the order of the scope."""

    logged_share: Floats
    up_hours: Floats
    down_hours: Floats
    waiting_hours: Floats
    untimed_failures: Floats
    # A column for each field of Outages.
    outages: Floats

    @classmethod
    def of(cls, analysis: Analysis, chosen: Flags, outages: tuple[Ints, Ints, Ints], end: int) -> "Year":
        fleet, events, size, start = analysis.fleet, analysis.events, len(analysis.scope.units), end - YEAR
        unit, spans = np.where(chosen, fleet.unit, -1), fleet.spans_within(start, end)
        observed = (spans[1] - spans[0]) / clock.HOUR
        hours = (
            observed - events.out_of_use.hours_within(*spans),
            events.down.hours_within(*spans),
            events.waiting.hours_within(*spans),
        )
        untimed = events.is_failure & ((~events.timed & ~events.is_open) | events.end_set_aside)
        untimed &= (events.started >= start) & (events.started < end)
        lengths = (outages[2].clip(start, end) - outages[1].clip(start, end)) / clock.HOUR
        up, down, waiting = (sums(unit[fleet.span_holding], each, size) for each in hours)
        return cls(
            _logged_share(analysis, start, end),
            up,
            down,
            waiting,
            sums(take(unit, events.holding, -1), untimed, size),
            np.column_stack(Outages.of(take(unit, outages[0], -1), lengths, size)),
        )

    @classmethod
    def joined(cls, parts: list["Year"]) -> "Year":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def _logged_share(analysis: Analysis, start: int, end: int) -> Floats:
    """How much of this time lies within the period and within each unit's log."""
    scope, logged = analysis.scope, []
    gaps = scope.slips_for(analysis.period).unobserved
    for pk, log_start in zip(scope.position, scope.logged_from, strict=True):
        first = max(start, log_start, analysis.period.start)
        lost = sum(max(min(until, end) - max(since, first), 0) for since, until in gaps.get(pk, ()))
        logged.append(max(end - first - lost, 0))
    return np.array(logged) / (end - start)
