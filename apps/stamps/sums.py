"""Reading the stamps."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import NamedTuple

from django.db import connection

from apps.core import clock

from .triggers import INSTALLATION, METERS, SHARED, TABLE

# More units than this are not listed in the query.
_LISTED = 500
EVER = clock.FAR_AHEAD + 1


class _Reading(NamedTuple):
    # None for all of them.
    unit_ids: frozenset[int] | None
    # By the moment before which writes count, then by unit.
    sums: dict[int, dict[int, int]]
    # When the day of the reading began. It is always among those moments.
    midnight: int

    def covers(self, unit_ids: Iterable[int]) -> bool:
        return self.unit_ids is None or self.unit_ids.issuperset(unit_ids)

    def agrees_with(self, later: "_Reading") -> bool:
        """Stamps only grow, so any write to what both have read shows in the later one."""
        return all(
            self.sums[EVER].get(row) == total
            for row, total in later.sums[EVER].items()
            if row in (INSTALLATION, SHARED) or self.covers([row if row > 0 else METERS - row])
        )


_readings: ContextVar[list[_Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def read_once() -> Iterator[None]:
    """Around work that writes nothing. Stamps that were read too early can only make a result be worked out again."""
    token = _readings.set([])
    try:
        yield
    finally:
        _readings.reset(token)


def _read(unit_ids: Collection[int], before: int) -> _Reading:
    listed, where = None, f"unit_id NOT BETWEEN {METERS} AND {INSTALLATION - 1}"
    if len(unit_ids) <= _LISTED:
        listed = frozenset(map(int, unit_ids))
        rows = (INSTALLATION, SHARED, *sorted(listed), *sorted(METERS - pk for pk in listed))
        where = f"unit_id IN ({', '.join(map(str, rows))})"
    # Forecasts ask for what came before today, which saves them a query.
    midnight = clock.seconds(clock.day_start(clock.today()))
    moments = sorted({EVER, before, midnight})
    columns = ", ".join(["CAST(SUM(CASE WHEN since < %s THEN stamp ELSE 0 END) AS bigint)"] * len(moments))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT unit_id, {columns} FROM {TABLE} WHERE {where} GROUP BY 1", moments)
        units, *sums = zip(*cursor.fetchall(), strict=True)
    by_unit = (dict(zip(units, each, strict=True)) for each in sums)
    return _Reading(listed, dict(zip(moments, by_unit, strict=True)), midnight)


def _reading(unit_ids: Collection[int], before: int) -> _Reading:
    earlier = _readings.get()
    for each in earlier or ():
        if before in each.sums and each.covers(unit_ids):
            return each
    reading = _read(unit_ids, before)
    if earlier is not None:
        # A result kept under the new stamps must not be built from one that only the old stamps vouch for.
        earlier[:] = [*(each for each in earlier if each.agrees_with(reading)), reading]
    return reading


class Stamps:
    def __init__(self, unit_ids: Collection[int], before: int = EVER) -> None:
        """Reads the stamps of the writes that can affect anything earlier than `before`."""
        self._reading = _reading(unit_ids, before)
        self.before, self._sums = before, self._reading.sums[before]
        self.installation = self._sums[INSTALLATION]
        # Of the unit tree, the catalogue and the emergencies.
        self.shared = self.installation, self._sums.get(SHARED, 0)

    def before_today(self) -> "Stamps":
        """Returns the stamps of the writes that affect the time before today, with no further query."""
        past = copy(self)
        past.before, past._sums = self._reading.midnight, self._reading.sums[self._reading.midnight]
        past.shared = past.installation, past._sums.get(SHARED, 0)
        return past

    def by_unit(self, unit_ids: Iterable[int], meters: bool = True) -> dict[int, int]:
        """Returns each unit's stamp. Turn `meters` off for a result that no meter reading can change."""
        stamp = self._sums.get
        return {pk: stamp(pk, 0) + stamp(METERS - pk, 0) if meters else stamp(pk, 0) for pk in unit_ids}

    def of(self, unit_ids: Iterable[int], meters: bool = True) -> tuple[int, ...]:
        return *self.shared, sum(self.by_unit(unit_ids, meters).values())
