"""CSV and its relatives, with any usual separator and any line ends."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, count, islice

from django.utils.translation import gettext as _

from ..outcome import BadFile
from . import encodings
from .grid import HEADER_WITHIN, Cells, Extent, Grid, Recogniser, header_score

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def read(content: bytes, encoding: str, recognise: Recogniser) -> Grid:
    notes: list[str] = []
    text = encodings.decode(content, encoding, notes).replace("\r\r\n", "\n")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(",;\t|", key=lambda each: _fit(text[:100_000], each, recognise))
    return Grid(_rows(text, separator), notes, ends_abruptly=not text.endswith(("\n", "\r")))


def _fit(sample: str, separator: str, recognise: Recogniser) -> tuple[int, int]:
    lines = islice(io.StringIO(sample, newline=None), HEADER_WITHIN)
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
    widths = sorted(len(row) for row in rows if row) or [0]
    return header_score(rows, recognise), widths[len(widths) // 2]


def _rows(text: str, separator: str) -> list[Cells]:
    try:
        return _collect(csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return _collect(_forgiving(text, separator))


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, as a copy of the whole text would be the peak of memory."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 100_000) + 1 or len(text)
            yield io.StringIO(text[start:end], newline=None)
            start = end

    return chain.from_iterable(pieces())


def _collect(reader: Iterator[list[str]]) -> list[Cells]:
    rows: list[Cells] = []
    extent = Extent()
    while chunk := list(islice(reader, 5000)):
        extent.add(len(chunk), sum(map(len, chunk)))
        # A log repeats most of its values, so sharing them saves most of the memory.
        shared = dict[str, str]().setdefault
        rows += [tuple(map(shared, row, row)) for row in chunk]
    return rows


def _forgiving(text: str, separator: str) -> Iterator[list[str]]:
    lines: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(text):
            lines.append(line)
            yield line

    reader = csv.reader(remembered(), delimiter=separator, skipinitialspace=True, strict=True)
    for number in count(1):
        lines.clear()
        try:
            row = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if "field limit" in str(error) and len(lines) == 1:
                raise BadFile(_("Row %(row)s has a cell too long to be a value.") % {"row": number}) from None
            # Text after a closing quote is harmless within one line; across lines it would swallow rows.
            if len(lines) != 1 or "expected after" not in str(error):
                raise BadFile(
                    _("Row %(row)s: a quotation mark is never closed, or the file is cut short.") % {"row": number}
                ) from None
            row = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        yield row
