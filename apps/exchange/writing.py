"""Rows of text, the first of them the header, as a CSV file or a workbook. In both, text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from django.utils.formats import get_format

from apps.core import csv_files
from apps.core.csv_files import guarded
from apps.core.workbooks import Workbook
from apps.failures.record_fields import Holds, holding

from .cells import guarded_in_workbook
from .columns import MOMENT_FIELDS

_FIGURES = re.compile(
    "|".join((r".*_(?:km|hours|days|target)|norm|set_size|on_hand|price|quantity", *holding(Holds.NUMBER, Holds.WHOLE)))
)
_MOMENTS = re.compile("|".join(MOMENT_FIELDS))
_NUMBER = re.compile(r"[0-9]{1,12}(?:\.[0-9]+)?")


def csv_chunks(rows: Iterable[Sequence[str]], *, for_excel: bool = False) -> Iterator[str]:
    """`for_excel` suits the file to being opened by a double click, in the language of the person who asked."""
    if for_excel and get_format("DECIMAL_SEPARATOR") == ",":
        return csv_files.chunks(_for_excel(rows, ","), ";")
    return csv_files.chunks(_for_excel(rows, ".") if for_excel else (map(guarded, row) for row in rows), ",")


def _for_excel(rows: Iterable[Sequence[str]], mark: str) -> Iterator[Iterable[str]]:
    remaining = iter(rows)
    header = next(remaining)
    figures, moments = _columns(header, _FIGURES), _columns(header, _MOMENTS)

    def written(column: int, value: str) -> str:
        if column in figures and _NUMBER.fullmatch(value):
            return value.replace(".", mark)
        return guarded(value) if column in moments else csv_files.for_excel(value)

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
