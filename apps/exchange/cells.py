"""One cell's text, on the way in and on the way out."""

import re
from datetime import date, datetime, time

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.csv_files import BLANKS, guarded, is_error, needs_guard
from apps.core.numbers import Unreadable

# What a workbook's reader gives for an error without a usual name, and for a formula saved without its result.
ERROR, UNCALCULATED = "#ERROR!", "#FORMULA!"

_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")


def shown(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and text.tidy(cell).lower() in BLANKS


def content(cell: object) -> object:
    """Returns None for a blank, tidy text for text, and a workbook's number or date as it is."""
    if not isinstance(cell, str):
        return cell
    value = cell.strip() if cell.isprintable() and cell.isascii() else text.tidy_lines(cell)
    if value.lower() in BLANKS:
        return None
    if value == UNCALCULATED:
        raise Unreadable(_("This formula has no saved result. Open the file in Excel, recalculate it and save it."))
    if is_error(value):
        raise Unreadable(_("The spreadsheet has an error in this cell."))
    if value[0] == "=" and (match := _KEPT_AS_TEXT.fullmatch(value)):
        return match[1].strip() or None
    if value[0] == "'" and (needs_guard(value[1:]) or value[1:].isdigit()):
        return value[1:] or None
    return value


def name(value: object) -> str:
    if isinstance(value, date | time):
        raise Unreadable(_("The spreadsheet turned this into a date. Format the column as text and type it again."))
    result = " ".join(shown(value).split())
    if "???" in result or "\ufffd" in result:
        raise Unreadable(_("Letters were lost when the file was saved. Save it as XLSX or as CSV UTF-8."))
    if _ROUNDED.fullmatch(result):
        raise Unreadable(_("The spreadsheet rounded this number. Format the column as text and type it again."))
    return result


def guarded_in_workbook(value: str) -> str:
    """A text cell is never a formula, so only what `content` would change needs the apostrophe."""
    try:
        return guarded(value) if needs_guard(value) and content(value) != value else value
    except Unreadable:
        return guarded(value)
