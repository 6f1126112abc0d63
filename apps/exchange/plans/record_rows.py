"""Joins a log's rows into whole records: several rows with one number are one record with several parts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, compress, count, islice
from operator import eq
from typing import Any

from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.dates import Moment
from apps.failures.models import FailureCause, Kind, timing_problem
from apps.failures.record_fields import DETAILS, Holds, NewRecord

from . import record_causes, record_details, repair_questions
from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .part_cells import PartCells
from .record_assets import Held, RecordAssets, StandIns
from .record_likeness import NEAR, same_day, year_of

_CHUNK = 5000
_FAILURE = Kind.FAILURE.value
Uses = tuple[tuple[int, Decimal], ...]


@dataclass(slots=True)
class FileRecord:
    index: int  # of its first row
    row: NewRecord
    has_status: bool
    # Its part's cell is filled, if only with a word for "none".
    tells_parts: bool
    # The file itself says which rows make it up.
    grouped: bool
    # Otherwise its cause is only the default.
    tells_cause: bool


def _times(started: Moment, arrived: Moment | None, restored: Moment | None) -> tuple[int | None, int | None, bool]:
    """Arrival of parts, restoration, and whether the length is unknown. A bare date is some time that day."""
    start, middle, end = started.epoch, arrived.epoch if arrived else None, restored.epoch if restored else None
    if arrived and not arrived.has_time and same_day(arrived.epoch, start):
        middle = start
    if restored and not restored.has_time:
        if same_day(restored.epoch, start):
            return start if middle is not None and same_day(middle, start) else middle, start, True
        if middle is not None and same_day(restored.epoch, middle):
            end = middle
    # A spreadsheet may write bare dates with 00:00.
    return middle, end, end == start and not same_day(start - 1, start)


class RecordRows:
    def __init__(self, plan: ImportPlan, stand_ins: StandIns) -> None:
        self._plan, self._stand_ins, self._catalogue = plan, stand_ins, Catalogue(plan)
        self._table = table = plan.table
        # What the rows of one record must agree on.
        self._shared: dict[str, list] = {
            "started": table.moments("started"),
            "parts_arrived": table.moments("parts_arrived"),
            "restored": table.moments("restored"),
            "kind": (kinds := table.words("kind")),
            "status": table.words("status"),
            "component": table.names("component"),
            **{
                name: record_causes.read(table, kinds) if name == "cause" else record_details.read(table, field)
                for name, field in DETAILS.items()
            },
        }
        self._causes = self._shared["cause"]
        self._out_of_range = record_details.out_of_range(self._shared)
        self._numbers, self._groups = table.names("record", 100), table.names("record_group")
        self._part_cells = PartCells(plan, self._catalogue)
        self.assets = RecordAssets(plan, self._catalogue, stand_ins, self._shared["started"])
        self._now = clock.seconds(clock.now())
        self._components: dict[tuple[int, str], int] = {}
        self._parts: dict[tuple[int, int], Uses] = {}
        self._named_units: dict[str, int | None] = {}
        self.other_unit: list[int] = []
        self.repeated: list[int] = []

    def entries(self) -> list[FileRecord]:
        several = self._records_of_several_rows()
        later = {index for rows in several.values() for index in rows[1:]}
        entries, bad = [], self._table.bad
        for first, held, values in zip(count(), self.assets.of_row, self._shared_by_row()):
            if held is None or first in later:
                continue
            rows = several.get(first) or [first]
            if not bad or bad.isdisjoint(rows):
                self._row = first
                try:
                    entries.append(self._whole(rows, held) if first in several else self._entry(rows, held, values))
                except Refusal as refusal:
                    self._table.refuse(self._row, refusal.field, refusal.cause)
            if bad and self._plan.options.skip_bad and not bad.isdisjoint(rows):
                for index in set(rows) - bad:
                    self._table.refuse(index, "record", _("Another row of this record is bad."))
        return entries

    def _shared_by_row(self) -> Iterator[tuple[Any, ...]]:
        """Lets go of the rows that it has given, so that the entries reuse their memory."""
        for start in range(0, len(self._table), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            columns = (record_details.with_default(name, column[chunk]) for name, column in self._shared.items())
            yield from zip(*columns, strict=True)
            for column in self._shared.values():
                column[chunk] = [None] * len(column[chunk])

    def _records_of_several_rows(self) -> dict[int, list[int]]:
        """The rows of each record that has several, keyed by its first row."""
        names = sorted(filter(None, chain(self._numbers, self._groups)))
        if not (shared := set(compress(names, map(eq, names, islice(names, 1, None))))):
            return {}
        groups: dict[object, list[int]] = {}
        for index, held, number, group in zip(count(), self.assets.of_row, self._numbers, self._groups):
            if held and (number or group) in shared:
                groups.setdefault((held.reference, number, group), []).append(index)
        records, doubtful = [], []
        for rows in groups.values():
            for run in self._runs(rows, by_year=True) if len(rows) > 1 and self._numbers[rows[0]] else [rows]:
                if len(run) > 1 and self._numbers[run[0]] and len(apart := self._runs(run, by_year=False)) > 1:
                    doubtful.append((run, apart))
                elif len(run) > 1:
                    records.append(run)
        if doubtful and repair_questions.is_number_one_repair(self._plan, [run for run, _apart in doubtful]):
            records += [run for run, _apart in doubtful]
        else:
            records += [rows for _run, apart in doubtful for rows in apart]
        return {rows[0]: rows for rows in records if len(rows) > 1}

    def _runs(self, rows: list[int], by_year: bool) -> list[list[int]]:
        """Rows of one number, parted where they start far apart; with `by_year`, only where a new year begins."""
        starts = {index: moment.epoch for index in rows if (moment := self._shared["started"][index])}
        if len(starts) < len(rows) or len(set(starts.values())) == 1:
            return [rows]
        runs: dict[int, list[int]] = defaultdict(list)
        first = last = min(starts.values())
        for index in sorted(rows, key=starts.__getitem__):
            if starts[index] - last > NEAR and not (by_year and year_of(starts[index]) == year_of(last)):
                first = starts[index]
            runs[first].append(index)
            last = starts[index]
        return [sorted(run) for run in runs.values()]

    def _whole(self, rows: list[int], held: Held) -> FileRecord:
        entry = self._entry(rows, held, self._merged(rows))
        named = {self._component(name, held) for index in rows if (name := self._shared["component"][index])}
        entry.row = entry.row._replace(further_components=tuple(sorted(named - {entry.row.component})))
        entry.tells_cause = any(self._causes[index] for index in rows)
        if entry.row.kind == Kind.MAINTENANCE:
            entry.row = entry.row._replace(cause=FailureCause.WEAR.value)
        return entry

    def _entry(self, rows: list[int], held: Held, values: Sequence[Any]) -> FileRecord:
        first = rows[0]
        started, arrived, restored, kind, status, component, *details = values
        middle, end, untimed = _times(started, arrived, restored) if arrived or restored else (None, None, False)
        is_open = status is not None and status != "closed"
        if problem := timing_problem(started.epoch, middle, end, is_open, self._now):
            raise Refusal(*problem)
        if status == "awaiting_parts" and middle is not None:
            raise Refusal("parts_arrived", _("The record is still awaiting parts, so leave this empty."))
        for place, field in self._out_of_range:
            if cause := record_details.range_problem(field, details[place]):
                raise Refusal(field.name, cause)
        unit = held.units[0] if len(held.units) == 1 else held.unit_at(started.epoch)
        if unit > 0 and unit not in self.assets.units.writable:
            self.assets.units.require_officer(unit, "asset")
        if (name := self.assets.unit_names[first]) and self._named_unit(name) != unit:
            self.other_unit.append(first)
        fields = (
            held.reference,
            unit,
            self._component(component, held) if component else None,
            self._numbers[first] or "",
            kind or _FAILURE,
            started.epoch,
            middle,
            end,
            untimed,
            is_open,
            status == "awaiting_parts",
            *details,
            self._use(first, held, unit) if len(rows) == 1 else self._uses(rows, held, unit),
            (),
        )
        row, tells_parts = tuple.__new__(NewRecord, fields), self._part_cells.written[first] is not None
        grouped, tells_cause = self._groups[first] is not None, self._causes[first] is not None
        return FileRecord(first, row, status is not None, tells_parts, grouped, tells_cause)

    def _merged(self, rows: list[int]) -> list:
        values: list = []
        for field, column in self._shared.items():
            filled = [index for index in rows if column[index] is not None]
            if field in DETAILS and DETAILS[field].holds is Holds.PROSE:
                values.append("\n".join(dict.fromkeys(column[index] for index in filled)))
                if len(values[-1]) > (limit := record_details.longest(DETAILS[field])):
                    raise Refusal(field, _("This is longer than %(limit)s characters.") % {"limit": limit})
                continue
            for index in () if field == "component" else filled:
                if column[index] != column[filled[0]]:
                    self._row = index
                    raise self._plan.contradiction(filled[0], field)
            values += record_details.with_default(field, [column[filled[0]] if filled else None])
        return values

    def _named_unit(self, name: str) -> int | None:
        if name not in self._named_units:
            unit = self.assets.units.known(name)
            self._named_units[name] = self._stand_ins.of(unit) if unit else None
        return self._named_units[name]

    def _component(self, name: str, held: Held) -> int:
        if (key := (held.type_reference, name)) not in self._components:
            self._components[key] = self._stand_ins.of(self._catalogue.component(name, held.asset.type))
        return self._components[key]

    def _use(self, index: int, held: Held, unit: int) -> Uses:
        if (written := self._part_cells.written[index]) is None:
            return ()
        if (uses := self._parts.get(key := (held.type_reference, written))) is None:
            found = self._part_cells.uses(index, self.assets.units_by_reference[unit])
            for part, _quantity in found:
                self._catalogue.put_on_list(part, held.asset.type)
            uses = self._parts[key] = tuple(sorted((self._stand_ins.of(part), amount) for part, amount in found))
        return uses

    def _uses(self, rows: list[int], held: Held, unit: int) -> Uses:
        uses: dict[int, Decimal] = {}
        for index in rows:
            self._row = index
            for reference, amount in self._use(index, held, unit):
                if reference in uses:
                    self.repeated.append(index)
                uses[reference] = uses.get(reference, 0) + amount
        return tuple(sorted(uses.items()))
