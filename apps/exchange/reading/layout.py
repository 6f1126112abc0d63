"""Finding the table on a sheet: under its titles, and without its totals and signatures."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import DAYS, HOURS, KILOMETRES, MONEY, PIECES

from ..cells import shown
from ..options import Options
from ..outcome import BadFile, listed
from . import delimited, headers, workbooks
from .grid import HEADER_WITHIN, Cells, Grid, Recogniser, check_bytes

_TOTAL = re.compile(
    r"(?:разом|всього|усього|підсумок|итого|всего|(?:grand |sub)?totals?|sum)(?:\s*:.*| (?:за|по|for) .*| \w+:.*)?",
    re.IGNORECASE,
)
_SIGNATURE = re.compile(
    r"___|^(?:підпис|начальник|командир|склав|склала|виконавець|відповідальний|перевірив|подпись|составил|исполнитель"
    r"|signed|signature|prepared by|approved|generated|exported|printed|сформовано|м\.\s?п)\b",
    re.IGNORECASE,
)
_USUAL_UNIT = re.compile(rf"\(?(?:{KILOMETRES}|{HOURS}|{DAYS}|{PIECES}|{MONEY})\.?\)?", re.IGNORECASE)
_MOST_LISTED = 500


@dataclass
class Layout:
    header: list[str]
    rows: list[Cells]
    numbers: list[int]  # each row's number as a spreadsheet shows it
    notes: list[str]
    ends_abruptly: bool


def load(content: bytes, options: Options, recognise: Recogniser) -> Layout:
    check_bytes(len(content))
    if workbooks.is_workbook(content):
        return _find(workbooks.read(content, options.sheet, recognise, options.encoding), recognise)
    return _find(delimited.read(content, options.encoding, recognise), recognise)


def _filled(row: Cells) -> list[str]:
    return [value for cell in row if (value := text.tidy(shown(cell)))]


def _first(row: Cells) -> str:
    for cell in row:
        if value := (cell if type(cell) is str else shown(cell)).strip():
            return value
    return ""


def _find(grid: Grid, recognise: Recogniser) -> Layout:
    firsts = [_first(row).lstrip("\ufeff") for row in grid.rows]
    present = [index for index, first in enumerate(firsts) if first]
    if not present:
        raise BadFile(_("The file is empty."))
    top, bottom, header = headers.find(grid.rows, present[:HEADER_WITHIN], recognise)
    width = sum(map(bool, header))
    skipped = [index for index in present if index < top]
    body = [index for index in present if index > bottom]
    while body and _annotates_header(_filled(grid.rows[body[0]]), width):
        skipped.append(body.pop(0))
    # A form printed on several pages repeats all that stands above its first row.
    heading = [_filled(grid.rows[index]) for index in (*skipped, *range(top, bottom + 1))]
    skipped += _take_footer(grid.rows, body, width)
    beginnings = {values[0] for values in heading if values}
    suspects = {first for first in set(firsts) if first in beginnings or _TOTAL.fullmatch(first)}
    inside = {
        index
        for index in body
        if firsts[index] in suspects
        and (_filled(grid.rows[index]) in heading or (_TOTAL.fullmatch(firsts[index]) and _is_total(grid.rows[index])))
    }
    inside |= _signed_pages(grid.rows, inside, set(body), width) if inside else set()
    kept = [index for index in body if index not in inside]
    notes = [*grid.notes, *_left_out(grid.rows, sorted({*skipped, *inside}), firsts[: present[-1]])]
    return Layout(
        header, [grid.rows[index] for index in kept], [index + 1 for index in kept], notes, grid.ends_abruptly
    )


def _left_out(rows: Sequence[Cells], skipped: list[int], firsts: list[str]) -> Iterator[str]:
    if skipped:
        named = listed((f"{index + 1} ({' '.join(_filled(rows[index]))[:40]})" for index in skipped), _MOST_LISTED)
        yield _("Rows left out as titles, totals or signatures: %(rows)s.") % {"rows": named}
    if empty := [number for number, first in enumerate(firsts, 1) if not first]:
        yield _("Empty rows: %(rows)s.") % {"rows": listed(empty)}


def _signed_pages(rows: Sequence[Cells], breaks: set[int], body: set[int], width: int) -> set[int]:
    """Signatures just above a repeated heading or below a total."""
    near = {index + step for index in breaks for step in (-3, -2, -1, 1, 2)} & body
    return {index for index in near if _is_footer(rows[index], width, set_apart=False)}


def _take_footer(rows: Sequence[Cells], body: list[int], width: int) -> list[int]:
    """Removes the signatures from `body`, with the dates, captions and telephone numbers below them."""
    footer = []
    while body:
        lines = list(takewhile(lambda index: _is_caption(_filled(rows[index])), body[:-6:-1]))
        signed = [index for index in body[-len(lines) - 1 :] if _is_footer(rows[index], width, set_apart=False)]
        if not signed and not _is_footer(rows[body[-1]], width, _set_apart(body)):
            break
        footer.append(body.pop())
    return footer


def _is_caption(values: list[str]) -> bool:
    """No kind of file has a row of one cell, or one all in brackets."""
    return len(values) == 1 or all(value.startswith("(") for value in values)


def _annotates_header(values: list[str], width: int) -> bool:
    """The columns' numbers, or their usual units. «тис. км» is not one: skipping it would misread the column."""
    if all(_USUAL_UNIT.fullmatch(value) for value in values):
        return True
    return len(values) >= max(width - 1, 2) and values == [str(number + 1) for number in range(len(values))]


def _is_total(row: Cells) -> bool:
    """After its word a total has only figures, so a unit that happens to be coded TOTAL is kept."""
    return not any(re.search(r"[^\W\d]{4}|\d[-./]\d\d?[-./]\d", value) for value in _filled(row)[1:])


def _set_apart(body: list[int]) -> bool:
    """Whether an empty row stands just above the last few rows."""
    last = body[-4:]
    return last[-1] - last[0] >= len(last)


def _is_footer(row: Cells, width: int, set_apart: bool) -> bool:
    values = _filled(row)
    if not values:
        return True
    if any(value.isdigit() for value in values):
        return False
    if len(values) < min(width, 5) and any(_SIGNATURE.search(value) for value in (values[0], values[-1])):
        return bool(_SIGNATURE.search(values[0])) or not any(map(str.isdigit, "".join(values)))
    return len(values) == 1 and (values[0].startswith("# ") or (set_apart and len(values[0].split()) > 2))
