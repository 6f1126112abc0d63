"""OpenDocument spreadsheets, zipped or flat."""

import re
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from django.utils.dateparse import parse_duration

from apps.core.csv_files import is_error

from ..cells import ERROR, UNCALCULATED
from .grid import Extent
from .sheets import Canvas, Sheet, day_or_moment, time_or_span

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACING = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
# Programs that do not mark an error cell show one of these, in their own language.
_SHOWN_ERROR = re.compile(r"#\S+[!?]|\w+: ?5\d\d")


def sheets(source: IO[bytes], extent: Extent) -> list[Sheet]:
    found, hidden_styles = [], set()
    canvas, row = Canvas(extent), 0
    for _event, element in iterparse(source):
        if element.tag == f"{_TABLE}table-row":
            down = _count(element, "number-rows-repeated")
            _put_row(canvas, element, row, down)
            row += down
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name") not in hidden_styles
            found.append(Sheet(element.get(f"{_TABLE}name", ""), visible, canvas.rows))
            canvas, row = Canvas(extent), 0
            element.clear()
        elif element.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return found


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(_TABLE + name, 1)))


def _put_row(canvas: Canvas, cells: Element, row: int, down: int) -> None:
    column = 0
    for cell in cells:
        across = _count(cell, "number-columns-repeated")
        if cell.tag == f"{_TABLE}table-cell":  # what a merge covers is not seen, so it is not read
            canvas.put(row, column, _value(cell), across=across, down=down, spans=_count(cell, "number-rows-spanned"))
        column += across


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join(map(_text, paragraphs))
    is_formula = f"{_TABLE}formula" in cell.attrib
    if cell.get(_CALC_TYPE) == "error" or (is_formula and (is_error(shown) or _SHOWN_ERROR.fullmatch(shown))):
        return shown if is_error(shown) else ERROR
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    try:
        if kind == "date":
            return day_or_moment(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]).replace(tzinfo=None))
        if kind == "time" and (span := parse_duration(cell.attrib[f"{_OFFICE}time-value"])) is not None:
            return time_or_span(timedelta(seconds=round(span.total_seconds())))
    except (ValueError, OverflowError):
        return shown or ERROR
    if is_formula and not kind and not paragraphs:
        return UNCALCULATED
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    if spacing := _SPACING.get(element.tag):
        return spacing * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
