"""Which automatic backups are kept."""

from collections.abc import Callable, Hashable
from datetime import date

from apps.core import clock

from .journal import Entry

LATEST, DAILY, WEEKLY, MONTHLY = 3, 7, 5, 12
_PERIODS: list[tuple[int, Callable[[date], Hashable]]] = [
    (DAILY, lambda day: day),
    (WEEKLY, lambda day: day.isocalendar()[:2]),
    (MONTHLY, lambda day: (day.year, day.month)),
]


def surplus(entries: list[Entry]) -> list[Entry]:
    """Counts periods that have a backup, in the order of making. Age plays no part, so neither does a wrong clock.

    A period keeps its first backup, which no number of later ones, made after a blunder, can push out.
    """
    good = [entry for entry in entries if not entry.suspect]
    kept = {*good[-LATEST:], *[entry for entry in entries if entry.suspect][-LATEST:]}
    for count, period_of in _PERIODS:
        firsts: dict[Hashable, Entry] = {}
        for entry in good:
            period = period_of(clock.day_at(entry.made))
            firsts[period] = firsts.pop(period, entry)
        kept.update(list(firsts.values())[-count:])
    return [entry for entry in entries if entry not in kept]
