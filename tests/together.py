"""Several people at once, each on a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Barrier
from time import monotonic, sleep

from django.core.exceptions import ValidationError
from django.db import connection, transaction


def _apart(job):
    try:
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET lock_timeout = '30s'")  # a fault must not hang the run
        return job()
    finally:
        connection.close()


def at_once(*jobs):
    """What each job returned, or None where it was refused."""
    start = Barrier(len(jobs), timeout=30)

    def run(job):
        connection.ensure_connection()
        start.wait()
        try:
            return job()
        except ValidationError:
            return None

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(lambda job: _apart(lambda: run(job)), jobs))


@contextmanager
def overtaking():
    """A PostgreSQL transaction. `meanwhile(job)` starts another's job, and returns its future once that has to wait."""

    def meanwhile(job):
        future, deadline = pool.submit(_apart, job), monotonic() + 30
        while not _somebody_waits():
            assert not future.done(), f"it did not have to wait: {future.result()}"
            assert monotonic() < deadline
            sleep(0.01)
        return future

    with ThreadPoolExecutor() as pool, transaction.atomic():
        yield meanwhile


def _somebody_waits():
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))")
        return cursor.fetchone() is not None
