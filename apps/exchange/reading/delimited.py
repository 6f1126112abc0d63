"""CSV and its relatives, with any usual separator and any line ends."""

import csv
import io
import re
import sys
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from ..outcome import BadFile
from . import encodings
from .grid import HEADER_WITHIN, Cells, Grid, Recogniser, check_extent, header_score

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
    lines: list[str] = []

    def remembered() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline=None):
            lines.append(line)
            yield line

    reader = csv.reader(remembered(), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[Cells] = []
    while True:
        lines.clear()
        try:
            row = next(reader)
        except StopIteration:
            return rows
        except csv.Error as error:
            # Text after a closing quote is harmless within one line; across lines it would swallow rows.
            if len(lines) != 1 or "expected after" not in str(error):
                raise BadFile(
                    _("Row %(row)s: a quotation mark is never closed, or the file is cut short.")
                    % {"row": len(rows) + 1}
                ) from None
            row = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        # A log repeats most of its values, so sharing them saves most of the memory.
        rows.append(tuple(map(sys.intern, row)))
        if not len(rows) % 10_000:
            check_extent(len(rows))
