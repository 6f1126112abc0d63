"""Cutting each component's history into lives."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from django.db.models import Case, When

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, columns, containing, expand, locate, on_timeline, pair, sums, take
from apps.core.sql import Epoch
from apps.equipment.models import Clock, Component
from apps.failures.models import FailureCause, FurtherComponent

from ..facts import (
    KIND_CODE,
    MAINTENANCE,
    Meter,
    Scope,
    SlipKind,
    load_meters,
    outside_gaps,
    second_hand_assets,
    seconds_or_long_ago,
)
from .wear import LeftOut, Wear


class Watches(NamedTuple):
    """Unbroken stretches in which the scope would have logged an asset's failures."""

    asset: Ints
    type: Ints
    start: Ints
    end: Ints
    # The end, less a last spell laid up.
    observed_until: Ints
    from_new: Ints


def _watches(scope: Scope, end: int) -> Watches:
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

    def __init__(self, scope: Scope, watches: Watches, end: int) -> None:
        records = scope.records.filter(component__isnull=False, started__lt=clock.moment_at(end))
        worn = Case(When(cause=FailureCause.WEAR, then=1), default=0)
        whole = ("asset", KIND_CODE, Epoch("started"), seconds_or_long_ago("restored"), "is_open", "pk", worn)
        table = columns(records, "component", *whole)
        if FurtherComponent.objects.exists():
            several = records.filter(further_components__isnull=False)
            further = columns(several, "further_components__component", *whole)
            table = np.hstack([table, further])
        component, asset, kind, started, restored, is_open, record, by_wear = table
        limits = on_timeline(watches.asset, watches.start), on_timeline(watches.asset, watches.end)
        watch = containing(*limits, on_timeline(asset, started))
        misdated = [
            each.record_id or 0 for each in scope.slips.all if each.set_aside and each.kind == SlipKind.START_DATE
        ]
        # A failure goes before maintenance logged for the same moment.
        order = np.lexsort((kind, started, component, watch))
        order = order[(watch >= 0)[order] & ~np.isin(record[order], misdated)]
        self.watch, self.asset, self.component = watch[order], asset[order], component[order]
        self.record, self.started = record[order], started[order]
        # An accident or a shell ends a life, but does not tell how long it would have lasted.
        self.failed = ((kind != MAINTENANCE) & (by_wear == 1))[order]
        ended = np.where(is_open == 1, clock.FAR_AHEAD, np.maximum(restored, started))
        self.back_in_use = np.where(np.isin(record, scope.slips.unknown_ends), started, ended)[order]


def wear_of(scope: Scope, end: int, gauges: dict[str, Meter] | None = None) -> list[Wear]:
    """Every component of the scope's types, on all history up to `end`."""
    watches, gauges = _watches(scope, end), gauges or load_meters(scope, end)
    renewals = Renewals(scope, watches, end)
    components = list(Component.objects.filter(type__in=np.unique(watches.type).tolist()).order_by("type_id", "pk"))
    ids, types = np.array([(each.pk, each.type_id) for each in components], np.int64).reshape(-1, 2).T

    # One life ends at each renewal, and one more is running on each watch of each component.
    watch, running = expand(np.searchsorted(types, watches.type), np.searchsorted(types, watches.type, side="right"))
    series = pair(renewals.watch, renewals.component)
    before_renewal = np.where(np.append(-1, series[:-1])[: series.size] == series, np.arange(series.size) - 1, -1)
    from_end = locate(series[::-1], pair(watch, ids[running]))
    previous = np.append(before_renewal, np.where(from_end >= 0, series.size - 1 - from_end, -1))
    component = np.append(locate(ids, renewals.component), running)
    all_watches = np.append(renewals.watch, watch)
    is_running = np.arange(previous.size) >= series.size
    failed = np.append(renewals.failed, np.zeros(watch.size, bool))

    came_new = (watches.from_new == 1) & ~np.isin(watches.asset, second_hand_assets(scope, gauges))
    age_unknown = (previous < 0) & ~came_new[all_watches]

    measured = {name: _on_meter(renewals, watches, watch, previous, meter) for name, meter in gauges.items()}
    usable = {name: (each.lengths > 0) & ~age_unknown for name, each in measured.items()}
    clocks = _clocks(components, component, failed, usable)
    lengths, replaced = _on_calendar(renewals, watches, watch, previous), np.zeros(previous.size, bool)
    for name, on_meter in measured.items():
        on_clock = take(np.array(clocks) == name, component, False).astype(bool)
        lengths[on_clock], replaced[on_clock] = on_meter.lengths[on_clock], on_meter.replaced[on_clock]
    replaced &= ~age_unknown
    unmeasured, too_short = np.isnan(lengths) & ~age_unknown & ~replaced, (lengths <= 0) & ~age_unknown
    counted = (lengths > 0) & ~age_unknown
    in_place = is_running & (watches.end[all_watches] == end) & (lengths >= 0) & ~age_unknown

    set_aside = Counter(
        (name, kind)
        for name, meter in gauges.items()
        for kind in take(watches.type, locate(watches.asset, meter.set_aside), 0).tolist()
    )

    found = []
    order = np.argsort(component, kind="stable")
    edges = np.searchsorted(component[order], np.arange(len(components) + 1))
    for index, (each, name) in enumerate(zip(components, clocks, strict=True)):
        own = order[edges[index] : edges[index + 1]]
        used, aged = own[counted[own]], own[in_place[own]]
        each.type = scope.types[each.type_id]
        found.append(
            Wear(
                component=each,
                clock=Clock(name),
                lives=lengths[used],
                failed=failed[used],
                asset=watches.asset[all_watches[used]],
                still_running=is_running[used] & (watches.end[all_watches[used]] == end),
                present_ages=dict(zip(watches.asset[all_watches[aged]].tolist(), lengths[aged].tolist(), strict=True)),
                records=int((~is_running[own]).sum()),
                left_out=LeftOut(*(int(cause[own].sum()) for cause in (age_unknown, unmeasured, too_short, replaced))),
                set_aside=set_aside[name, each.type_id],
            )
        )
    return found


def _clocks(components: list[Component], component: Ints, failed: Flags, usable: dict[str, Flags]) -> list[str]:
    """Unless one is set: the meter that measures more failed lives, then more lives, or else the calendar."""
    counts = {
        name: [sums(component, chosen, len(components)).tolist() for chosen in (lives & failed, lives)]
        for name, lives in usable.items()
    }
    clocks = []
    for index, each in enumerate(components):
        scores = {name: (failures[index], lives[index]) for name, (failures, lives) in counts.items()}
        best = max(scores, key=scores.__getitem__)
        clocks.append(each.clock or (best if scores[best][0] else Clock.CALENDAR.value))
    return clocks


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


def _on_calendar(renewals: Renewals, watches: Watches, running: Ints, previous: Ints) -> Floats:
    entered = watches.start[np.append(renewals.watch, running)]
    began = np.where(previous >= 0, take(renewals.back_in_use, previous, 0), entered)
    return (np.append(renewals.started, watches.observed_until[running]) - began) / clock.HOUR
