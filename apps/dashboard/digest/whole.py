"""One subtree's digest, and the joining of several."""

from collections import Counter
from datetime import date
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.facts import Table, joined
from apps.analysis.engine.readiness import outages_of
from apps.analysis.engine.turnout import Turnout
from apps.core import clock
from apps.core.arrays import Flags, Floats, columns, locate, sums, take
from apps.failures.models import FurtherComponent

from . import overdue
from .earlier import YEAR, WeekEarlier, Year
from .instructions import Instructions
from .monthly import Monthly
from .outline import Outline, chosen_of
from .stock import Stock


def lately(period: Period) -> date:
    """The first day of the period's last third."""
    return period.last - (period.last - period.first) // 3


class Digest(NamedTuple):
    """`trend`, `units` and `turnout` cover every type; the rest, only the chosen one."""

    outline: Outline
    week_earlier: WeekEarlier
    last_year: Year
    year_before: Year
    # By holding: failures and hours before the period's last third, then within it.
    trend: Floats
    units: Table
    monthly: Monthly
    # Failures from wear by component, with 0 for none named. One over several components is counted under each.
    components: Counter[int]
    open_repairs: Table
    instructions: Instructions
    stock: Stock
    overdue: dict[int, int]
    outside_observed_time: int
    turnout: Turnout

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None) -> "Digest":
        events, chosen, outages = analysis.events, chosen_of(analysis, type_id), outages_of(analysis.events)
        late = events.started >= clock.seconds(clock.day_start(lately(analysis.period)))
        units = _units(analysis, late)
        return cls(
            Outline.of(analysis, type_id),
            WeekEarlier.of(analysis, type_id, chosen),
            Year.of(analysis, chosen, outages, analysis.period.end),
            Year.of(analysis, chosen, outages, analysis.period.end - YEAR),
            _trend(analysis, late),
            units,
            Monthly.of(analysis, chosen, outages, units["quiet_since"]),
            _components(analysis, chosen),
            _open_repairs(analysis, chosen),
            Instructions.of(analysis, type_id),
            Stock.of(analysis, type_id),
            overdue.by_unit(analysis, type_id),
            events.outside_observed_time,
            analysis.turnout,
        )

    @classmethod
    def joined(cls, parts: list["Digest"]) -> "Digest":
        return cls(
            Outline.joined([part.outline for part in parts]),
            WeekEarlier.joined([part.week_earlier for part in parts]),
            Year.joined([part.last_year for part in parts]),
            Year.joined([part.year_before for part in parts]),
            np.concatenate([part.trend for part in parts]),
            joined([part.units for part in parts]),
            Monthly.joined([part.monthly for part in parts]),
            sum((part.components for part in parts), Counter()),
            joined([part.open_repairs for part in parts]),
            Instructions.joined([part.instructions for part in parts]),
            Stock.joined([part.stock for part in parts]),
            {unit_id: count for part in parts for unit_id, count in part.overdue.items()},
            sum(part.outside_observed_time for part in parts),
            Turnout.joined(part.turnout for part in parts),
        )


def _components(analysis: Analysis, chosen: Flags) -> Counter[int]:
    events = analysis.events
    counted = events.is_wear_failure & take(chosen, events.holding, False)
    named = events.component[counted]
    if FurtherComponent.objects.exists():
        several = analysis.scope.records.filter(further_components__isnull=False)
        record, further = columns(several, "id", "further_components__component")
        named = np.concatenate([named, further[np.isin(record, events.id[counted])]])
    ids, counts = np.unique(named, return_counts=True)
    return Counter(dict(zip(ids.tolist(), counts.tolist(), strict=True)))


def _trend(analysis: Analysis, late: Flags) -> Floats:
    fleet, events = analysis.fleet, analysis.events
    failed, split = (
        np.where(events.is_wear_failure, events.holding, -1),
        clock.seconds(clock.day_start(lately(analysis.period))),
    )
    trend = (
        sums(failed, ~late, fleet.size),
        fleet.exposure(end=split),
        sums(failed, late, fleet.size),
        fleet.exposure(split),
    )
    return np.column_stack(trend)


def _units(analysis: Analysis, late: Flags) -> Table:
    """Returns a table with a row for each unit. Times are in seconds, summed over the unit's own assets."""
    fleet, events, size = analysis.fleet, analysis.events, len(analysis.scope.units)
    unit, span_unit = take(fleet.unit, events.holding, -1), fleet.unit[fleet.span_holding]
    last, watched_from = np.full(size, clock.LONG_AGO), np.full(size, clock.FAR_AHEAD)
    np.maximum.at(last, unit[unit >= 0], events.started[unit >= 0])
    np.minimum.at(watched_from, span_unit, fleet.span_start)
    end, unobserved = analysis.period.end, analysis.scope.slips.unobserved
    stopped = [
        min((start for start, until in unobserved.get(pk, []) if start < end <= until), default=clock.FAR_AHEAD)
        for pk in analysis.scope.position
    ]
    return {
        "records": sums(unit, 1, size),
        "early_records": sums(unit, ~late, size),
        "observed": sums(span_unit, fleet.span_end - fleet.span_start, size),
        "quiet": sums(span_unit, (fleet.span_end - np.maximum(fleet.span_start, last[span_unit])).clip(0), size),
        "quiet_since": np.maximum(last, watched_from),
        # Since when the unit's time is left out of every figure, if it still is at the period's end.
        "unlogged_since": np.array(stopped, np.int64).clip(analysis.period.start),
    }


def _open_repairs(analysis: Analysis, chosen: Flags) -> Table:
    events, fleet, end = analysis.events, analysis.fleet, analysis.period.end
    here, unfinished = np.flatnonzero(fleet.present & chosen), np.flatnonzero(events.is_failure & (events.ended >= end))
    held = locate(fleet.asset[here], events.asset[unfinished])
    found, unit_ids = unfinished[held >= 0], np.array(list(analysis.scope.position))
    return {
        "record": events.id[found],
        "asset": events.asset[found],
        "unit": unit_ids[fleet.unit[here[held[held >= 0]]]],
        "started": events.started[found],
        "waiting": events.waited_until[found] >= end,
    }
