"""Bringing the index up to date, apart from the writes and in short transactions, so that no writer waits long."""

import time

from django.db import connection, transaction
from django.db.models import Max

from apps.core.sql import plain_rows

from ..models import Record
from . import indexes

RECORDS_AT_ONCE, RANGES_AT_ONCE = 2000, 100
TURN_SECONDS = 10
# Longer than a writer that waits for SQLite sleeps between its attempts.
_PAUSE_SECONDS = 0.12


def catch_up() -> None:
    """Makes the index if it is missing, and indexes every record that waits."""
    while _step():
        pass


def keep_up() -> None:
    """Update the search index in steps, for at most `TURN_SECONDS`, while the server runs."""
    deadline = time.monotonic() + TURN_SECONDS
    while _step() and time.monotonic() < deadline:
        time.sleep(_PAUSE_SECONDS)


def last_id() -> int:
    return Record.objects.aggregate(last=Max("pk"))["last"] or 0


def _waiting() -> list[tuple[int, int, int]]:
    ranges, last = indexes.pending(RANGES_AT_ONCE), last_id()
    return [(pk, low, high) for pk, low, high in ranges if high != indexes.ENDLESS or low <= last]


def _step() -> bool:
    """Does one step of indexing. Returns False if there was nothing to do, or another server is doing it."""
    index = indexes.current()
    # Asked before the transaction, which on SQLite takes the write lock.
    if not index.is_possible() or (index.exists() and not _waiting()):
        return False
    with transaction.atomic(), connection.cursor() as cursor:
        if not index.take_turn():
            return False
        if not index.exists():
            index.remove()
            index.create()
            return True
        room = RECORDS_AT_ONCE
        for pk, low, high in _waiting():
            reached = min(low + room - 1, last_id() if high == indexes.ENDLESS else high)
            records = Record.objects.filter(pk__range=(low, reached)).order_by("pk")
            rows = plain_rows(records.values_list("pk", "description", "number"))
            index.forget(low, reached)
            index.add([(record, indexes.folded(f"{description} {number}")) for record, description, number in rows])
            if reached == high:
                cursor.execute(f"DELETE FROM {indexes.PENDING} WHERE id = %s", [pk])
            else:
                cursor.execute(f"UPDATE {indexes.PENDING} SET low = %s WHERE id = %s", [reached + 1, pk])
            if (room := room - (reached - low + 1)) <= 0:
                break
    return True
