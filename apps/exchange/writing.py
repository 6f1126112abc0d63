"""Rows of text as a CSV file or a workbook. In both, text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .cells import guarded

_FIGURES = re.compile(r".*_(?:km|hours|days|target)|norm|set_size|on_hand|price|quantity")


def csv_chunks(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, 2000)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in chunk)
        yield text.getvalue()


def workbook(rows: Iterable[Sequence[str]], name: str) -> bytes:
    """Unlike CSV, this keeps leading zeros and long numbers when Excel opens it."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, remaining = book.add_worksheet(name), iter(rows)
        header = next(remaining)
        figures = [bool(_FIGURES.fullmatch(title)) for title in header]
        sheet.write_row(0, 0, header, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        as_text = book.add_format({"num_format": "@"})
        for column, is_figure in enumerate(figures):
            sheet.set_column(column, column, 18, None if is_figure else as_text)
        for line, row in enumerate(remaining, 1):
            if line >= sheet.xls_rowmax:
                raise OverflowError("too many rows for a sheet")
            for column, value in enumerate(row):
                if value and figures[column]:
                    sheet.write_number(line, column, float(value))
                elif value:
                    sheet.write_string(line, column, guarded(value))
    return content.getvalue()
