"""One automatic backup at a time, among all workers and all servers. A holder that dies frees the turn."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from django.conf import settings
from django.core.files import locks
from django.db import DatabaseError, connection

_KEY = 0x484F_4255


def _lock_file() -> IO[bytes]:
    return (settings.DATA_FOLDER / "backup.lock").open("ab+")


def _ask(query: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(query, [_KEY])
        return bool(cursor.fetchone()[0])


@contextmanager
def taking() -> Iterator[bool]:
    """Try to take the backup lock, and yield whether it was taken."""
    if connection.vendor == "sqlite":
        with _lock_file() as file:
            for _attempt in range(5):  # `is_taken` holds the lock for an instant
                if got := locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
                    break
                time.sleep(0.02)
            yield got
    elif _ask("SELECT pg_try_advisory_lock(%s)"):
        try:
            yield True
        finally:
            with suppress(DatabaseError):  # a lost connection has freed it
                _ask("SELECT pg_advisory_unlock(%s)")
    else:
        yield False


def is_taken() -> bool:
    if connection.vendor == "sqlite":
        with _lock_file() as file:
            return not locks.lock(file, locks.LOCK_SH | locks.LOCK_NB)
    return _ask(
        "SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = 0 AND objid = %s AND granted "
        "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    )
