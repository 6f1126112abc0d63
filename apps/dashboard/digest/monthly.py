"""Hours and counts month by month."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Tally
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, expand, on_timeline, sums, take
from apps.methods.readiness_bounds import Outages


class Monthly(NamedTuple):
    """Arrays with a row a month, from the first day observed to the period's end."""

    firsts: list[date]
    # Only the fields of Tally that observed Kг needs.
    totals: Floats
    outages: Floats
    # For each unit, the observed hours since its last record.
    quiet_hours: Floats

    @classmethod
    def of(cls, analysis: Analysis, chosen: Flags, outages: tuple[Ints, Ints, Ints], quiet_since: Ints) -> "Monthly":
        fleet, events, period = analysis.fleet, analysis.events, analysis.period
        spans = np.flatnonzero(chosen[fleet.span_holding])
        if not spans.size:
            return cls(
                [], *(np.zeros((0, size)) for size in (len(Tally._fields), len(Outages._fields), quiet_since.size))
            )
        # In the timeline's order, searches stay within the processor's cache.
        spans = spans[np.argsort(fleet.spans_within()[0][spans])]
        firsts = [clock.day_at(int(fleet.span_start[spans].min()))]
        while (following := (firsts[-1].replace(day=1) + timedelta(days=31)).replace(day=1)) <= period.last:
            firsts.append(following)
        edges, count = np.array([*(clock.seconds(clock.day_start(day)) for day in firsts), period.end]), len(firsts)

        span, month, start, end = _pieces(edges, fleet.span_start[spans], fleet.span_end[spans])
        holding = fleet.span_holding[spans][span]
        within = on_timeline(fleet.asset[holding], start), on_timeline(fleet.asset[holding], end)
        down, out = (sums(month, union.hours_within(*within), count) for union in (events.down, events.out_of_use))
        failed = events.is_failure & take(chosen, events.holding, False)
        failed_in = np.searchsorted(edges, events.started[failed], side="right") - 1
        fields = {
            "observed_hours": sums(month, (end - start) / clock.HOUR, count),
            "down_hours": down,
            "servicing_hours": np.maximum(out - down, 0),
            "failures": sums(failed_in, 1, count),
            "repairs": sums(failed_in, events.timed[failed], count),
            "unknown_duration": sums(failed_in, (~events.timed & ~events.is_open)[failed], count),
        }
        unit, units = fleet.unit[holding], quiet_since.size
        quiet = sums(month * units + unit, (end - quiet_since[unit].clip(start, end)) / clock.HOUR, count * units)
        own = take(chosen, outages[0], False)
        _outage, month, start, end = _pieces(edges, outages[1][own], outages[2][own])
        return cls(
            firsts,
            np.column_stack([fields.get(name, np.zeros(count)) for name in Tally._fields]),
            np.column_stack(Outages.of(month, (end - start) / clock.HOUR, count)),
            quiet.reshape(count, units),
        )

    @classmethod
    def joined(cls, parts: list["Monthly"]) -> "Monthly":
        firsts = min((part.firsts for part in parts if part.firsts), default=[])
        totals, outages, quiet = (
            [np.pad(table, ((len(firsts) - len(table), 0), (0, 0))) for table in tables]
            for tables in zip(*(part[1:] for part in parts), strict=True)
        )
        month = np.tile(np.arange(len(firsts)), len(parts))
        together = Outages(*np.concatenate(outages).T).joined(month, len(firsts))
        return cls(firsts, np.sum(totals, axis=0), np.column_stack(together), np.hstack(quiet))


def _pieces(edges: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Intervals cut at the edges: each piece's interval, month, start and end."""
    owner, month = expand(np.searchsorted(edges, start, side="right") - 1, np.searchsorted(edges, end))
    return owner, month, np.maximum(start[owner], edges[month]), np.minimum(end[owner], edges[month + 1])
