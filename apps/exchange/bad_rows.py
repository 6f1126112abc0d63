"""The refused rows as a file to correct and import again: the cells as they came, and a column of reasons."""

import csv
import io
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
from .outcome import Problem
from .reading.layout import Layout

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
    """Without the reasons, in a file that has been here before."""
    return list(header[:-1] if header and header[-1] in _reason_titles() else header)


def table(layout: Layout, problems: Iterable[Problem]) -> Rows:
    reasons = defaultdict(list)
    for problem in problems:
        reasons[problem.row].append(str(problem))
    header = own_header(layout.header)
    rows: Rows = [[*header, str(REASON)]]
    for number in sorted(reasons):
        row = list(layout.rows[bisect_left(layout.numbers, number)])
        own = (row + [""] * len(header))[: len(header)]
        surplus = row[len(layout.header) :]
        rows.append([*own, " ".join(reasons[number]), *(surplus if any(surplus) else ())])
    return rows


def best_format(rows: Rows) -> str:
    """In a workbook, a row with more cells than headers would pass unmended, its values in the wrong columns."""
    ragged = any(len(row) > len(rows[0]) for row in rows)
    return "csv" if ragged or len(rows) > _MOST_IN_A_WORKBOOK else "xlsx"


def write(rows: Rows, format_: str) -> bytes:
    return _workbook(rows) if format_ == "xlsx" else _csv(rows)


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


def _workbook(rows: Rows) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        sheet, last = book.add_worksheet(), len(rows[0]) - 1
        as_text, plain = book.add_format({"num_format": "@"}), book.add_format()
        dated = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _DATE_FORMATS.items()}
        sheet.set_column(0, last, 18, as_text)
        sheet.set_column(last, last, 100)
        sheet.set_row(0, None, book.add_format({"bold": True}))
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
