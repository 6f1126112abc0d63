"""What the readers of each workbook format share."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from ..outcome import BadFile
from .grid import check_extent

Rows = list[list[Any]]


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
    for top, bottom, left in merged:
        if top < len(rows) and left < len(rows[top]):
            for cells in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in cells):  # a row drawn two lines high is still one row
                    cells[left] = rows[top][left]


class Canvas:
    """A sheet filled in cell by cell, and refused before it grows beyond the limits."""

    def __init__(self) -> None:
        self._rows: Rows = []
        self._width = 0
        self._merged: list[tuple[int, int, int]] = []

    def put(self, row: int, column: int, value: object, *, across: int = 1, down: int = 1, spans: int = 1) -> None:
        """`across` and `down` repeat the value; `spans` is how many rows the cell is merged over."""
        if value == "":
            return
        if row + down > len(self._rows) or column + across > self._width:
            self._width = max(self._width, column + across)
            check_extent(max(len(self._rows), row + down), self._width)
            self._rows.extend([] for _row in range(row + down - len(self._rows)))
        for cells in self._rows[row : row + down]:
            cells.extend([""] * (column - len(cells)))
            cells[column : column + across] = [value] * across
        if spans > 1:
            self._merged.append((row, row + spans - 1, column))

    def rows(self) -> Rows:
        for cells in self._rows:
            cells.extend([""] * (self._width - len(cells)))
        repeat_merged(self._rows, self._merged)
        return self._rows


def day_or_moment(moment: datetime) -> date | datetime:
    return moment.date() if moment.time() == time.min else moment


def time_or_span(span: timedelta) -> time | timedelta:
    return (datetime.min + span).time() if timedelta() <= span < timedelta(days=1) else span
