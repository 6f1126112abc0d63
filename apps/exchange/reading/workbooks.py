"""XLSX, XLS and ODS."""

import io
import re
import zipfile
from xml.etree import ElementTree

from django.utils.translation import gettext as _
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from apps.core import text

from ..outcome import BadFile, listed
from .grid import MAX_UNPACKED_BYTES, Cells, Grid, Recogniser, check_extent, header_score

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?v>(#[^<]*)<', re.DOTALL)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read(content: bytes, sheet: str, recognise: Recogniser) -> Grid:
    try:
        sheets, names = _sheets(content, sheet)
    except (BadFile, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on a damaged file the library may panic, which is not an Exception
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise BadFile(_("The workbook is protected by a password. Save a copy without one.")) from None
        raise BadFile(_("The workbook is damaged or cut short. Save it again.")) from None
    scores = {name: header_score(rows, recognise) for name, rows in sheets.items()}
    tables = [name for name, score in scores.items() if score >= 2]
    if len(tables) > 1:
        raise BadFile(_("Several sheets hold a table: %(names)s. Choose one with --sheet.") % {"names": listed(tables)})
    if not sheets:
        raise BadFile(_("There is no such sheet. The workbook has: %(names)s.") % {"names": listed(names)})
    chosen = max(sheets, key=lambda name: (scores[name], len(sheets[name])))
    others = {"name": chosen, "others": listed(name for name in names if name != chosen)}
    return Grid(sheets[chosen], [_("Read the sheet “%(name)s”, and not: %(others)s.") % others] if names[1:] else [])


def _sheets(content: bytes, wanted: str) -> tuple[dict[str, list[Cells]], list[str]]:
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
    if archive and sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = {"limit": MAX_UNPACKED_BYTES // 2**20}
        raise BadFile(_("Unpacked, the workbook is larger than %(limit)s MB. Split it, or save it as CSV.") % limit)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs]
    if wanted:
        chosen = [name for name in names if text.key(name) == text.key(wanted)]
        chosen = chosen or [name for position, name in enumerate(names, 1) if str(position) == wanted]
    else:
        chosen = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
    sheets: dict[str, list[Cells]] = {}
    for name in chosen:
        errors = _inspect(archive, name) if archive and "xl/workbook.xml" in archive.namelist() else []
        sheet = book.get_sheet_by_name(name)
        rows = sheet.to_python(skip_empty_area=False)
        check_extent(len(rows))
        for row, column, error in errors:
            rows[row][column] = error
        for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
            for cells in rows[top + 1 : bottom + 1]:
                cells[left : left + 1] = rows[top][left : left + 1]
        sheets[name] = list(rows)
    return sheets, names


def _inspect(archive: zipfile.ZipFile, name: str) -> list[tuple[int, int, str]]:
    """The error cells, which the library gives as blanks. Also refuses a sheet too wide and long to hold."""
    tabs = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    link = next(value for tab in tabs if tab.get("name") == name for key, value in tab.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    source = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    letters, last_row = {b"A"}, b"0"
    for cell in _FILLED_CELL.finditer(source):
        letters.add(cell[1])
        last_row = cell[2]
    check_extent(int(last_row), max(map(_column, letters)) + 1)
    found = _ERROR_CELL.findall(source) if b't="e"' in source else []
    return [(int(row) - 1, _column(column), error.decode()) for column, row, error in found]


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
