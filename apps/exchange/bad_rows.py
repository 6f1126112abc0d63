"""The refused rows as a file to correct and import again: the cells as they came, and a column of reasons."""

import csv
import io
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from . import cells
from .book import Book
from .outcome import Problem
from .reading.layout import Layout
from .reading.row_numbers import RowNumbers

REASON = _("Why the row was refused")
_MOST_IN_A_WORKBOOK = 10_000  # more take too long to write
_DATE_FORMATS = {datetime: "dd.mm.yyyy hh:mm:ss", date: "dd.mm.yyyy", time: "hh:mm:ss", timedelta: "[h]:mm:ss"}

Rows = list[list[Any]]


@cache
def _reason_titles() -> set[str]:
    titles = set()
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            titles.add(str(REASON))
    return titles


def own_header(header: Sequence[str]) -> list[str]:
    """The header without the column of reasons that a downloaded file of bad rows has."""
    return list(header[:-1] if header and header[-1] in _reason_titles() else header)


def table(layout: Layout, problems: Iterable[Problem]) -> Rows:
    reasons = defaultdict(list)
    for problem in problems:
        reasons[_index(layout, problem)].append(str(problem))
    header = own_header(layout.header)
    rows: Rows = [[*header, str(REASON)]]
    for index in sorted(reasons):
        row = list(layout.rows[index])
        own = (row + [""] * len(header))[: len(header)]
        surplus = row[len(layout.header) :]
        rows.append([*own, " ".join(reasons[index]), *(surplus if any(surplus) else ())])
    return rows


def _index(layout: Layout, problem: Problem) -> int:
    if isinstance(layout.numbers, RowNumbers):
        return layout.numbers.index_of(problem.row, problem.sheet)
    return bisect_left(layout.numbers, problem.row)


def of_book(book: Book, problems: Iterable[Problem], format_: str = "") -> tuple[bytes, str]:
    """The file and its format. Bad rows keep their sheets and titles, which may say whose they are."""
    by_sheet = defaultdict(list)
    for problem in problems:
        by_sheet[problem.sheet].append(problem)
    sheets = {}
    for section in book.sections:
        for page in section.pages:
            if own := by_sheet.get(page.sheet if section.names_sheets else ""):
                title = [[line] for line in page.title] if section.facts else []
                sheets[page.sheet] = title, table(page, own)
    sheets = sheets or {"": ([], table(book.sections[0].pages[0], []))}
    if len({tuple(rows[0]) for _title, rows in sheets.values()}) == 1 and not any(s.facts for s in book.sections):
        first, *rest = (rows for _title, rows in sheets.values())
        rows = first + [row for each in rest for row in each[1:]]
        format_ = format_ or best_format(rows)
        return _workbook({"": rows}) if format_ == "xlsx" else _csv(rows), format_
    whole = {name: title + rows for name, (title, rows) in sheets.items()}
    if format_ == "csv":
        return _csv([row for rows in whole.values() for row in rows]), "csv"
    return _workbook(whole), "xlsx"


def best_format(rows: Rows) -> str:
    """Chooses CSV for very many or ragged rows. A workbook would pass a ragged row with its values misplaced."""
    ragged = any(len(row) > len(rows[0]) for row in rows)
    return "csv" if ragged or len(rows) > _MOST_IN_A_WORKBOOK else "xlsx"


def _csv(rows: Rows) -> bytes:
    content = io.StringIO()
    csv.writer(content).writerows(map(_harmless, row) for row in rows)
    return content.getvalue().encode("utf-8-sig", "replace")


def _harmless(cell: object) -> str:
    """Only what could run as a formula is guarded: a guarded blank or error would come back as plain text."""
    written = cells.shown(cell)
    if not written.lstrip().startswith(("=", "+", "-", "@")):
        return written
    return cells.guarded(str(cells.content(written) or ""))


def _workbook(sheets: dict[str, Rows]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        as_text, plain, bold = (book.add_format(each) for each in ({"num_format": "@"}, {}, {"bold": True}))
        dated = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _DATE_FORMATS.items()}
        for name, rows in sheets.items():
            # Other formats allow names that Excel does not.
            sheet = book.add_worksheet(name if re.fullmatch(r"[^][:*?/\\']{1,31}", name) else None)
            last = len(rows[-1]) - 1
            sheet.set_column(0, last, 18, as_text)
            sheet.set_column(last, last, 100)
            sheet.set_row(0, None, bold)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if type(cell) in dated:
                        sheet.write_datetime(line, column, cell, dated[type(cell)])
                    elif type(cell) in (int, float):
                        sheet.write_number(line, column, cell, plain)
                    elif cell != "":
                        sheet.write_string(line, column, cells.shown(cell))
    return content.getvalue()
