"""How long PostgreSQL waits on this server's behalf, and for it."""

from typing import Any

from django.db.backends.signals import connection_created

LOCK_SECONDS = 60  # as long as SQLite waits
# A server that loses power says no goodbye. By default PostgreSQL would keep its locks for two hours.
_NOTICE_THE_DEAD = "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3"


def limit() -> None:
    """Sets time limits on connections opened from now on. Migrations and commands, which may take long, do without."""
    connection_created.connect(_set_limits)


def _set_limits(connection: Any, **_signal: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors:
            connection.connection.execute(f"SET lock_timeout = '{LOCK_SECONDS}s'; {_NOTICE_THE_DEAD}")
