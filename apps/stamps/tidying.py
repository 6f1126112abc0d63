"""Keeps the stamps quick to read, and the kept results within their room."""

from django.db import connection, transaction

from apps.core import clock

from . import store
from .triggers import TABLE, coarse

# Most results about the past end at a recent midnight or years ago. Moving a stamp this old disturbs neither.
_RECENT_DAYS = 7


def merge_stamps() -> None:
    """Each unit's total stays as it is, and a stamp only ever moves to an earlier moment, so nothing stale can pass."""
    old = f"since < {clock.seconds(clock.now()) - _RECENT_DAYS * clock.DAY} AND since > {coarse('since')}"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Here writers only append, so as never to wait for each other.
            repeated = f"SELECT unit_id, since FROM {TABLE} GROUP BY 1, 2 HAVING COUNT(*) > 1"
            cursor.execute(
                f"WITH gone AS (DELETE FROM {TABLE} WHERE {old} OR (unit_id, since) IN ({repeated}) RETURNING *) "
                f"INSERT INTO {TABLE} SELECT unit_id, CASE WHEN {old} THEN {coarse('since')} ELSE since END, "
                "SUM(stamp) FROM gone GROUP BY 1, 2"
            )
            return
        cursor.execute(f"SELECT 1 FROM {TABLE} WHERE {old} LIMIT 1")
        if cursor.fetchall():
            with transaction.atomic():
                cursor.execute(
                    f"INSERT INTO {TABLE} SELECT unit_id, {coarse('since')}, SUM(stamp) FROM {TABLE} WHERE {old} "
                    "GROUP BY 1, 2 ON CONFLICT (unit_id, since) DO UPDATE SET stamp = stamp + excluded.stamp"
                )
                cursor.execute(f"DELETE FROM {TABLE} WHERE {old}")


def prune_results() -> None:
    store.prune()
