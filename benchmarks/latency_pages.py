"""The pages that the latency benchmark asks for, and how each shows a failure that has just been logged."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

LEVELS = "station", "region", "nation"
# The generator numbers each region's records in their descriptions, so a country has this word 25 times.
RARE_WORD = "31415"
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
    """A `path` with no slash before it follows the unit's address, and is asked for at every level."""

    name: str
    path: str
    # Without it, a finished repair need change nothing on the page.
    shows: Check | None = None
    # Higher up, the page has no row for the one line or component.
    shown_at: tuple[str, ...] = LEVELS
    # The failure uses a part that the kit has run out of, which puts its line on the first page.
    short: bool = False
    progress: str = "closed"
    word: str = "benchmark"

    @property
    def levels(self) -> tuple[str, ...]:
        return LEVELS[:1] if self.path.startswith("/") else LEVELS

    def address(self, level: str, ids: dict[str, int]) -> str:
        return (self.path if self.path.startswith("/") else f"/units/{ids[level]}/{self.path}").format(**ids)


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


def _in_row(write: Write, pattern: str) -> str:
    return rf"/kits/{write.line}/(?:(?!</tr>).)*?{pattern}"


def _moves(figure: Callable[[str, Write], float], by: int = 1) -> Check:
    return lambda write: figure(write.after, write) - figure(write.before, write) == by


def _described(write: Write) -> bool:
    return write.description in write.after


def _linked(write: Write) -> bool:
    return f'href="{write.address}"' in write.after


_failures = _moves(lambda html, _write: _column(html, "Failures"))
_by_month = _moves(lambda html, _write: _column(html[html.index("<figcaption>Observed Kг by month") :], "Failures"))
_lives = _moves(lambda html, write: sum(_column(html, name, f"/lives/{write.component}/") for name in _ENDED))
_line_used = _moves(lambda html, write: _number(html, _in_row(write, r'"Used by failures">([\d,]+)')))
_used = _moves(lambda html, _write: _number(html, r'>Used by failures</span><span class="value">([\d,]+)'))
_lacking = _moves(lambda html, write: _number(html, _in_row(write, r"repairs lack ([\d,]+)")))
_on_hand = _moves(lambda html, write: _column(html, "On hand", f'"/stock/{write.line}/"'), by=-1)


_STATION = LEVELS[:1]
SAVING = Case("Saving a failure", "/log/new/")
COMMON = Case("Log, a common word", "log/?q=%D1%82%D0%B8%D1%81%D0%BA", _described)
RARE = Case("Log, a rare word", f"log/?q={RARE_WORD}", _described, word=RARE_WORD)
CASES = [
    Case("Dashboard", "", _by_month),
    Case("What needs attention", "attention/"),
    Case("What if", "what-if/"),
    Case("Turnout", "turnout/"),
    Case("State of the fleet", "state/"),
    Case("Readiness", "readiness/", _failures),
    Case("A type's readiness", "readiness/{type}/"),
    Case("Comparing types", "compare/"),
    Case("Kits", "kits/", _line_used, _STATION, short=True),
    Case("New norms", "norms/"),
    Case("Plan", "plan/", _lacking, _STATION, short=True, progress="awaiting"),
    Case("Backtest", "backtest/"),
    Case("Supply times", "supply-times/"),
    Case("Lives", "lives/", _lives),
    Case("A component's life", "lives/{component}/"),
    Case("Ageing", "ageing/"),
    Case("Checking the log", "review/"),
    Case("Documents", "documents/"),
    Case("Daily state", "documents/state/"),
    Case("Readiness report", "documents/readiness/"),
    Case("Log", "log/", _described),
    COMMON,
    RARE,
    Case("Assets", "assets/"),
    Case("Assets, a search", "assets/?q=001"),
    Case("Stock", "stock/", _on_hand, _STATION),
    Case("Ledger", "stock/ledger/", _linked),
    Case("Maintenance", "maintenance/"),
    Case("A kit line", "/units/{station}/kits/{empty_line}/", _used, short=True),
    Case("An asset", "/assets/{asset}/", _linked),
    Case("An asset's figures", "/assets/{asset}/figures/"),
    Case("A record", "/log/{record}/", _described),
    Case("Choosing an asset", "/log/new/?q=00"),
    Case("The failure form", "/log/new/?asset={asset}"),
    SAVING,
]
