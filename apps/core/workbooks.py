"""Writing workbooks in which text stays text, numbers are numbers, and every sheet prints on A4."""

import io
import math
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
A4 = 9
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\]")


class Workbook:
    def __init__(self) -> None:
        import xlsxwriter

        self._content = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Any] = {}

    def sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self._book.add_worksheet(_NOT_IN_SHEET_NAMES.sub(" ", name)[:31].strip("' ") or None)
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        if sum(widths) > 100:
            sheet.set_landscape()
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format({"valign": "top", **properties})
        return self._styles[key]

    def write(self, sheet: Any, row: int, column: int, value: object, **style: Any) -> None:
        if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
            sheet.write_blank(row, column, None, self.style(**style))
        elif isinstance(value, datetime):
            local = timezone.localtime(value).replace(tzinfo=None)
            sheet.write_datetime(row, column, local, self.style(**style | {"num_format": "dd.mm.yyyy hh:mm"}))
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self.style(**style | {"num_format": "dd.mm.yyyy"}))
        elif isinstance(value, int | float | Decimal):
            sheet.write_number(row, column, float(value), self.style(**style))
        else:
            # The text format keeps "=…" from becoming a formula even when somebody edits the cell.
            text, as_text = str(value), self.style(**style | {"num_format": "@"})
            if text.startswith("<r>") and text.endswith("</r>"):  # the library would write this as its own markup
                sheet.write_rich_string(row, column, text[0], text[1], text[2:], as_text)
            else:
                sheet.write_string(row, column, text, as_text)

    def table(
        self, name: str, headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: Collection[int] = ()
    ) -> None:
        """What people type into `text_columns` later stays text too."""
        sheet = self.sheet(name, [20] * len(headings))
        for column in text_columns:
            sheet.set_column(column, column, 20, self.style(num_format="@"))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        for column, heading in enumerate(headings):
            self.write(sheet, 0, column, heading, bold=True, text_wrap=True)
        for line, row in enumerate(rows, 1):
            if line >= sheet.xls_rowmax:
                raise OverflowError("too many rows for a sheet")
            for column, value in enumerate(row):
                if value is not None and value != "":
                    self.write(sheet, line, column, value)

    def content(self) -> bytes:
        self._book.close()
        return self._content.getvalue()

    def download(self, name: str) -> HttpResponse:
        return attachment(self.content(), f"{name}.xlsx", CONTENT_TYPE)


def attachment(content: bytes, name: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, name) or "attachment"
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
