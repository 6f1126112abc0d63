"""A file's mapped columns as typed values. A column is read at once, and each distinct cell only once."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, cached_property
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from apps.core import clock, dates, numbers, text
from apps.core.numbers import Ambiguous, Unreadable

from . import cells, contents, mapping, plain_cells, vocabulary
from .columns import MOMENT_FIELDS
from .options import Options
from .outcome import Problem, listed
from .reading.layout import Layout

T = TypeVar("T")
# Few enough that an untidy cell slows only its neighbours.
_RUN = 200


class Table:
    def __init__(
        self,
        layout: Layout,
        options: Options,
        progress: Callable[[int, int], None] | None = None,
        facts: dict[str, dict[str, str]] | None = None,
    ) -> None:
        """`facts` are, for each field without a column, its value on each sheet."""
        self._progress, self._fields_read = progress, set[str]()
        self.kind = mapping.kind_of(layout.header, options)
        places = mapping.positions(self.kind, layout.header, options, facts or ())
        self.options = options
        self.numbers = layout.numbers
        self.titles = {field: layout.header[place] or str(place + 1) for field, place in places.items()}
        self.notes = list(layout.notes)
        self.bad: set[int] = set()
        # Rows found to continue the one above. They are remembered, because filling them in hides that.
        self.continued: list[int] = []
        self._problems: dict[tuple[int, str], Problem] = {}
        self._cells: dict[str, Sequence[Any]] = {field: _Column(layout.rows, place) for field, place in places.items()}
        self.by_plate = "plate" in places and places["plate"] == places.get("asset")
        for field, said in (facts or {}).items():
            self._fill_blanks(field, [said.get(self.sheet_of(at) or layout.sheet, "") for at in range(len(self))])
        self._complete_assets()
        for field, meanings in options.values.items():
            self._replace(field, meanings)
        if unused := [title for place, title in enumerate(layout.header) if title and place not in places.values()]:
            self.note(layout.prefix + _("Columns not used: %(names)s.") % {"names": listed(unused, 50)})
        if not layout.rows:
            self.note(layout.prefix + _("The file has a header but no rows."))
        self._check_widths(layout)

    def __contains__(self, field: str) -> bool:
        return field in self._cells

    def __len__(self) -> int:
        return len(self.numbers)

    def sheet_of(self, index: int) -> str:
        return getattr(self.numbers[index], "sheet", "")

    def good_rows(self) -> Iterator[int]:
        return (index for index in range(len(self)) if index not in self.bad)

    @property
    def problems(self) -> list[Problem]:
        return [self._problems[key] for key in sorted(self._problems, key=itemgetter(0))]

    def refuse(self, index: int, field: str, cause: str) -> None:
        value = text.tidy(cells.shown(self._cells[field][index]))[:100] if field in self else ""
        self.bad.add(index)
        row, title = int(self.numbers[index]), self.titles.get(field, field)
        self._problems.setdefault((index, field), Problem(row, title, value, cause, field, self.sheet_of(index)))

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def rows_listed(self, indexes: list[int]) -> str:
        return listed(self.numbers[index] for index in sorted(indexes))

    def read(
        self, field: str, parse: Callable[[Any], T], short_cut: plain_cells.ShortCut[T] | None = None
    ) -> list[T | None]:
        """Parses a field's column. None stands for a blank, and for a bad cell, whose row is refused."""
        if field not in self:
            return [None] * len(self)
        if self._progress:
            self._progress(len(self) * len(self._fields_read) // (len(self._cells) + 1), len(self))
            self._fields_read.add(field)
        needed = field in self.kind.required and not getattr(self.options, field, "")
        column, known = self._cells[field][:], None
        if short_cut and _rarely_repeats(column):
            known = list(chain.from_iterable(map(short_cut, _runs_of_text(column))))
            if None not in known:
                return known
        rest = column if known is None else [cell for cell, value in zip(column, known, strict=True) if value is None]
        values: dict[Any, T | None] = dict.fromkeys(rest)
        causes = {}
        for cell in values:
            try:
                if (content := cells.content(cell)) is not None:
                    values[cell] = parse(content)
                elif needed:
                    causes[cell] = _("A value is needed here.")
            except Unreadable as error:
                causes[cell] = str(error)
        if causes:
            for index, cell in enumerate(self._cells[field]):
                if cell in causes:
                    self.refuse(index, field, causes[cell])
        if known is None:
            return list(map(values.__getitem__, column))
        return list(map(values.get, column, known)) if values else known

    def names(self, field: str, limit: int = 200) -> list[str | None]:
        return self.read(field, lambda value: _within(cells.name(value), limit), plain_cells.texts(limit))

    def prose(self, field: str, limit: int) -> list[str | None]:
        return self.read(field, lambda value: _within(cells.shown(value), limit), plain_cells.texts(limit))

    def matches(self, field: str, find: Callable[[str], T]) -> list[T | None]:
        return self.read(field, lambda value: find(cells.name(value)))

    def words(self, field: str) -> list[str | None]:
        return self.read(field, lambda value: vocabulary.meaning(field, cells.shown(value)))

    def decimals(self, field: str, units: str = "") -> list[Decimal | None]:
        return self.read(field, self._number_reader(field, units))

    def floats(self, field: str, units: str = "") -> list[float | None]:
        read = self._number_reader(field, units)
        return self.read(field, lambda value: float(read(value)), plain_cells.numbers)

    def _number_reader(self, field: str, units: str) -> Callable[[object], Decimal]:
        @cache
        def mark() -> str | None:
            proven = {numbers.decimal_mark_of(cell, units) for cell in self._texts(field) if "," in cell or "." in cell}
            proven.discard(None)
            return self.options.decimal or (proven.pop() if len(proven) == 1 else None)

        return lambda value: _number(value, mark() if isinstance(value, str) else None, units)

    def wholes(self, field: str, units: str = "") -> list[int | None]:
        values = self.decimals(field, units)
        for index, value in enumerate(values):
            if value is not None and value % 1:
                self.refuse(index, field, _("Enter a whole number."))
        return [None if value is None else int(value) for value in values]

    def moments(self, field: str) -> list[dates.Moment | None]:
        reader, short_cut = self._moment_readers

        def parse(value: object) -> dates.Moment | None:
            if dates.is_placeholder(value):
                if field in self.kind.required:
                    raise Unreadable(_("A value is needed here."))
                return None
            try:
                return reader.read(value)
            except Ambiguous as error:
                raise Unreadable(f"{error} " + _("Say which with --dates (dmy or mdy).")) from None

        moments = self.read(field, parse, short_cut)
        if (time_field := f"{field}_time") in self:
            for index, (day, hour) in enumerate(zip(moments, self.read(time_field, _time_of_day), strict=True)):
                if hour and day:
                    moments[index] = reader.at(clock.day_at(day.epoch).toordinal(), *hour)
                    if day.has_time and moments[index] != day and clock.day_start(_day(day)).timestamp() != day.epoch:
                        self.refuse(index, time_field, _("The date’s own column gives another time."))
                elif hour and hour[0] and index not in self.bad:
                    self.refuse(index, time_field, _("This time has no date."))
        if any(map(attrgetter("clock_change"), filter(None, moments))):
            changed = [index for index, moment in enumerate(moments) if moment and moment.clock_change]
            self.note(
                _("In “%(column)s”, the clocks changed in that hour; read as the time before the change: %(rows)s.")
                % {"column": self.titles[field], "rows": self.rows_listed(changed)}
            )
        return moments

    def days(self, field: str) -> list[date | None]:
        return [_day(moment) if moment else None for moment in self.moments(field)]

    def written(self, field: str) -> Sequence[Any]:
        """The cells as they are, before any is read."""
        return self._cells[field][:] if field in self else [""] * len(self)

    def rewrite(self, field: str, by_index: dict[int, Any]) -> None:
        self._cells[field] = column = list(self.written(field))
        self.titles.setdefault(field, field)
        for index, cell in by_index.items():
            column[index] = cell

    def _texts(self, field: str) -> set[str]:
        return {cell for cell in self._cells.get(field, ()) if isinstance(cell, str)}

    @cached_property
    def _moment_readers(self) -> tuple[dates.MomentReader, plain_cells.ShortCut[dates.Moment]]:
        """Shared by the date columns, which mostly hold the same days."""
        reader = dates.MomentReader(self._date_order)
        return reader, plain_cells.moments(reader)

    @cached_property
    def _date_order(self) -> str | None:
        """One file writes all its dates one way, so any of its date columns may settle it."""
        if self.options.dates:
            return self.options.dates
        columns = (self._cells.get(field, ()) for field in MOMENT_FIELDS)
        texts = chain.from_iterable(run for column in columns for run in _runs_of_text(column[:]))
        beginnings = set(map(itemgetter(slice(11)), texts))
        written = {cell.strip() for cell in beginnings}
        proven = {dates.slashed_order_of(cell) for cell in written if not cell[:4].isdigit()} - {None}
        return proven.pop() if len(proven) == 1 else None

    def _complete_assets(self) -> None:
        """A row without an inventory number is known by its plate, or else is about the asset in the options."""
        if self.by_plate and "plate" in self.options.columns:
            plates = {cell: contents.plate_in(cell) for cell in set(self._cells["plate"])}
            self._cells["asset"] = self._cells["plate"] = [plates[cell] for cell in self._cells["plate"]]
        if "plate" in self and "asset" in self and not self.by_plate:
            self._fill_blanks("asset", self._cells["plate"])
        if self.options.asset and self.kind.name in ("readings", "records"):
            self._fill_blanks("asset", [self.options.asset] * len(self))

    def _fill_blanks(self, field: str, fillers: Sequence[Any]) -> None:
        column = self._cells.setdefault(field, [""] * len(self))
        self.titles.setdefault(field, field)
        if blanks := {cell for cell in set(column) if cells.is_blank(cell)}:
            self._cells[field] = [new if cell in blanks else cell for cell, new in zip(column, fillers, strict=True)]

    def _replace(self, field: str, meanings: dict[str, str]) -> None:
        by_key = {text.key(word): value for word, value in meanings.items()}
        column = self._cells.get(field) or [""] * len(self)
        replaced = {cell: by_key.get(text.key(cells.shown(cell)), cell) for cell in set(column)}
        self._cells[field] = [replaced[cell] for cell in column]
        self.titles.setdefault(field, field)

    def _check_widths(self, layout: Layout) -> None:
        width = len(layout.header)
        if set(map(len, layout.rows)) <= {width}:
            return
        for index, row in enumerate(layout.rows):
            if len(row) > width and (extra := " ".join(map(cells.shown, row[width:])).strip()):
                cause = _("There are more cells than headers (“%(extra)s”). Put text with a separator in quotes.")
                self.refuse(index, "", cause % {"extra": text.tidy(extra)[:40]})
        if not layout.ends_abruptly:
            return
        short = [index for index, row in enumerate(layout.rows) if len(row) < width and any(layout.header[len(row) :])]
        if len(self) > 1 and short == [len(self) - 1]:
            self.refuse(short[0], "", _("The last row has too few cells: the file seems to be cut short."))


class _Column(Sequence[Any]):
    """Cut from the rows whenever it is read, so that a large log is not held twice."""

    def __init__(self, rows: Sequence[Sequence[Any]], place: int) -> None:
        self._rows, self._place = rows, place

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return self[index : index + 1][0]
        try:
            return list(map(itemgetter(self._place), self._rows[index]))
        except IndexError:
            return [row[self._place] if self._place < len(row) else "" for row in self._rows[index]]


def _runs_of_text(column: Any) -> Iterator[list[str]]:
    if set(map(type, column)) != {str}:
        column = [cell if type(cell) is str else "" for cell in column]
    return (column[start : start + _RUN] for start in range(0, len(column), _RUN))


def _rarely_repeats(column: Sequence[Any]) -> bool:
    sample = [cell for cell in column[:: len(column) // 2000 + 1] if cell]
    return len(set(sample)) > 0.8 * len(sample)


def _day(moment: dates.Moment) -> date:
    return clock.day_at(moment.epoch)


def _within(value: str, limit: int) -> str:
    if len(value) > limit:
        raise Unreadable(_("This is longer than %(limit)s characters.") % {"limit": limit})
    return value


def _number(value: object, mark: str | None, units: str) -> Decimal:
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        number = Decimal(f"{value:.15g}")
    else:
        try:
            number = numbers.read_number(cells.shown(value), mark, units)
        except Ambiguous as error:
            raise Unreadable(f"{error} " + _("Give the decimal mark with --decimal.")) from None
    if number < 0:
        raise Unreadable(_("This cannot be negative."))
    if number >= 10**12:
        raise Unreadable(_("This number is too large."))
    return number.normalize() + 0


def _time_of_day(value: object) -> tuple[int, int | None]:
    if isinstance(value, datetime):
        value = value.time()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, float) and 0 <= value < 1:
        value = timedelta(days=value)
    if isinstance(value, timedelta) and timedelta() <= value <= timedelta(days=1):
        return round(value.total_seconds()), None
    return dates.read_time(cells.shown(value))
