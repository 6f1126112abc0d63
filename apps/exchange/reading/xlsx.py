"""Excel workbooks. The library reads values fast, but gives errors and uncalculated formulas as blanks."""

import io
import re
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..cells import ERROR, UNCALCULATED, is_error
from .grid import check_extent
from .sheets import Rows, Sheet, repeat_merged

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
_FORMULA_WITHOUT_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*+(?!<(?:\w+:)?v>[^<])")
_FORMULA_WITH_ZERO = b"</f><v>0</v>"
_RECALCULATED_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def sheets(content: bytes, archive: ZipFile) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(tab.name, tab.visible == SheetVisibleEnum.Visible, partial(_rows, book, archive, tab.name))
        for tab in book.sheets_metadata
        if tab.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(book: CalamineWorkbook, archive: ZipFile, name: str) -> Rows:
    faults = _inspect(archive, name)
    sheet = book.get_sheet_by_name(name)
    rows: Rows = sheet.to_python(skip_empty_area=False)
    check_extent(len(rows))
    if faults:
        width = max(len(rows[0]) if rows else 0, *(column + 1 for _row, column, _fault in faults))
        rows.extend([] for _row in range(faults[-1][0] + 1 - len(rows)))
        for cells in rows:
            cells.extend([""] * (width - len(cells)))
    for row, column, fault in faults:
        rows[row][column] = fault
    repeat_merged(rows, ((top, bottom, left) for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ()))
    return rows


def _inspect(archive: ZipFile, name: str) -> list[tuple[int, int, str]]:
    """The cells without a usable value. Also refuses a sheet too wide and long to hold."""
    workbook = archive.read("xl/workbook.xml")
    tabs = ElementTree.fromstring(workbook).findall(".//{*}sheet")
    link = next(value for tab in tabs if tab.get("name") == name for key, value in tab.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    source = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    letters, last_row = {b"A"}, b"0"
    for cell in _FILLED_CELL.finditer(source):
        letters.add(cell[1])
        last_row = cell[2]
    check_extent(int(last_row), max(map(_column, letters)) + 1)
    # A program that writes formulas without working them out stores 0, and asks Excel to do it on opening.
    false_zeros = bool(_RECALCULATED_ON_OPENING.search(workbook)) and _FORMULA_WITH_ZERO in source
    if false_zeros or _ERROR_TYPE.search(source) or (b"f>" in source and _FORMULA_WITHOUT_RESULT.search(source)):
        return list(_faults(source, false_zeros))
    return []


def _faults(source: bytes, false_zeros: bool) -> Iterator[tuple[int, int, str]]:
    row = 0
    for _event, element in ElementTree.iterparse(io.BytesIO(source)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 1)), -1
        prefix = element.tag.removesuffix("row")
        for cell in element:
            column = _column(place.rstrip("0123456789").encode()) if (place := cell.get("r")) else column + 1
            result = cell.findtext(f"{prefix}v")
            if cell.get("t") == "e":
                yield row - 1, column, result if result and is_error(result) else ERROR
            elif cell.find(f"{prefix}f") is not None:
                is_text = cell.get("t") == "inlineStr" or (cell.get("t") == "str" and result is not None)
                if not is_text and (not result or (false_zeros and result == "0")):
                    yield row - 1, column, UNCALCULATED
        check_extent(row)
        element.clear()


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
