"""Excel workbooks. The library reads values fast, but gives errors and uncalculated formulas as blanks."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from apps.core.csv_files import is_error

from ..cells import ERROR, UNCALCULATED
from .grid import Extent
from .sheets import Rows, Sheet, put, repeat_merged

_WORKBOOK = "xl/workbook.xml"
_SMALL_SHEET = 10_000
_FILLED_CELL = re.compile(rb"""(<(?:\w+:)?c\s[^>]*?\br=["'])([A-Z]+)(\d+)([^>]*(?<!/)>)""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^>]*\br=)")
_ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s/>])([^>]*>)")
_PLACE = re.compile(rb"""\br=["']([A-Z]*)(\d+)""")
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
_FORMULA_WITHOUT_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*+(?!<(?:\w+:)?v>[^<])")
_FORMULA_WITH_ZERO = b"</f><v>0</v>"
_RECALCULATED_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def sheets(content: bytes, archive: ZipFile, extent: Extent) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(tab.name, tab.visible == SheetVisibleEnum.Visible, partial(_rows, book, archive, tab.name, extent))
        for tab in book.sheets_metadata
        if tab.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(book: CalamineWorkbook, archive: ZipFile, name: str, extent: Extent) -> Rows:
    member = _member(archive, name)
    source = archive.read(member)
    if _UNPLACED_CELL.search(source):
        source = _with_places(source)
    letters, numbers = set(), set()
    for cell in _FILLED_CELL.finditer(source):
        letters.add(cell[2])
        numbers.add(cell[3])
    if not numbers:
        return {}
    columns, present = sorted(map(_column, letters)), sorted(int(number) - 1 for number in numbers)
    extent.add(len(present), len(present) * len(columns), present[-1] + 1)
    # The library fills the whole rectangle down to the last cell, so far cells are first moved next to the others.
    if (present[-1] + 1) * (columns[-1] + 1) > 2 * len(present) * len(columns) + _SMALL_SHEET:
        sheet = _packed(archive, member, source, present, columns).get_sheet_by_name(name)
        rows = _unpacked(sheet.to_python(skip_empty_area=False), present, columns, extent)
    else:
        sheet = book.get_sheet_by_name(name)
        rows = dict(enumerate(sheet.to_python(skip_empty_area=False)))
    # A program that writes formulas without working them out stores 0, and asks Excel to do it on opening.
    false_zeros = _FORMULA_WITH_ZERO in source and bool(_RECALCULATED_ON_OPENING.search(archive.read(_WORKBOOK)))
    if false_zeros or _ERROR_TYPE.search(source) or (b"f>" in source and _FORMULA_WITHOUT_RESULT.search(source)):
        for row, column, fault in _faults(source, false_zeros):
            put(rows.setdefault(row, []), column, [fault])
    repeat_merged(rows, ((top, bottom, left) for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ()))
    return rows


def _member(archive: ZipFile, name: str) -> str:
    tabs = ElementTree.fromstring(archive.read(_WORKBOOK)).findall(".//{*}sheet")
    link = next(value for tab in tabs if tab.get("name") == name for key, value in tab.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _with_places(source: bytes) -> bytes:
    """A row or cell may leave its place unsaid, and then follows the one before it."""
    row, column = 0, -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        said = _PLACE.search(tag[3])
        if tag[2] == b"row":
            row, column = int(said[2]) if said else row + 1, -1
            return tag[0]
        column = _column(said[1]) if said else column + 1
        return tag[0] if said else b'%b r="%b%d"%b' % (tag[1], _letters(column), row, tag[3])

    return _ROW_OR_CELL.sub(placed, source)


def _packed(archive: ZipFile, member: str, source: bytes, rows: list[int], columns: list[int]) -> CalamineWorkbook:
    """The workbook with this sheet's empty rows and columns taken out."""
    numbers = {row + 1: b"%d" % place for place, row in enumerate(rows, 1)}
    letters = {_letters(column): _letters(place) for place, column in enumerate(columns)}
    content = io.BytesIO()
    with ZipFile(content, "w") as copy:
        copy.writestr(member, _FILLED_CELL.sub(lambda at: at[1] + letters[at[2]] + numbers[int(at[3])] + at[4], source))
        for other in archive.namelist():
            if other != member and other.endswith((".xml", ".rels")) and not other.startswith("xl/worksheets/"):
                copy.writestr(other, archive.read(other))
    content.seek(0)
    return CalamineWorkbook.from_filelike(content)


def _unpacked(packed: list[list[Any]], present: list[int], columns: list[int], extent: Extent) -> Rows:
    rows: Rows = {}
    for row, values in zip(present, packed, strict=False):
        if filled := [(at, value) for at, value in zip(columns, values, strict=False) if str(value).strip()]:
            extent.add(0, max(0, filled[-1][0] + 1 - len(columns)))
            cells = rows[row] = [""] * (filled[-1][0] + 1)
            for column, value in filled:
                cells[column] = value
    return rows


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
        element.clear()


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([65 + column % 26])


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
