"""The one way to keep a result between requests.

A result goes stale when the stamps of its units change, or the shared stamp, or whatever else it was `given`.
"""

from collections.abc import Callable, Collection
from copy import copy
from typing import Any, NamedTuple, TypeVar

from . import locks, pace, store
from .sums import EVER, Stamps, read_once

__all__ = ["Kept", "read_once"]

T = TypeVar("T")
Key = tuple[Any, ...]


class _Entry(NamedTuple):
    common: object
    stamps: dict[int, int]
    result: Any


class Kept:
    """Results about some of these units. It reads their stamps, so make it before reading what the results rest on."""

    def __init__(self, unit_ids: Collection[int], before: int = EVER) -> None:
        """Give `before` for results that nothing from that moment on affects."""
        self.before, self._stamps = before, Stamps(unit_ids, before)

    def before_today(self) -> "Kept":
        """Returns a copy for results that nothing of today affects. It needs no further query."""
        past = copy(self)
        past._stamps = self._stamps.before_today()
        past.before = past._stamps.before
        return past

    def result(
        self,
        key: Key,
        unit_ids: Collection[int],
        work: Callable[[], T],
        given: object = None,
        meters: bool = True,
        holds: Callable[[T], bool] = lambda result: True,
    ) -> T:
        """Returns the kept result, which is worked out whole again after a write to any of the units.

        `given` is compared by equality, and `holds` checks what cannot be told beforehand. Without `meters`, a new
        meter reading leaves the result standing.
        """
        return self._current(key, unit_ids, lambda earlier, changed: work(), given, meters, holds)

    def by_unit(
        self,
        key: Key,
        unit_ids: Collection[int],
        update: Callable[[T | None, list[int]], T],
        given: object = None,
        meters: bool = True,
    ) -> T:
        """`update` gets the earlier result and the units written to since, or None and all the units."""
        return self._current(key, unit_ids, update, given, meters, lambda result: True)

    def state(self, unit_ids: Collection[int]) -> object:
        """Returns a value that changes with any write to the units, for what stays in memory during one request."""
        return self._stamps.of(unit_ids)

    def _current(
        self,
        key: Key,
        unit_ids: Collection[int],
        update: Callable[[T | None, list[int]], T],
        given: object,
        meters: bool,
        holds: Callable[[T], bool],
    ) -> T:
        common, now = (self._stamps.shared, given), self._stamps.by_unit(unit_ids, meters)
        entry: _Entry | None = store.get(key)
        if entry and (entry.common, entry.stamps) == (common, now) and holds(entry.result):
            return entry.result
        # Only those who want the very same result wait for each other.
        wanted = key, self._stamps.shared, sum(now.values())
        with pace.current().working(unit_ids), locks.one_at_a_time(wanted) as waited:
            entry = store.get(key) if waited else entry
            if not entry or entry.common != common or entry.stamps.keys() != now.keys():
                result = update(None, list(now))
            elif waited and entry.stamps == now and holds(entry.result):
                return entry.result
            else:
                result = update(entry.result, [pk for pk, stamp in now.items() if entry.stamps[pk] != stamp])
            store.put(key, _Entry(common, now, result))
        return result
