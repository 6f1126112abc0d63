"""Asking the rules of apps.methods.slips about a region's whole log."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from apps.checks import signs as checks
from apps.core import clock
from apps.core.arrays import Flags, Ints, locate, on_timeline, pair, sums, take, unpair
from apps.equipment.models import Confirmation, Part
from apps.methods.slips import idle, quantities, silences, spans

from . import log_edges
from .log import DEFECT, FAILURE, STALE_DAYS, Log
from .log import rows as rows_of
from .slip import Slip, SlipKind, closed_at_no_known_time

if TYPE_CHECKING:
    from .scope import Scope


class Judge:
    """`end` is when the log ends: today, unless all of it ended long ago. `unit` arrays hold positions."""

    def __init__(self, scope: "Scope", log: Log, end: int) -> None:
        self._scope, self._log, self._end, self._records = scope, log, end, log.records
        self._unit_ids = list(scope.position)
        self._unit = locate(np.array(self._unit_ids), self._records["unit"].astype(np.int64))
        self._started = self._records["started"]
        stays = rows_of(scope.stay_columns, ~scope.stay_columns["laid_up"])
        self._asset, self._type, self._holder = stays["asset"], stays["type"], stays["unit"]
        start, self._leaves = stays["start"], stays["end"]
        self._until = np.minimum(self._leaves, end)
        self._since = np.minimum(np.maximum(start, np.array(scope.logged_from)[self._holder]), self._until)

    def slips(self) -> list[Slip]:
        repairs, strays = (
            self._unconfirmed(list(self._spans())),
            self._unconfirmed([*self._strays(), *self._late_strays()]),
        )
        stray_ids = [x.record_id or 0 for x in strays]
        # A record that is both is one slip: a forgotten repair if it is still open, and else a start in the wrong year.
        forgotten = {x.record_id for x in repairs if x.set_aside and x.end == clock.FAR_AHEAD}
        of_records = [x for x in repairs if x.record_id in forgotten or x.record_id not in stray_ids]
        of_records += [x for x in strays if x.record_id not in forgotten]
        unknown = np.array([x.record_id for x in of_records if x.set_aside], np.int64)
        counted = (self._unit >= 0) & ~np.isin(self._records["id"], stray_ids)
        gaps = self._unconfirmed([*self._gaps(counted, unknown), *self._never_logged(counted)])
        return [*of_records, *gaps, *self._unconfirmed([*self._quantities(), *self._silent_assets(counted, gaps)])]

    @cached_property
    def _confirmed(self) -> set[str]:
        ours = Confirmation.objects.filter(subject__regex=f"^({'|'.join(SlipKind)}):")
        return set(ours.values_list("subject", flat=True))

    def _unconfirmed(self, slips: list[Slip]) -> list[Slip]:
        return [each for each in slips if each.subject not in self._confirmed]

    def _of_record(self, row: int) -> dict[str, Any]:
        names = {"unit_id": "unit", "asset_id": "asset", "record_id": "id"}
        return {name: int(self._records[column][row]) for name, column in names.items()}

    @cached_property
    def _ended(self) -> Ints:
        records = self._records
        return np.where(records["is_open"], clock.FAR_AHEAD, np.maximum(records["restored"], self._started))

    def _spans(self) -> Iterator[Slip]:
        records, kind = self._records, self._records["kind"]
        # Kг is read over three years by default.
        worked = sums(self._holder, self._until - self._since.clip(self._end - 3 * silences.YEAR), len(self._unit_ids))
        for span in spans.doubtful(records["asset"], self._started, self._ended, kind != DEFECT, kind == FAILURE):
            start, end = int(self._started[span.row]), int(self._ended[span.row])
            whose, length = self._of_record(span.row), min(end, self._end) - start
            if end == clock.FAR_AHEAD and length <= spans.LONG:
                continue
            subject = f"{SlipKind.REPAIR_SPAN}:{whose['record_id']}:{start}:{'open' if end == clock.FAR_AHEAD else end}"
            share = min(length, 3 * silences.YEAR) / max(float(take(worked, self._unit[span.row], 0)), length)
            yield Slip(
                SlipKind.REPAIR_SPAN, subject, span.set_aside, start=start, end=end, effect=share, **whose
            )._replace(before=span.first_inside, evidence=span.inside, years=span.years)

    @cached_property
    def _rows_by_unit(self) -> list[Ints]:
        order = np.argsort(on_timeline(self._unit, self._started), kind="stable")
        firsts = np.searchsorted(self._unit[order], np.arange(len(self._unit_ids) + 1)).tolist()
        return [order[first:after] for first, after in pairwise(firsts)]

    def _strays(self) -> Iterator[Slip]:
        """Yields a slip for each record dated before the whole log, or before its own unit's."""
        opening = self._scope.opening
        rows = np.flatnonzero(np.isin(self._records["id"], opening.strays))
        rest = {row: opening.moment or 0 for row in rows.tolist() if self._unit[row] >= 0}
        for own in self._rows_by_unit:
            if count := silences.strays(self._started[own]):
                rest |= dict.fromkeys(own[:count].tolist(), int(self._started[own[count]]))
        for row, first in rest.items():
            start, end, whose = int(self._started[row]), int(self._ended[row]), self._of_record(row)
            last = int(self._started[self._rows_by_unit[self._unit[row]][-1]])
            # An end that is years later was typed right, and says nothing of how long the repair took.
            overlong, unit = start + silences.YEAR / 2 < end < clock.FAR_AHEAD, self._unit[row]
            vouched = bool(self._scope.units[unit].log_start) and start >= self._scope.logged_from[unit]
            yield Slip(
                SlipKind.START_DATE,
                log_edges.stray_subject(whose["record_id"], start),
                overlong or not vouched,
                start=start,
                end=first,
                effect=(first - start) / (max(last, first) - start),
                before=first,
                evidence=float(overlong),
                years=_years_out(start, end, first, self._end),
                **whose,
            )

    def _late_strays(self) -> Iterator[Slip]:
        """Yields a slip for each record dated after its unit's log or the whole log. A recent one resumes the log."""
        recent = clock.seconds(clock.day_start(clock.today())) - STALE_DAYS * clock.DAY
        for own in self._rows_by_unit:
            started = self._started[own]
            if not own.size or started[-1] >= recent:
                continue
            count = max(silences.strays(-started[::-1]), int((started >= self._end).sum()))
            first, last = (int(started[0]), int(started[-count - 1])) if count < own.size else (self._end, self._end)
            for row in own[own.size - count :].tolist():
                start, whose = int(self._started[row]), self._of_record(row)
                subject, effect = (
                    log_edges.stray_subject(whose["record_id"], start),
                    (start - last) / (start - first + 1),
                )
                slip = Slip(SlipKind.START_DATE, subject, True, start=last, end=start, effect=effect, **whose)
                yield slip._replace(after=last, years=_likeliest_years(start, first, last + silences.SHORTEST))

    def _signs_of_life(self, position: int, rows: Ints, unknown_end: Flags) -> Ints:
        """Every moment that shows that a unit's log was kept. `rows` are its records."""
        restored = self._records["restored"][rows][~unknown_end[rows]]
        return np.concatenate([self._started[rows], restored, self._checks.get(self._unit_ids[position], rows[:0])])

    @cached_property
    def _checks(self) -> dict[int, Ints]:
        """Returns the checks by unit id. They are many, so they are read only where the records fall long silent."""
        by_unit = self._rows_by_unit
        quiet = [x for x in np.unique(self._holder).tolist() if not by_unit[x].size or self._is_quiet(x, by_unit[x])]
        return checks.of_units([self._unit_ids[position] for position in quiet], self._end)

    def _is_quiet(self, position: int, rows: Ints) -> bool:
        """Whether these records of a unit leave a silence long enough to be doubted."""
        start = self._scope.logged_from[position]
        edges = np.concatenate([[start], np.maximum(self._started[rows], start), [self._end]])
        return bool((edges[1:] - edges[:-1]).max() > silences.SHORTEST)

    def _gaps(self, counted: Flags, unknown: Ints) -> Iterator[Slip]:
        records = closed_at_no_known_time(self._records, unknown)
        ended = np.where(records["is_open"], self._end, np.maximum(records["restored"], self._started))
        # An asset that stands in repair cannot fail, so a small unit's long repair is no silence.
        stands = (records["kind"] != DEFECT) & (ended - self._started > 7 * clock.DAY)
        unknown_end = np.isin(records["id"], unknown)
        for position, own in enumerate(self._rows_by_unit):
            if (rows := own[counted[own]]).size < silences.FEWEST_DAYS:
                continue
            if not self._is_quiet(position, rows):
                continue
            held, down = self._holder == position, rows[stands[rows]]
            moments = [self._since[held], self._until[held], self._started[down], ended[down]]
            work = silences.Work(np.concatenate(moments), np.repeat([1, -1, -1, 1], [x.size for x in moments]))
            start, signs = self._scope.logged_from[position], self._signs_of_life(position, rows, unknown_end)
            for each in silences.silences(self._started[rows], signs, work, start, self._end):
                if each.after is None and self._scope.units[position].log_start:
                    continue
                named = f"after:{each.after}" if each.after else f"before:{each.before}"
                yield Slip(
                    SlipKind.LOG_GAP,
                    f"{SlipKind.LOG_GAP}:{self._unit_ids[position]}:{named}",
                    each.set_aside,
                    self._unit_ids[position],
                    each.start,
                    each.end if each.before else clock.FAR_AHEAD,
                    each.expected / (each.expected + rows.size),
                    after=each.after,
                    before=each.before,
                    evidence=each.expected,
                )

    def _never_logged(self, counted: Flags) -> Iterator[Slip]:
        """A unit with no record has no pace of its own, so its neighbours' must do."""
        count = len(self._unit_ids)
        heard = sums(self._unit[counted], 1, count) > 0
        if heard[self._holder].all():
            return
        cells, cell = np.unique(pair(self._holder, self._type), return_inverse=True)
        unit, kind = unpair(cells)
        kind_of = take(self._type, locate(self._asset, self._records["asset"][counted]), 0)
        records = sums(locate(cells, pair(self._unit[counted], kind_of)), 1, cells.size)
        time = sums(cell, self._until - self._since, cells.size)
        expected = sums(unit, idle.usual_pace(kind, records, time) * time, count)
        for position in np.flatnonzero(~heard & (expected >= idle.ODD_UNLOGGED_RECORDS)).tolist():
            if not self._scope.units[position].log_start:
                yield from self._unchecked(position, float(expected[position]))

    def _unchecked(self, position: int, expected: float) -> Iterator[Slip]:
        """Yields the long stretches in which a unit with no record made no check either."""
        pk, start, held = self._unit_ids[position], self._scope.logged_from[position], self._holder == position
        signs = self._checks.get(pk, np.zeros(0, np.int64))
        edges = np.concatenate([[start], np.unique(signs[signs >= start]), [self._end]])
        moments = np.concatenate([self._since[held], self._until[held]])
        worked = np.diff(silences.Work(moments, np.repeat([1, -1], held.sum())).by(edges))
        long = (np.diff(edges) > silences.SHORTEST) | (worked.size == 1)
        for place in np.flatnonzero(long).tolist():
            share = float(worked[place] / worked.sum())
            if (lacking := expected * share) < idle.ODD_UNLOGGED_RECORDS:
                continue
            after = int(edges[place]) if place else None
            before = int(edges[place + 1]) if place + 1 < worked.size else None
            named = f"after:{after}" if after else f"before:{before}" if before else "never"
            sure, span = lacking >= idle.UNLOGGED_RECORDS, (after or start, before or clock.FAR_AHEAD)
            slip = Slip(SlipKind.LOG_GAP, f"{SlipKind.LOG_GAP}:{pk}:{named}", sure, pk, *span, share, evidence=lacking)
            yield slip._replace(after=after, before=before, by_neighbours=True)

    def _quantities(self) -> Iterator[Slip]:
        record_id, part, quantity = self._log.uses
        if not (found := quantities.doubtful(part, quantity)):
            return
        chosen = [each.row for each in found]
        parts = Part.objects.in_bulk(set(part[chosen].tolist()))
        for each, row in zip(found, locate(self._records["id"], record_id[chosen]).tolist(), strict=True):
            part_id, typed = int(part[each.row]), float(quantity[each.row])
            # Fuel and foam get no statistics, and a top-up and a fire differ by any factor.
            if row < 0 or self._unit[row] < 0 or parts[part_id].is_bulk:
                continue
            whose, start = self._of_record(row), int(self._started[row])
            own = np.isin(record_id[part == part_id], self._records["id"][self._rows_by_unit[self._unit[row]]])
            effect = (typed - each.usual) / float(quantity[part == part_id][own].sum())
            subject = f"{SlipKind.QUANTITY}:{whose['record_id']}:{part_id}:{typed:.0f}"
            yield Slip(
                SlipKind.QUANTITY, subject, each.set_aside, start=start, end=start, effect=effect, **whose
            )._replace(part_id=part_id, evidence=each.usual)

    def _silent_assets(self, counted: Flags, gaps: list[Slip]) -> Iterator[Slip]:
        assets, first, asset = np.unique(self._asset, True, True)
        of_record = locate(assets, self._records["asset"])
        heard = np.full(assets.size + 1, clock.LONG_AGO)
        np.maximum.at(heard, of_record, self._ended)
        # Checks and gaps only shorten a silence, and a short one counts as any other time does.
        at_most = sums(asset, self._until - np.clip(heard[asset], self._since, self._until), assets.size)
        unheard, serving = at_most >= idle.SILENT_YEARS * silences.YEAR, self._leaves == clock.FAR_AHEAD
        if not (serving & unheard[asset]).any():
            return
        checked = checks.last_of_assets(assets[unheard].tolist(), self._end)
        np.maximum.at(heard, locate(assets, np.array([*checked], np.int64)), np.array([*checked.values()], np.int64))
        quiet_from = np.clip(heard[asset], self._since, self._until)
        busy, quiet = quiet_from - self._since, self._until - quiet_from
        for gap in gaps:
            held = self._holder == self._scope.position[gap.unit_id]
            busy -= held * (quiet_from.clip(gap.start, gap.end) - self._since.clip(gap.start, gap.end))
            quiet -= held * (self._until.clip(gap.start, gap.end) - quiet_from.clip(gap.start, gap.end))
        silent = sums(asset, quiet, assets.size)
        long, records = silent >= idle.SILENT_YEARS * silences.YEAR, sums(of_record[counted], 1, assets.size)
        # Long silences stay out of the type's pace, or many dead assets would vouch for one another.
        time = sums(asset, busy, assets.size) + silent * ~long
        expected = idle.mean_pace(self._type[first], records, time) * silent
        doubted = long & (expected >= idle.SILENT_RECORDS)
        fleet = sums(self._holder[serving], 1, len(self._unit_ids))
        for stay in np.flatnonzero(serving & doubted[asset]).tolist():
            index, unit = asset[stay], self._holder[stay]
            last = int(heard[index]) if heard[index] > clock.LONG_AGO else None
            yield Slip(
                SlipKind.SILENT_ASSET,
                f"{SlipKind.SILENT_ASSET}:{assets[index]}:{last or 'never'}",
                False,
                self._unit_ids[unit],
                int(quiet_from[stay]),
                clock.FAR_AHEAD,
                float(min(silent[index] / (3 * silences.YEAR), 1) / fleet[unit]),
                asset_id=int(assets[index]),
                after=last,
                evidence=float(expected[index]),
            )


def _years_out(start: int, end: int, first: int, last: int) -> int:
    """How many years later a stray start was likeliest meant; 0 if no year fits. `first` and `last` bound the log."""
    if end - start > silences.YEAR / 2 and end < clock.FAR_AHEAD:
        return (end - start + clock.DAY) // silences.YEAR
    return _likeliest_years(start, first - silences.SHORTEST, last - clock.DAY)


def _likeliest_years(start: int, low: int, high: int) -> int:
    """Returns the shift in years that brings `start` between these moments and changes the fewest digits."""
    fitting = [n for n in range(-99, 200) if n and low <= start + n * silences.YEAR < high]
    year = clock.day_at(start).year

    def wrong_digits(years: int) -> int:
        return sum(typed != meant for typed, meant in zip(str(year), str(year + years), strict=False))

    return min(fitting, key=wrong_digits, default=0)
