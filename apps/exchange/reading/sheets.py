"""What the readers of each workbook format share."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from ..outcome import BadFile
from .grid import Cells, Extent, Grid

# By index from 0. An empty row is absent, so a stray cell far below a table costs one row.
Rows = dict[int, list[Any]]
_EMPTY_ROWS_KEPT = 3


class Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Rows]  # only the sheets that are wanted get read


def locked() -> BadFile:
    return BadFile(_("The workbook is protected by a password. Save a copy without one."))


def not_a_table() -> BadFile:
    return BadFile(_("This is not a table. Choose a CSV, XLSX, XLS or ODS file."))


def repeat_merged(rows: Rows, merged: Iterable[tuple[int, int, int]]) -> None:
    """Each merge is its top row, bottom row and left column. Its value belongs to every row that it spans."""
    present = sorted(rows)
    for top, bottom, left in merged:
        if left < len(rows.get(top, ())):
            for row in present[bisect_right(present, top) : bisect_right(present, bottom)]:
                if any(cell != "" for cell in rows[row]):  # a row drawn two lines high is still one row
                    put(rows[row], left, [rows[top][left]])


def put(cells: list[Any], column: int, values: list[Any]) -> None:
    cells.extend([""] * (column - len(cells)))
    cells[column : column + len(values)] = values


def grid_of(rows: Rows) -> Grid:
    """A few empty rows stay in each gap, as they set a table apart from what is around it."""
    kept: list[Cells] = []
    numbers: list[int] = []
    for row in sorted(rows):
        gap = range(max(numbers[-1] if numbers else 0, row - _EMPTY_ROWS_KEPT), row)
        kept += [*[()] * len(gap), rows[row]]
        numbers += range(gap.start + 1, row + 2)
    return Grid(kept, numbers=numbers)


class Canvas:
    """A sheet filled in cell by cell, and refused before its workbook grows beyond the limits."""

    def __init__(self, extent: Extent) -> None:
        self._rows: Rows = {}
        self._extent = extent
        self._merged: list[tuple[int, int, int]] = []

    def put(self, row: int, column: int, value: object, *, across: int = 1, down: int = 1, spans: int = 1) -> None:
        """`across` and `down` repeat the value; `spans` is how many rows the cell is merged over."""
        if isinstance(value, str) and not value.strip():
            return
        growth = max(0, column + across - len(self._rows.get(row, ())))
        self._extent.add(0 if row in self._rows else down, growth * down, row + down)
        for each in range(row, row + down):
            put(self._rows.setdefault(each, []), column, [value] * across)
        if spans > 1:
            self._merged.append((row, row + spans - 1, column))

    def rows(self) -> Rows:
        repeat_merged(self._rows, self._merged)
        return self._rows


def day_or_moment(moment: datetime) -> date | datetime:
    return moment.date() if moment.time() == time.min else moment


def time_or_span(span: timedelta) -> time | timedelta:
    return (datetime.min + span).time() if timedelta() <= span < timedelta(days=1) else span
