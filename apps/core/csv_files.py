"""CSV files that are sent as they are made. In a spreadsheet, their text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice

from django.http import StreamingHttpResponse
from django.utils import translation
from django.utils.formats import get_format
from django.utils.http import content_disposition_header

from . import clock

BLANKS = {"", "na", "n/a", "null", "н/д", "-", "--", "---", "–", "—", "−"}
_FORMULA_STARTS = ("=", "+", "-", "@")
_ERROR = re.compile(
    r"#(?:n/a|н/д|getting_data|(?:ref|value|div/0|num|null|spill|calc|error|field|blocked|connect|busy|unknown"
    r"|знач|ссылка|ссыл|дел/0|діл/0|число|пусто|перенос|посилання|значення)!|(?:name|имя|ім.я|назва)\?|#{2,})"
    r"|(?:err|помилка|ошибка):5\d\d",
    re.IGNORECASE,
)
# Text that Excel would open as another number or as a date: 00417, 1E5, 12-3, 5 бер, twelve digits or more.
_CHANGED_BY_EXCEL = re.compile(
    r"(?![1-9][0-9]{0,10}$)(?=.*[0-9])[0-9 .,:/%()e+-]*"
    r"(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|січ|лют|бер|кві|тра|чер|лип|сер|вер|жов|лис|гру|[ap]m)"
    r"[^\W\d]{0,6}[0-9 .,/-]*)?",
    re.IGNORECASE,
)


def download(name: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> StreamingHttpResponse:
    """The file NAME-TODAY.csv, for a double click. `rows` is read while it is sent, in the language of the request.

    A cell is text, a number, a date, or None or NaN for an empty one.
    """
    language, mark = translation.get_language(), get_format("DECIMAL_SEPARATOR")

    def written(cell: object) -> str:
        if cell is None or cell != cell:
            return ""
        if isinstance(cell, float | Decimal):
            return f"{cell:.12g}".replace(".", mark)
        return str(cell) if isinstance(cell, int | date) else for_excel(str(cell))

    def content() -> Iterator[str]:
        with translation.override(language):
            yield from chunks((list(map(written, row)) for row in chain([header], rows)), ";" if mark == "," else ",")

    return response(f"{name}-{clock.today()}", content())


def response(name: str, content: Iterable[str]) -> StreamingHttpResponse:
    # The byte-order mark makes Excel read it as UTF-8.
    sent = StreamingHttpResponse(chain(["\ufeff"], content), content_type="text/csv; charset=utf-8")
    sent["Content-Disposition"] = content_disposition_header(True, f"{name}.csv") or ""
    return sent


def chunks(rows: Iterator[Iterable[str]], separator: str) -> Iterator[str]:
    while chunk := list(islice(rows, 2000)):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(chunk)
        yield text.getvalue()


def is_error(value: str) -> bool:
    return (value[:1] == "#" or value[-4:-2] == ":5") and bool(_ERROR.fullmatch(value))


def needs_guard(value: str) -> bool:
    return value.startswith((*_FORMULA_STARTS, "'", "#")) or value.lower() in BLANKS or is_error(value)


def guarded(value: str) -> str:
    """An apostrophe keeps text from being taken for a formula, an error or a blank. The import removes it."""
    return "'" + value if value and needs_guard(value) else value


# A long list repeats its names of units and parts.
@lru_cache(4096)
def for_excel(value: str) -> str:
    return f'="{value}"' if len(value) < 255 and _CHANGED_BY_EXCEL.fullmatch(value) else guarded(value)
