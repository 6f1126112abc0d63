"""Stretches without a record that a log's own pace makes implausible. Moments are seconds."""

from typing import NamedTuple

import numpy as np

from .._checks import Floats
from .._groups import Ints

DAY = 86_400
YEAR = 31_557_600
# A shorter silence is never in doubt.
SHORTEST = 90 * DAY
# How rarely a log that was kept all along would be as silent: to set the time aside, and to list it.
IMPLAUSIBLE, ODD = 3e-4, 2e-3
# Fewer days with a record show no pace. Twice as many are needed where they all fall within two months.
FEWEST_DAYS, _SPELL = 4, 60 * DAY
# So many of the longest silences may all be gaps, and then none of them tells the pace.
_MOST_GAPS = 4
# A record is alone if it lies this far before the rest, with at most so many others.
STRAY_APART, MOST_STRAYS = int(1.5 * YEAR), 3
# How many of a log's first records show whether it opens with strays.
OPENING_RECORDS = 200


class Silence(NamedTuple):
    # The signs of life on either side. None where the log had not begun, or never went on.
    after: int | None
    before: int | None
    # What was not observed: it keeps a usual wait away from those signs.
    start: int
    end: int
    expected: float
    set_aside: bool


class Work:
    """How many asset-seconds in which something could have failed have passed by any moment."""

    def __init__(self, moments: Ints, changes: Ints) -> None:
        """At each of `moments`, the number of working assets moves by the matching entry of `changes`."""
        order = np.argsort(moments, kind="stable")
        self._moments = moments[order]
        working = np.cumsum(changes[order]).clip(0)[:-1]
        self._through = np.append(0.0, np.cumsum(working * np.diff(self._moments).astype(np.float64)))

    def by(self, moments: Ints) -> Floats:
        return np.interp(moments, self._moments, self._through) if self._moments.size else np.zeros(moments.shape)


def strays(records: Ints) -> int:
    """How many of a log's first records lie alone, years before the rest. `records` are sorted."""
    records = records[:OPENING_RECORDS]
    for count in range(min(MOST_STRAYS, records.size // 4), 0, -1):
        silence = int(records[count] - records[count - 1])
        if silence >= STRAY_APART and _shows_pace(rest := _days(records[count:])):
            waits = np.diff(rest).astype(np.float64)
            if _chance(silence, waits) < IMPLAUSIBLE:
                return count
    return 0


def silences(records: Ints, signs: Ints, work: Work, start: int, end: int) -> list[Silence]:
    """Finds the silences in one unit's log, between its start and its end.

    `records` set the pace. `signs` are all moments that show that the log was kept, with the records among them.
    """
    records, signs = _days(records[records >= start]), np.unique(signs[signs >= start])
    if not _shows_pace(records):
        return []
    edges = np.concatenate([[start], signs, [max(end, signs[-1])]])
    quiet = np.diff(work.by(edges))
    long = np.flatnonzero((np.diff(edges) > SHORTEST) & (quiet > 0))
    long = long[np.argsort(-quiet[long], kind="stable")]
    waits, days = np.diff(work.by(records)), np.diff(records)
    # Which wait between records each silence lies in. Those before the first and after the last lie in none.
    wait_of = np.searchsorted(records, edges[long], side="right") - 1
    inner = (long > 0) & (wait_of >= 0) & (wait_of < waits.size)

    def chance(index: int, kept: np.ndarray) -> float:
        # Any of a log's waits might have been the long one, while it has one beginning and one end.
        return _chance(quiet[long[index]], waits[kept]) * (max(int(kept.sum()) / 3, 1) if inner[index] else 1)

    usual = np.ones(waits.size, bool)
    holes = np.flatnonzero(inner)[:_MOST_GAPS]
    for count in range(holes.size, 0, -1):
        kept = ~np.isin(np.arange(waits.size), wait_of[holes[:count]])
        if kept.sum() >= FEWEST_DAYS * count and chance(holes[count - 1], kept) < IMPLAUSIBLE:
            usual = kept
            break

    found = []
    for index, place in enumerate(long.tolist()):
        kept = usual & ~(inner[index] & (np.arange(waits.size) == wait_of[index]))
        if kept.sum() < FEWEST_DAYS - 1 or (rarity := chance(index, kept)) >= ODD:
            continue
        low, high, wait = int(edges[place]), int(edges[place + 1]), float(days[kept].mean())
        if _is_off_season(low, high, records, wait, start, end):
            continue
        margin = min(int(wait // DAY + 1) * DAY, (high - low) // 4, SHORTEST)
        after, before = low if place else None, high if place < signs.size else None
        span = (low + margin if place else low, high if before is None else high - margin)
        found.append(Silence(after, before, *span, float(quiet[place] / waits[kept].mean()), rarity < IMPLAUSIBLE))
    return sorted(found, key=lambda each: each.start)


def _days(records: Ints) -> Ints:
    """The first record of each day: those of one day are one sitting."""
    records = np.sort(records)
    return records[np.unique(records // DAY, return_index=True)[1]]


def _shows_pace(days: Ints) -> bool:
    return days.size >= 2 * FEWEST_DAYS or (days.size >= FEWEST_DAYS and days[-1] - days[0] >= _SPELL)


def _chance(silence: float, waits: Floats) -> float:
    """Returns the chance of a wait this long, at a pace known only from `waits`. A burst of records counts as one."""
    total = float(waits.sum())
    if total <= 0:
        return 1.0
    count = min(waits.size, 2 * total**2 / float(waits @ waits))
    return float((1 + silence / total) ** -count)


def _is_off_season(low: int, high: int, records: Ints, wait: float, start: int, end: int) -> bool:
    """Whether the same months were quiet in every other year that the log covers."""
    if high - low >= YEAR:
        return False
    # A season does not begin on the same day each year.
    inset = (high - low) // 8
    years = np.arange(-((low - max(start, int(records[0]) - YEAR)) // YEAR) - 1, (end - low) // YEAR + 1)
    shifts = years[years != 0] * YEAR
    lows, highs = (np.clip(edge + shifts, start, end) for edge in (low + inset, high - inset))
    covered = highs - lows >= SHORTEST // 2
    seen = (np.searchsorted(records, highs) - np.searchsorted(records, lows))[covered]
    return bool(covered.any() and (seen < (highs - lows)[covered] / wait / 3).all())
