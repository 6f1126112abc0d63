"""The pages that the latency benchmark asks for, and how each shows a failure that has just been logged."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

PAGE_MS, REGION_MS, NATION_MS = 150, 500, 1500
_ENDED = "Failures", "Left out", "Censored"


class Write(NamedTuple):
    """A logged failure, and the page as it was before and after."""

    description: str
    address: str
    line: int
    component: str
    before: str
    after: str


Check = Callable[[Write], bool]


@dataclass(frozen=True)
class Case:
    """`who` has rights on that level alone. With no `shows`, a finished repair changes nothing on the page."""

    who: str
    name: str
    path: str
    shows: Check | None = None
    target: int = PAGE_MS
    # The failure uses a part that the kit has run out of, which puts its line on the first page.
    short: bool = False
    progress: str = "closed"

    @property
    def label(self) -> str:
        return f"{self.who}: {self.name}"


def _text(html: str) -> str:
    return re.sub(r"<[^>]*>", " ", html).strip()


def _column(html: str, heading: str, row_with: str = "") -> float:
    """The sum of a column, in the first table that has it, over the rows that hold `row_with`."""
    for table in re.findall(r"<table.*?</table>", html, re.S):
        head, *rows = (re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.S) for row in table.split("<tr")[1:])
        if heading in (headings := list(map(_text, head))) and row_with in table:
            cells = (_text(row[headings.index(heading)]) for row in rows if row_with in "".join(row))
            return sum(_number(cell, r"([\d,.]+)") for cell in cells)
    raise LookupError(f"No table has the column {heading!r} and a row with {row_with!r}.")


def _number(html: str, pattern: str) -> float:
    found = re.search(pattern, html, re.S)
    return float(found[1].replace(",", "")) if found else 0


def _moves(figure: Callable[[str, Write], float], by: int = 1) -> Check:
    return lambda write: figure(write.after, write) - figure(write.before, write) == by


def _described(write: Write) -> bool:
    return write.description in write.after


def _linked(write: Write) -> bool:
    return f'href="{write.address}"' in write.after


_failures = _moves(lambda html, _write: _column(html, "Failures"))
_by_month = _moves(lambda html, _write: _column(html[html.index("<figcaption>Observed Kг by month") :], "Failures"))
_lives = _moves(lambda html, write: sum(_column(html, name, f"/lives/{write.component}/") for name in _ENDED))
_line_used = _moves(lambda html, write: _column(html, "Used", f"/kits/{write.line}/"))
_used = _moves(lambda html, _write: _number(html, r'>Used</span><span class="value">([\d,]+)'))
_lacking = _moves(lambda html, write: _number(html, rf"/kits/{write.line}/(?:(?!</tr>).)*?repairs lack ([\d,]+)"))
_on_hand = _moves(lambda html, write: _column(html, "On hand", f'"/stock/{write.line}/"'), by=-1)


def _lists(who: str) -> Iterator[Case]:
    unit = f"/units/{{{who}}}"
    yield Case(who, "log", f"{unit}/log/", _described)
    yield Case(who, "log, a common word", f"{unit}/log/?q=%D1%82%D0%B8%D1%81%D0%BA", _described)
    yield Case(who, "log, a rare word", f"{unit}/log/?q=benchmark", _described)
    yield Case(who, "assets", f"{unit}/assets/")
    yield Case(who, "assets, a search", f"{unit}/assets/?q=001")
    yield Case(who, "stock", f"{unit}/stock/", _on_hand if who == "station" else None)
    yield Case(who, "ledger", f"{unit}/stock/ledger/", _linked)
    yield Case(who, "maintenance", f"{unit}/maintenance/")


SAVING = Case("station", "saving a failure", "")
NATIONAL = Case("nation", "dashboard", "/units/{nation}/", _by_month, NATION_MS)
CASES = [
    Case("station", "dashboard", "/units/{station}/", _by_month),
    Case("station", "kits", "/units/{station}/kits/", _line_used, short=True),
    Case("station", "kit line", "/units/{station}/kits/{empty_line}/", _used, short=True),
    Case("station", "readiness", "/units/{station}/readiness/", _failures),
    Case("station", "lives", "/units/{station}/lives/", _lives),
    Case("station", "plan", "/units/{station}/plan/", _lacking, short=True, progress="awaiting"),
    Case("station", "asset", "/assets/{asset}/", _linked),
    Case("station", "asset's figures", "/assets/{asset}/figures/"),
    Case("station", "record", "/log/{record}/", _described),
    *_lists("station"),
    Case("station", "asset search", "/log/new/?q=00"),
    Case("station", "failure form", "/log/new/?asset={asset}"),
    SAVING,
    *_lists("region"),
    Case("region", "dashboard", "/units/{region}/", _by_month, REGION_MS),
    *_lists("nation"),
    NATIONAL,
]
