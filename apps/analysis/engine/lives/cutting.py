"""Cutting each component's history into lives."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, columns, containing, expand, locate, on_timeline, pair, take
from apps.equipment.models import Clock
from apps.failures.models import FurtherComponent

from ..facts import MAINTENANCE, WEAR, Meter, Scope, SlipKind, Table, outside_gaps


class Watches(NamedTuple):
    """Unbroken stretches in which the scope would have logged an asset's failures."""

    asset: Ints
    type: Ints
    start: Ints
    end: Ints
    # The end, less a last spell laid up.
    observed_until: Ints
    from_new: Ints


def watches_of(scope: Scope, end: int) -> Watches:
    rows: list[list[int]] = []
    for stay in scope.stays:
        # Nothing wears in an asset that is laid up, so a gap in the log then hides nothing.
        gaps = [] if stay.laid_up else scope.slips.unobserved.get(scope.units[stay.unit].pk, [])
        for start, finish in outside_gaps(max(stay.start, scope.logged_from[stay.unit]), min(stay.end, end), gaps):
            if not rows or (rows[-1][0], rows[-1][3]) != (stay.asset, start):
                rows.append([stay.asset, stay.type, start, start, start, stay.begins_service and start == stay.start])
            rows[-1][3] = finish
            if not stay.laid_up:
                rows[-1][4] = finish
    return Watches(*np.array(rows, np.int64).reshape(-1, 6).T)


class Renewals:
    """Each component that a record names, sorted by watch, component and time."""

    def __init__(self, scope: Scope, watches: Watches) -> None:
        log = scope.log(clock.LONG_AGO, clock.FAR_AHEAD).records
        of_record, further = np.zeros((2, 0), np.int64)
        if FurtherComponent.objects.exists():
            several = FurtherComponent.objects.filter(record__asset__in=scope.asset_ids)
            of_record, further = columns(several, "record", "component")
        row = np.append(np.arange(log["id"].size), locate(log["id"], of_record))
        component = np.append(log["component"], further)
        named = (component > 0) & (take(log["component"], row, 0) > 0)
        component, row = component[named], row[named]
        names = "id", "asset", "kind", "started", "restored", "is_open", "cause"
        record, asset, kind, started, restored, is_open, cause = (log[name][row] for name in names)
        limits = on_timeline(watches.asset, watches.start), on_timeline(watches.asset, watches.end)
        watch = containing(*limits, on_timeline(asset, started))
        misdated = [
            each.record_id or 0 for each in scope.slips.all if each.set_aside and each.kind == SlipKind.START_DATE
        ]
        # A failure goes before maintenance logged for the same moment.
        order = np.lexsort((record, kind, started, component, watch))
        order = order[(watch >= 0)[order] & ~np.isin(record[order], misdated)]
        self.watch, self.asset, self.component = watch[order], asset[order], component[order]
        self.record, self.started = record[order], started[order]
        # An accident or a shell ends a life, but does not tell how long it would have lasted.
        self.failed = ((kind != MAINTENANCE) & (cause == WEAR))[order]
        ended = np.where(is_open, clock.FAR_AHEAD, np.maximum(restored, started))
        self.back_in_use = np.where(np.isin(record, scope.slips.unknown_ends), started, ended)[order]


class Catalogue(NamedTuple):
    """Every component, in order of type."""

    type: Ints
    component: Ints


def cut(
    renewals: Renewals, watches: Watches, catalogue: Catalogue, gauges: dict[str, Meter], came_used: Ints, end: int
) -> Table:
    """Every life on every clock, since the clock is chosen by all the lives of a component, in whatever units.

    A life that `grows` has `end` taken off its seconds on the calendar, so that a later end can be added.
    """
    # One life ends at each renewal, and one more is running on each watch of each component.
    watch, running = expand(*(np.searchsorted(catalogue.type, watches.type, side) for side in ("left", "right")))
    series = pair(renewals.watch, renewals.component)
    before_renewal = np.where(np.append(-1, series[:-1])[: series.size] == series, np.arange(series.size) - 1, -1)
    from_end = locate(series[::-1], pair(watch, catalogue.component[running]))
    previous = np.append(before_renewal, np.where(from_end >= 0, series.size - 1 - from_end, -1))
    all_watches = np.append(renewals.watch, watch)
    is_running = np.arange(previous.size) >= series.size
    came_new = (watches.from_new == 1) & ~np.isin(watches.asset, came_used)
    grows = is_running & (watches.observed_until[all_watches] == end)
    lives = {
        "asset": watches.asset[all_watches].astype(np.int32),
        "component": np.append(renewals.component, catalogue.component[running]).astype(np.int32),
        "failed": np.append(renewals.failed, np.zeros(watch.size, bool)),
        "running": is_running,
        "in_place": is_running & (watches.end[all_watches] == end),
        "age_known": (previous >= 0) | came_new[all_watches],
        "grows": grows,
        Clock.CALENDAR.value: _on_calendar(renewals, watches, watch, previous) - end * grows,
    }
    for name, meter in gauges.items():
        lives[name], lives[f"{name}_replaced"] = _on_meter(renewals, watches, watch, previous, meter)
    return lives


class Measured(NamedTuple):
    """Every life, as if each first one began new. One across a meter's unconfirmed replacement has no length."""

    lengths: Floats
    replaced: Flags


def _on_meter(renewals: Renewals, watches: Watches, running: Ints, previous: Ints, meter: Meter) -> Measured:
    renewed = meter.on_records(renewals.record, renewals.asset, renewals.started)
    last = meter.last_by(watches.asset[running], watches.end[running] - 1)
    replaced = np.append(renewed.stretch, last.stretch) != take(renewed.stretch, previous, 0)
    lengths = np.append(renewed.total, last.total) - take(renewed.total, previous, 0.0)
    return Measured(np.where(replaced, np.nan, lengths), replaced & ~np.isnan(lengths))


def _on_calendar(renewals: Renewals, watches: Watches, running: Ints, previous: Ints) -> Ints:
    entered = watches.start[np.append(renewals.watch, running)]
    began = np.where(previous >= 0, take(renewals.back_in_use, previous, 0), entered)
    return np.append(renewals.started, watches.observed_until[running]) - began
