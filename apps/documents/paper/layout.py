"""How a table lies on the page, in every format: no column is narrower than its longest word."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .model import Cell, Column, Table, TableRow, text_of

TEXT_WIDTH_MM = 170
# A longer word is no real one, and may break rather than push the table off the page.
LONGEST_WORD = 24
# A generous mean width of a letter in a table, and the margins of a cell.
_LETTER_MM, _CAPITAL_MM, _MARGINS_MM = 1.62, 2.2, 2.4
_BETWEEN_WORDS = re.compile("[ \n]")


class Line(NamedTuple):
    row: TableRow
    cells: list[Cell]
    # What runs across the whole table, under the cells.
    below: str


class Layout(NamedTuple):
    columns: list[Column]
    shares: list[float]
    lines: list[Line]


def lay_out(table: Table) -> Layout:
    columns, lines = [column for column in table.columns if not column.below], []
    for row in table.rows:
        pairs = list(zip(table.columns, row.cells, strict=True))
        below = [f"{column.label}: {text_of(cell)}" for column, cell in pairs if column.below and cell]
        lines.append(Line(row, [cell for column, cell in pairs if not column.below], ". ".join(below)))
    least = [
        _least_width([column.label, *(text_of(line.cells[index]) for line in lines)])
        for index, column in enumerate(columns)
    ]
    return Layout(columns, _shares([column.width for column in columns], least), lines)


def words(text: str) -> list[str]:
    return _BETWEEN_WORDS.split(text)


def _least_width(texts: Iterable[str]) -> float:
    found = {word[:LONGEST_WORD] for word in words(" ".join(texts))}
    return _MARGINS_MM + max(sum(_CAPITAL_MM if each.isupper() else _LETTER_MM for each in word) for word in found)


def _shares(wanted: Sequence[float], least: Sequence[float]) -> list[float]:
    """Columns that would be too narrow get their least width, and the others divide the rest as they asked."""
    free = set(range(len(wanted)))
    widths = list(least)
    while free:
        room = TEXT_WIDTH_MM - sum(width for index, width in enumerate(least) if index not in free)
        scale = room / sum(wanted[index] for index in free)
        if not (narrow := {index for index in free if wanted[index] * scale < least[index]}):
            widths = [wanted[index] * scale if index in free else width for index, width in enumerate(least)]
            break
        free -= narrow
    return [width / sum(widths) for width in widths]
