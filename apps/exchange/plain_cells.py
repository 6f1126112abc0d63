"""Short cuts for the plainly written cells that fill a large log.

Each takes a cell's raw text and gives what the full reader would, or None to leave the cell to that reader.
"""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from apps.core import clock
from apps.core.dates import Moment, MomentReader, is_placeholder, read_time
from apps.core.numbers import Unreadable

_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,2})?").fullmatch
_DAY = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}").fullmatch
_TIME = re.compile(r"(?:[01]?[0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9])?").fullmatch
# Longer than any word that stands for a blank.
_SHORTEST_TEXT = 5


def number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if _NUMBER(cell) else None


def text(limit: int) -> Callable[[str], str | None]:
    def read(cell: str) -> str | None:
        tidy = _SHORTEST_TEXT <= len(cell) <= limit and cell[0].isalnum() and cell[-1] != " " and cell.isprintable()
        doubtful = "  " in cell or "??" in cell or "+" in cell or "\ufffd" in cell
        return cell if tidy and not doubtful and unicodedata.is_normalized("NFC", cell) else None

    return read


def moment(reader: MomentReader) -> Callable[[str], Moment | None]:
    midnights: dict[str, int | None] = {}
    times: dict[str, int | None] = {}

    def read(cell: str) -> Moment | None:
        day, _space, time = cell.partition(" ")
        if (midnight := midnights.get(day)) is None and day not in midnights:
            midnight = midnights[day] = _steady_midnight(reader, day)
        if (seconds := times.get(time)) is None and time not in times:
            seconds = times[time] = read_time(time)[0] if _TIME(time) else None
        if midnight is None or seconds is None:
            return None
        return tuple.__new__(Moment, (midnight + seconds, True, ""))

    return read


def _steady_midnight(reader: MomentReader, day: str) -> int | None:
    """None on a day when the clocks change."""
    with suppress(Unreadable):
        if _DAY(day) and not is_placeholder(day):
            first, last = reader.read(f"{day} 00:00"), reader.read(f"{day} 23:59:59")
            if last.epoch - first.epoch == clock.DAY - 1 and not (first.clock_change or last.clock_change):
                return first.epoch
    return None
