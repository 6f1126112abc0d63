"""Rows of text, the first of them the header, as a CSV file or a workbook. In both, text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice

from django.utils.formats import get_format

from apps.core.workbooks import Workbook
from apps.failures.record_fields import Holds, holding

from .cells import guarded, guarded_in_workbook
from .columns import MOMENT_FIELDS

_FIGURES = re.compile(
    "|".join((r".*_(?:km|hours|days|target)|norm|set_size|on_hand|price|quantity", *holding(Holds.NUMBER, Holds.WHOLE)))
)
_MOMENTS = re.compile("|".join(MOMENT_FIELDS))
_NUMBER = re.compile(r"[0-9]{1,12}(?:\.[0-9]+)?")
# Text that Excel would open as another number or as a date: 00417, 1E5, 12-3, 5 бер, twelve digits or more.
_CHANGED_BY_EXCEL = re.compile(
    r"(?![1-9][0-9]{0,10}$)(?=.*[0-9])[0-9 .,:/%()e+-]*"
    r"(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру|[ap]m)"
    r"[^\W\d]{0,6}[0-9 .,/-]*)?",
    re.IGNORECASE,
)


def csv_chunks(rows: Iterable[Sequence[str]], *, for_excel: bool = False) -> Iterator[str]:
    """`for_excel` suits the file to being opened by a double click, in the language of the person who asked."""
    if for_excel and get_format("DECIMAL_SEPARATOR") == ",":
        return _chunks(_for_excel(rows, ","), ";")
    return _chunks(_for_excel(rows, ".") if for_excel else (map(guarded, row) for row in rows), ",")


def _chunks(rows: Iterator[Iterable[str]], separator: str) -> Iterator[str]:
    while chunk := list(islice(rows, 2000)):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(chunk)
        yield text.getvalue()


def _for_excel(rows: Iterable[Sequence[str]], mark: str) -> Iterator[Iterable[str]]:
    remaining = iter(rows)
    header = next(remaining)
    figures, moments = _columns(header, _FIGURES), _columns(header, _MOMENTS)

    def written(column: int, value: str) -> str:
        if column in figures and _NUMBER.fullmatch(value):
            return value.replace(".", mark)
        if column not in moments and len(value) < 255 and _CHANGED_BY_EXCEL.fullmatch(value):
            return f'="{value}"'
        return guarded(value)

    yield map(guarded, header)
    for row in remaining:
        yield [written(column, value) for column, value in enumerate(row)]


def _columns(header: Sequence[str], names: re.Pattern[str]) -> set[int]:
    return {column for column, title in enumerate(header) if names.fullmatch(title)}


def workbook(rows: Iterable[Sequence[str]], name: str) -> bytes:
    """Raises OverflowError where the rows do not fit on a sheet."""
    remaining = iter(rows)
    header = next(remaining)
    figures = _columns(header, _FIGURES)

    def cell(column: int, value: str) -> object:
        # 1.234 as text has two readings, and a number cell would settle that silently.
        is_number = column in figures and _NUMBER.fullmatch(value) and not re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value)
        return Decimal(value) if is_number else guarded_in_workbook(value)

    book = Workbook()
    body = ([cell(column, value) for column, value in enumerate(row)] for row in remaining)
    book.table(name, header, body, text_columns=set(range(len(header))) - figures)
    return book.content()
