"""Finding the table on a sheet: under its titles, and without its totals and signatures."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from apps.core import text

from ..cells import shown
from ..options import Options
from ..outcome import BadFile, listed
from . import delimited, workbooks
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
        if value := shown(cell).strip():
            return value
    return ""


def _find(grid: Grid, recognise: Recogniser) -> Layout:
    present = [index for index, row in enumerate(grid.rows) if _first(row)]
    if not present:
        raise BadFile(_("The file is empty."))
    top = max(present[:HEADER_WITHIN], key=lambda index: _header_rank(grid.rows[index], recognise))
    titles = _filled(grid.rows[top])
    skipped = [index for index in present if index < top]
    body = [index for index in present if index > top]
    if body and _numbers_columns(_filled(grid.rows[body[0]]), len(titles)):
        skipped.append(body.pop(0))
    while body and _is_footer(grid.rows[body[-1]], len(titles), set_apart=_set_apart(body)):
        skipped.append(body.pop())
    kept = []
    for index in body:
        row = grid.rows[index]
        first = _first(row).lstrip("\ufeff")
        repeats_header = first == titles[0] and _filled(row) == titles
        if repeats_header or (_TOTAL.fullmatch(first) and _is_total(row)):
            skipped.append(index)
        else:
            kept.append(index)
    notes = list(grid.notes)
    if skipped:
        rows = listed(f"{index + 1} ({' '.join(_filled(grid.rows[index]))[:40]})" for index in sorted(skipped))
        notes.append(_("Rows left out as titles, totals or signatures: %(rows)s.") % {"rows": rows})
    header = [text.tidy(shown(cell)) for cell in grid.rows[top]]
    numbers = [index + 1 for index in kept]
    return Layout(header, [grid.rows[index] for index in kept], numbers, notes, grid.ends_abruptly)


def _header_rank(row: Cells, recognise: Recogniser) -> tuple[int, bool]:
    known = recognise(row)
    return known if known > 1 else 0, len(_filled(row)) > 1


def _numbers_columns(values: list[str], width: int) -> bool:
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
