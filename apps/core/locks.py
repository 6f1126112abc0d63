"""Taking turns between processes, and on PostgreSQL between machines."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.files import locks
from django.db import DatabaseError, OperationalError, connection, transaction

MIGRATION, SEARCH_INDEX = 7000, 7100
_DEADLOCK, _CANCELLED = "40P01", "57014"
# Under the second after which PostgreSQL looks for a deadlock and ends one of the transactions.
_ATTEMPT = "500ms"
PATIENCE_SECONDS = 60


@contextmanager
def migrating() -> Iterator[None]:
    """One process at a time, among all that use this database. A process that dies lets go."""
    if connection.vendor != "postgresql":
        with (settings.DATA_FOLDER / "migrate.lock").open("wb") as file:
            locks.lock(file, locks.LOCK_EX)
            yield
        return
    # A connection of its own holds the lock, so it outlasts whatever is done to the usual one.
    holder = connection.copy()
    try:
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION])
        yield
    finally:
        with suppress(DatabaseError):
            holder.close()


def hold_tables(tables: Sequence[str]) -> bool:
    """Keep other writers out of these tables until the transaction ends. False if they never all came free.

    Writers take tables in many orders. So this one lets go and tries again, before a deadlock can end their work.
    """
    if connection.vendor != "postgresql":
        return True
    deadline = time.monotonic() + PATIENCE_SECONDS
    with connection.cursor() as cursor:
        cursor.execute("SHOW statement_timeout")
        (usual,) = cursor.fetchone()
        while True:
            try:
                with transaction.atomic():
                    cursor.execute("SELECT set_config('statement_timeout', %s, true)", [_ATTEMPT])
                    cursor.execute(f"LOCK TABLE {', '.join(tables)} IN EXCLUSIVE MODE")
                    cursor.execute("SELECT set_config('statement_timeout', %s, true)", [usual])
                return True
            except OperationalError as error:
                if getattr(error.__cause__, "sqlstate", None) not in (_CANCELLED, _DEADLOCK):
                    raise
            if time.monotonic() > deadline:
                return False
