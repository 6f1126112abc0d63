"""What PostgreSQL needs to plan well. SQLite keeps no statistics here, so its plans are the same at every size."""

import logging
from contextlib import closing
from typing import Any

from django import db

logger = logging.getLogger(__name__)
_CHANGED_MUCH = (
    "SELECT relid::regclass::text FROM pg_stat_user_tables JOIN pg_class ON pg_class.oid = relid "
    "WHERE schemaname = current_schema() "
    "AND pg_relation_size(relid) / current_setting('block_size')::int > 1.1 * relpages + 10"
)


def tune(connection: Any, **_signal: Any) -> None:
    """PostgreSQL compiles a query that it expects to be long, and compiling takes longer than running ours."""
    if connection.vendor == "postgresql":
        with closing(connection.connection.cursor()) as cursor, connection.wrap_database_errors:
            cursor.execute("SET jit = off")


def refresh_statistics() -> None:
    """Refreshes PostgreSQL's statistics after a bulk load, or it would plan by the old sizes until autovacuum ran."""
    if db.connection.vendor != "postgresql" or db.connection.in_atomic_block:
        return
    try:
        with db.connection.cursor() as cursor:
            cursor.execute(_CHANGED_MUCH)
            if tables := [name for (name,) in cursor.fetchall()]:
                cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")
    except db.Error as error:
        # The rows are stored, and must not be reported as lost.
        logger.warning("The statistics were not refreshed: %s", error)
