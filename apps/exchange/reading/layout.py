"""Finding the table on a sheet: under its titles, and without its totals and signatures."""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, count, pairwise, takewhile

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import DAYS, HOURS, KILOMETRES, MONEY, PIECES

from ..cells import shown
from ..options import Options
from ..outcome import BadFile, listed
from . import delimited, headers, workbooks
from .grid import HEADER_WITHIN, Cells, Extent, Grid, Recogniser, check_bytes
from .row_numbers import RowNumbers

_TOTAL = re.compile(
    r"(?:разом|всього|усього|підсумок|итого|всего|(?:grand |sub)?totals?|sum)(?:\s*:.*| (?:за|по|for) .*| \w+:.*)?",
    re.IGNORECASE,
)
_SIGNATURE = re.compile(
    r"___|^(?:підпис|начальник|командир|склав|склала|виконавець|відповідальний|перевірив|подпись|составил|исполнитель"
    r"|signed|signature|prepared by|approved|generated|exported|printed|сформовано|м\.\s?п)\b",
    re.IGNORECASE,
)
_MONTHS = (
    "січень|лютий|березень|квітень|травень|червень|липень|серпень|вересень|жовтень|листопад|грудень|январь|февраль|март"
    "|апрель|май|июнь|июль|август|сентябрь|октябрь|ноябрь|декабрь|january|february|march|april|may|june|july|august"
    "|september|october|november|december"
)
# What a journal writes alone on a row, above a month's or a quarter's entries.
_SECTION = re.compile(
    rf"(?:{_MONTHS}|[iіv1-4]{{1,3}} квартал|q[1-4])(?:,? \d{{4}}(?: ?(?:р\.?|року|рік|г\.?))?)?", re.I
)
_TOTAL_OR_SECTION = re.compile(f"{_TOTAL.pattern}|{_SECTION.pattern}", re.IGNORECASE)
_DATE = re.compile(r"\d[-./]\d\d?[-./]\d")
_USUAL_UNIT = re.compile(rf"\(?(?:{KILOMETRES}|{HOURS}|{DAYS}|{PIECES}|{MONEY})\.?\)?", re.IGNORECASE)
_MOST_LISTED = 500
_FAR_BELOW = 20


@dataclass
class Layout:
    header: list[str]
    rows: list[Cells]
    numbers: Sequence[int]  # each row's number as a spreadsheet shows it
    notes: list[str]
    ends_abruptly: bool
    sheet: str = ""
    title: list[str] = field(default_factory=list)  # the lines above the header

    @property
    def prefix(self) -> str:
        """What goes before a remark about the whole table, if it is one of several sheets."""
        sheets = self.numbers.spans if isinstance(self.numbers, RowNumbers) else ()
        return f"{listed(f'«{name}»' for name in sheets)}. " if sheets else ""

    def without(self, indexes: set[int]) -> "Layout":
        kept = [index for index in range(len(self.rows)) if index not in indexes]
        return replace(self, rows=[self.rows[at] for at in kept], numbers=[self.numbers[at] for at in kept])


def load(content: bytes, options: Options, recognise: Recogniser) -> tuple[list[str], list[Layout], list[str]]:
    """The names of all sheets, the table of each that is read and not empty, and notes about the whole file."""
    check_bytes(len(content))
    if workbooks.is_workbook(content):
        names, grids, notes = workbooks.read(content, options.sheet, options.encoding, Extent())
    else:
        grid = delimited.read(content, options.encoding, recognise)
        names, grids, notes = [], {"": grid}, grid.notes
    if not (found := [table for name, grid in grids.items() if (table := _find(name, grid, recognise))]):
        raise BadFile(_("The file is empty."))
    return names, found, notes


def joined(pages: list[Layout]) -> Layout:
    """Sheets with one header as one table, whose rows and notes name their sheets."""
    return replace(
        pages[0],
        header=max((page.header for page in pages), key=len),
        rows=[row for page in pages for row in page.rows],
        numbers=RowNumbers({page.sheet: page.numbers for page in pages}),
        notes=[f"«{page.sheet}». {note}" for page in pages for note in page.notes],
    )


def _filled(row: Cells) -> list[str]:
    return [value for cell in row if (value := text.tidy(shown(cell)))]


def _first(row: Cells) -> str:
    for cell in row:
        if value := (cell if type(cell) is str else shown(cell)).strip():
            return value
    return ""


def _find(sheet: str, grid: Grid, recognise: Recogniser) -> Layout | None:
    numbers = grid.numbers or range(1, len(grid.rows) + 1)
    firsts = [((row and type(row[0]) is str and row[0].strip()) or _first(row)).lstrip("\ufeff") for row in grid.rows]
    present = list(compress(count(), firsts))
    if not present:
        return None
    top, bottom, header = headers.find(grid.rows, present[:HEADER_WITHIN], recognise)
    width = sum(map(bool, header))
    skipped = present[: bisect_left(present, top)]
    title = [" ".join(_filled(grid.rows[index])) for index in skipped]
    body = present[bisect_right(present, bottom) :]
    strays = _take_strays(grid.rows, body, numbers, numbers[bottom])
    while body and _annotates_header(_filled(grid.rows[body[0]]), width):
        skipped.append(body.pop(0))
    # A form printed on several pages repeats all that stands above its first row.
    heading = [_filled(grid.rows[index]) for index in (*skipped, *range(top, bottom + 1))]
    skipped += strays + _take_footer(grid.rows, body, width)
    beginnings = {values[0] for values in heading if values}
    suspects = beginnings | set(filter(_TOTAL_OR_SECTION.fullmatch, firsts))
    inside = {
        index
        for index in compress(body, map(suspects.__contains__, map(firsts.__getitem__, body)))
        if (values := _filled(grid.rows[index])) in heading or _is_total(values) or (width > 2 and _is_section(values))
    }
    inside |= _signed_pages(grid.rows, inside, set(body), width) if inside else set()
    kept = [index for index in body if index not in inside] if inside else body
    read = list(map(numbers.__getitem__, present[: len(present) - len(strays)]))
    notes = [*_left_out(grid.rows, sorted({*skipped, *inside}), numbers), *_empty(read)]
    rows = [grid.rows[index] for index in kept]
    if grid.numbers:  # on a sheet, a cell beyond the titles is in a column of its own and shifts nothing
        header += [""] * (max(map(len, rows), default=0) - len(header))
    return Layout(header, rows, array("l", map(numbers.__getitem__, kept)), notes, grid.ends_abruptly, sheet, title)


def _left_out(rows: Sequence[Cells], skipped: list[int], numbers: Sequence[int]) -> Iterator[str]:
    if skipped:
        named = listed((f"{numbers[at]} ({' '.join(_filled(rows[at]))[:40]})" for at in skipped), _MOST_LISTED)
        yield _("Rows left out as titles, totals or signatures: %(rows)s.") % {"rows": named}


def _empty(filled: list[int]) -> Iterator[str]:
    if filled[-1] > len(filled):
        gaps = [range(above + 1, below) for above, below in pairwise([0, *filled]) if below - above > 1]
        named = (each for gap in gaps for each in ([f"{gap[0]}–{gap[-1]}"] if len(gap) > _FAR_BELOW else gap))
        yield _("Empty rows: %(rows)s.") % {"rows": listed(named)}


def _take_strays(rows: Sequence[Cells], body: list[int], numbers: Sequence[int], header: int) -> list[int]:
    """Removes from `body` the lone cells far below the table."""
    strays = []
    while body and len(_filled(rows[body[-1]])) == 1:
        if numbers[body[-1]] - (numbers[body[-2]] if len(body) > 1 else header) <= _FAR_BELOW:
            break
        strays.append(body.pop())
    return strays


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
    """Tells a caption from data: no kind of file has a row of one cell, or one all in brackets."""
    return len(values) == 1 or all(value.startswith("(") for value in values)


def _annotates_header(values: list[str], width: int) -> bool:
    """The columns' numbers, or their usual units. «тис. км» is not one: skipping it would misread the column."""
    if all(_USUAL_UNIT.fullmatch(value) for value in values):
        return True
    return len(values) >= max(width - 1, 2) and values == [str(number + 1) for number in range(len(values))]


def _is_total(values: list[str]) -> bool:
    """Tells whether the row is a total. A bare word must be followed by figures, so a unit coded TOTAL is kept."""
    if not values or not _TOTAL.fullmatch(word := values[0].lstrip("\ufeff")) or any(map(_DATE.search, values[1:])):
        return False
    return not word.isalpha() or not any(re.search(r"[^\W\d]{4}", value) for value in values[1:])


def _is_section(values: list[str]) -> bool:
    return len(values) == 1 and bool(_SECTION.fullmatch(values[0]))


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
