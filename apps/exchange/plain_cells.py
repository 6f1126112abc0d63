"""Short cuts for the plainly written cells that fill a large log.

Each takes a run of raw texts. For each it gives what the full reader would, or None to leave the cell to that reader.
"""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import repeat
from operator import itemgetter
from typing import TypeVar

from apps.core import clock
from apps.core.dates import Moment, MomentReader, is_placeholder, read_time
from apps.core.numbers import Unreadable

T = TypeVar("T")
ShortCut = Callable[[list[str]], list[T | None]]

_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,2})?").fullmatch
_DAY = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}").fullmatch
_TIME = re.compile(r"(?:[01]?[0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9])?").fullmatch
# Longer than any word that stands for a blank.
_SHORTEST_TEXT = 5
# So far back that a sum with it cannot be taken for a moment.
_NOT_PLAIN = -(10**15)


def numbers(cells: list[str]) -> list[float | None]:
    return [float(cell.replace(",", ".")) if _NUMBER(cell) else None for cell in cells]


def texts(limit: int) -> ShortCut[str]:
    def read(cells: list[str]) -> list[str | None]:
        if _are_tidy(list(filter(None, cells)), limit):
            return [cell or None for cell in cells]
        return [cell if _are_tidy([cell], limit) else None for cell in cells]

    return read


def _are_tidy(cells: list[str], limit: int) -> bool:
    lengths = set(map(len, cells))
    if not lengths or min(lengths) < _SHORTEST_TEXT or max(lengths) > limit:
        return False
    # Joined by a space, a cell that ends in one shows as a double space.
    joined = " ".join(cells) + " "
    doubtful = "  " in joined or "??" in joined or "+" in joined or "\ufffd" in joined
    tidy = not doubtful and "".join(map(itemgetter(0), cells)).isalnum() and joined.isprintable()
    return tidy and unicodedata.is_normalized("NFC", joined)


class _Remembered(dict[str, int]):
    def __init__(self, read: Callable[[str], int]) -> None:
        self._read = read

    def __missing__(self, written: str) -> int:
        return self.setdefault(written, self._read(written))


def moments(reader: MomentReader) -> ShortCut[Moment]:
    midnights = _Remembered(partial(_steady_midnight, reader))
    times = _Remembered(lambda time: read_time(time)[0] if _TIME(time) else _NOT_PLAIN)

    def read(cells: list[str]) -> list[Moment | None]:
        epochs = [midnights[day] + times[time] for day, _space, time in map(str.partition, cells, repeat(" "))]
        new, earliest = tuple.__new__, _NOT_PLAIN // 2
        return [new(Moment, (epoch, True, "")) if epoch > earliest else None for epoch in epochs]

    return read


def _steady_midnight(reader: MomentReader, day: str) -> int:
    """The day's midnight in seconds; `_NOT_PLAIN` if it is unreadable or the clocks change that day."""
    with suppress(Unreadable):
        if _DAY(day) and not is_placeholder(day):
            first, last = reader.read(f"{day} 00:00"), reader.read(f"{day} 23:59:59")
            if last.epoch - first.epoch == clock.DAY - 1 and not (first.clock_change or last.clock_change):
                return first.epoch
    return _NOT_PLAIN
