"""Excel 97–2003 workbooks, and the older ones that accounting programs still write."""

import io
from datetime import timedelta
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from ..cells import ERROR
from .grid import Extent
from .sheets import Canvas, Sheet, day_or_moment, locked, not_a_table, time_or_span


class _CheckedContainer(CompDoc):
    """A container that refuses a looping chain of sectors, which the library would follow until memory ran out."""

    def _get_stream(
        self, memory: bytes, base: int, chain: list[int], size: int, start: int, *rest: Any, **named: Any
    ) -> Any:
        sector, steps = start, 0
        while sector >= 0:
            sector, steps = chain[sector], steps + 1
            if steps > len(chain):
                raise ValueError("the sectors form a loop")
        return super()._get_stream(memory, base, chain, size, start, *rest, **named)


def sheets(content: bytes, extent: Extent) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:  # an XLSX with a password comes in XLS's container
        raise locked()
    if content.startswith(xlrd.compdoc.SIGNATURE):
        container = _CheckedContainer(content, logfile=io.StringIO())
        if not any(container.locate_named_stream(name)[0] for name in ("Workbook", "Book")):
            raise not_a_table()
    book = _open(content)
    if book.biff_version < 80 and book.codepage is None:
        book = _open(content, encoding_override="windows-1251")
    found = []
    # One at a time, as the library keeps every empty row above a sheet's last cell.
    for position in range(book.nsheets):
        sheet = book.sheet_by_index(position)
        found.append(Sheet(sheet.name, not sheet.visibility, _canvas(sheet, extent).rows))
        book.unload_sheet(position)
        vars(sheet).clear()  # it refers to itself, and the collector is paused
    return found


def _open(content: bytes, **options: str) -> Any:
    try:
        return xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
            **options,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise locked() from None
        raise


def _canvas(sheet: Any, extent: Extent) -> Canvas:
    canvas = Canvas(extent)
    spans = {(top, left): bottom - top for top, bottom, left, _right in sheet.merged_cells}
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            canvas.put(row, column, _value(kind, value, sheet.book.datemode), spans=spans.get((row, column), 1))
    return canvas


def _value(kind: int, value: Any, date_mode: int) -> object:
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, ERROR)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if kind == xlrd.XL_CELL_DATE and 0 <= value <= 1:
        return time_or_span(timedelta(seconds=round(value * 86_400)))
    if kind == xlrd.XL_CELL_DATE and 1 < value < 2_000_000:
        return day_or_moment(xlrd.xldate_as_datetime(value, date_mode))
    return value
