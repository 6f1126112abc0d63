"""Web pages and Excel 2003 XML, which many programs save under the name .xls."""

import io
import re
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

from django.utils.translation import gettext as _

from apps.core.csv_files import is_error

from ..cells import ERROR, UNCALCULATED
from ..outcome import BadFile
from . import encodings, ods
from .grid import Extent
from .sheets import Canvas, Sheet, day_or_moment

_START = re.compile(rb"\s*(?:<(?:\?xml|!doctype|!--|html|head|body|meta|table|style|div|workbook)|mime-version:)", re.I)
# A declaration that can be read byte by byte is not in UTF-16, whatever it says.
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*(?:charset|encoding)=["']?(?!utf-16|unicode)([\w-]+)""", re.I)
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def is_markup(content: bytes) -> bool:
    return bool(_START.match(content[:500].lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")))


def sheets(content: bytes, encoding: str, notes: list[str], extent: Extent) -> list[Sheet]:
    declared = _CHARSET.search(content[:4000])
    text = encodings.decode(content, encoding or (declared[1].decode() if declared else ""), notes).lstrip()
    start = text[:5000]
    if "<!ENTITY" not in text:
        if "<office:document" in start:
            return ods.sheets(io.BytesIO(re.sub(r"^<\?xml[^>]*>", "", text).encode()), extent)
        if re.search(r"<(?:\w+:)?Workbook\b", start) and _SS[1:-1] in start:
            return [_xml_sheet(each, extent) for each in ElementTree.fromstring(text).iter(f"{_SS}Worksheet")]
    page = _Page(extent)
    if text.startswith("<"):
        page.feed(text)
    if page.open_tables:
        raise ValueError("a table is never closed")
    if not page.tables:
        raise BadFile(
            _("This is a web page or XML without a table that can be read. Open it in Excel and save it as XLSX.")
        )
    return [Sheet(str(number), True, table.canvas.rows) for number, table in enumerate(page.tables, 1)]


def _xml_sheet(sheet: ElementTree.Element, extent: Extent) -> Sheet:
    canvas, row = Canvas(extent), 0
    for cells in sheet.iter(f"{_SS}Row"):
        row, column = int(cells.get(f"{_SS}Index", row + 1)), 0
        for cell in cells.findall(f"{_SS}Cell"):
            column = int(cell.get(f"{_SS}Index", column + 1))
            canvas.put(row - 1, column - 1, _xml_value(cell), spans=int(cell.get(f"{_SS}MergeDown", 0)) + 1)
            column += int(cell.get(f"{_SS}MergeAcross", 0))
        row += int(cells.get(f"{_SS}Span", 0))
    visible = sheet.findtext("{*}WorksheetOptions/{*}Visible", "SheetVisible") == "SheetVisible"
    return Sheet(sheet.get(f"{_SS}Name", ""), visible, canvas.rows)


def _xml_value(cell: ElementTree.Element) -> object:
    if (data := cell.find(f"{_SS}Data")) is None:
        return UNCALCULATED if f"{_SS}Formula" in cell.attrib else ""
    kind, text = data.get(f"{_SS}Type"), "".join(data.itertext())
    if kind == "Error":
        return text if is_error(text) else ERROR
    try:
        if kind == "DateTime":
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            return moment.time() if moment.year < 1900 else day_or_moment(moment)
        return float(text) if kind == "Number" else text
    except ValueError:
        return text


class _Table:
    def __init__(self, extent: Extent) -> None:
        self.canvas = Canvas(extent)
        self.text: list[str] | None = None  # of the cell that is open
        self._row, self._column, self._width, self._spans = -1, 0, 0, 1
        self._covered_until: dict[int, int] = {}  # column → the first row free of a cell merged from above

    def start_row(self) -> None:
        self.end_cell()
        self._row, self._column, self._width = self._row + 1, 0, 0

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        self.end_cell()
        self._row = max(self._row, 0)
        self._column += self._width
        while self._covered_until.get(self._column, 0) > self._row:
            self._column += 1
        self._width, self._spans = min(_span(attributes.get("colspan")), 1000), _span(attributes.get("rowspan"))
        if self._spans > 1:
            columns = range(self._column, self._column + self._width)
            self._covered_until.update(dict.fromkeys(columns, self._row + self._spans))
        self.text = []

    def end_cell(self) -> None:
        if self.text is not None:
            value = "\n".join(line.strip() for line in "".join(self.text).split("\n")).strip()
            self.canvas.put(self._row, self._column, value, spans=self._spans)
        self.text = None


def _span(value: str | None) -> int:
    return max(1, int(value)) if value and value.isdecimal() else 1


class _Page(HTMLParser):
    def __init__(self, extent: Extent) -> None:
        super().__init__()
        self._extent = extent
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self._unseen = ""  # the element whose text a reader of the page does not see

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table(self._extent))
            self.open_tables.append(self.tables[-1])
        elif tag in ("script", "style", "comment"):
            self._unseen = tag
        elif self.open_tables:
            table = self.open_tables[-1]
            if tag == "tr":
                table.start_row()
            elif tag in ("td", "th"):
                table.start_cell(dict(attrs))
            elif tag in ("br", "p", "div") and table.text is not None:
                table.text.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif self.open_tables and tag in ("td", "th", "tr", "table"):
            (self.open_tables.pop() if tag == "table" else self.open_tables[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        if self.open_tables and not self._unseen and (text := self.open_tables[-1].text) is not None:
            text.append(re.sub(r"[ \t\r\n]+", " ", data))
