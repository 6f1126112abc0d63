"""Each unit's turnout from its timeline, the state of its assets, and how far its log can be believed."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from apps.core import clock, text
from apps.core.arrays import Floats, Ints, sums
from apps.units.models import Unit

from ..facts import Events, Fleet, Period, Scope
from ..readiness import NOT_READY, AssetStates, Condition, Tally, tally_rows
from .lending import find_lenders
from .results import Doubt, Need, Share, Station, Turnout
from .timeline import Timeline

_STOPPED = NOT_READY | {Condition.LAID_UP}


def turnout_now(unit: Unit, alone: bool = False) -> Turnout:
    """Works out the turnout as of this moment, even if the log has long been quiet. The result is never kept."""
    scope = Scope(unit, alone=alone)
    events = Events(Fleet(scope, Period.chosen(scope, last=clock.today())))
    rows = tally_rows(events)
    return turnout_of(events, rows, AssetStates(events, rows))


def turnout_of(events: Events, rows: Floats, states: AssetStates) -> Turnout:
    fleet, timeline = events.fleet, Timeline(events)
    scope, cells = fleet.scope, timeline.cells
    holdings = zip(fleet.unit.tolist(), fleet.type.tolist(), strict=True)
    cell_of = np.array([timeline.cell_of[key] for key in holdings], np.int64)
    of_cells, of_units = _tallies(rows, cell_of, len(cells)), _tallies(rows, fleet.unit, len(scope.units))
    heard = (sums(fleet.unit[events.holding[events.holding >= 0]], 1, len(scope.units)) > 0).tolist()
    (required, is_default), doubts = timeline.required_at_end(), _doubts(events, of_units)
    cell_since, unit_since = timeline.short_since()
    cell_hours, unit_hours = (hours.tolist() for hours in timeline.hours())
    needs = {
        (position, category): Need(
            scope.units[position],
            category,
            required[cell],
            is_default[cell],
            _share(cell_hours[cell], of_cells[cell], heard[position]),
            doubts[position],
            _moment(cell_since.get(cell)),
        )
        for (position, category), cell in cells.items()
    }
    in_order = list(needs.values())
    is_stopped = states.are(_STOPPED)[states.worst_first]
    stopped, ready = states.worst_first[is_stopped], states.worst_first[~is_stopped]
    for cell, state in zip(cell_of[stopped].tolist(), states.listed(stopped), strict=True):
        in_order[cell].stopped.append(state)
    columns = (cell_of, states.asset, states.number, states.type, states.are([Condition.RESERVE]))
    for cell, asset, number, kind, in_reserve in zip(*(column[ready].tolist() for column in columns), strict=True):
        in_order[cell].ready_rows.append((asset, number, scope.types[kind].name, in_reserve))
    for loan in timeline.loans:
        if loan.start < fleet.period.end <= loan.end:
            if lender := needs.get((scope.position.get(loan.lender_id, -1), loan.category)):
                lender.lent.append(loan)
            if borrower := needs.get((scope.position.get(loan.borrower_id, -1), loan.category)):
                borrower.borrowed.append(loan)
    order = {name: text.sort_key(name) for name in {category.name for _position, category in cells}}
    by_unit = defaultdict(list)
    for (position, _category), need in sorted(needs.items(), key=lambda x: (x[0][0], order[x[0][1].name])):
        if need.held or need.lent or need.share.observed_hours or not need.is_default:
            by_unit[position].append(need)
    stations = []
    for position, own in by_unit.items():
        share = _share(unit_hours[position], of_units[position], heard[position])
        # A category that is switched off cannot have hidden a shortage.
        at_most = any(need.share.at_most for need in own if need.share.observed_hours)
        share = share._replace(at_most=at_most)
        stations.append(Station(scope.units[position], own, share, _moment(unit_since.get(position))))
    find_lenders(stations)
    return Turnout(stations)


def _tallies(rows: Floats, group: Ints, count: int) -> list[Tally]:
    totals = np.column_stack([np.bincount(group, column, count) for column in rows.T])
    return [Tally(*row) for row in totals.tolist()]


def _share(hours: list[float], tally: Tally, heard: bool) -> Share:
    """Returns the share of time met. No shortage counts only if the unit logs and its failures have lengths."""
    observed, short = hours
    return Share(observed, short, tally.utilisation_at_most, short > 0 or (heard and not tally.hides_repairs))


def _doubts(events: Events, tallies: list[Tally]) -> list[Doubt | None]:
    """Returns why each unit's log may hide a shortage, or None, in the order of the scope's units."""
    fleet = events.fleet
    scope, end = fleet.scope, fleet.period.end
    # A log that has ended everywhere has no gaps.
    ended = scope.ended_on is not None and fleet.period.is_long_after(scope.ended_on)

    def doubt(position: int) -> Doubt | None:
        gaps = fleet.slips.unobserved.get(scope.units[position].pk, [])
        if scope.logged_from[position] >= end:
            return Doubt.NO_LOG
        if ended or any(start < end <= until for start, until in gaps):
            return Doubt.LOG_STOPPED
        return Doubt.NO_DURATIONS if tallies[position].hides_repairs else None

    return [doubt(position) for position in range(len(scope.units))]


def _moment(seconds: int | None) -> datetime | None:
    return None if seconds is None or seconds <= clock.LONG_AGO else clock.moment_at(seconds)
