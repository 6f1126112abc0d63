"""Telling a workbook's format by its content, and reading its sheets."""

import io
import zipfile
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import text

from ..outcome import BadFile, listed
from . import markup, ods, xls, xlsx
from .grid import MAX_UNPACKED_BYTES, Extent, Grid
from .sheets import Sheet, grid_of, locked, not_a_table

_ZIP = b"PK\x03\x04"
# The compound file, then the bare streams of Excel 2 to 5.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, *_XLS)) or markup.is_markup(content)


class Workbook(NamedTuple):
    names: list[str]
    grids: dict[str, Grid]  # of the chosen sheet, or else of the visible ones
    notes: list[str]


def read(content: bytes, sheet: str, encoding: str, extent: Extent) -> Workbook:
    notes: list[str] = []
    try:
        every = _sheets(content, encoding, notes, extent)
        grids = {each.name: grid_of(each.rows()) for each in _wanted(every, sheet)}
    except (BadFile, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # on a damaged file a library may panic, which is not an Exception
        raise BadFile(_("The workbook is damaged or cut short. Save it again.")) from None
    names = [each.name for each in every]
    if not grids:
        raise BadFile(_("There is no such sheet. The workbook has: %(names)s.") % {"names": listed(names)})
    return Workbook(names, grids, notes)


def _wanted(sheets: list[Sheet], name: str) -> list[Sheet]:
    if not name:
        return [sheet for sheet in sheets if sheet.visible]
    return (
        [sheet for sheet in sheets if sheet.name == name]
        or [sheet for sheet in sheets if text.key(sheet.name) == text.key(name)]
        or [sheet for position, sheet in enumerate(sheets, 1) if str(position) == name]
    )


def _sheets(content: bytes, encoding: str, notes: list[str], extent: Extent) -> list[Sheet]:
    if content.startswith(_XLS):
        return xls.sheets(content, extent)
    if not content.startswith(_ZIP):
        return markup.sheets(content, encoding, notes, extent)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = {"limit": MAX_UNPACKED_BYTES // 2**20}
        raise BadFile(_("Unpacked, the workbook is larger than %(limit)s MB. Split it, or save it as CSV.") % limit)
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return xlsx.sheets(content, archive, extent)
    if "META-INF/manifest.xml" in members and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise locked()
    if "content.xml" in members and (found := ods.sheets(archive.open("content.xml"), extent)):
        return found
    raise not_a_table()
