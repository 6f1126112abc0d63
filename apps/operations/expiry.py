"""What is of no use after a while. Safe to run at any time, on any number of servers."""

from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.models import Session

from apps.api.models import Receipt
from apps.core import clock, logs

RECEIPTS_KEPT = timedelta(days=90)


def clear_expired() -> dict[str, int]:
    """Call daily. Returns how many sessions, idempotency keys and log files went."""
    # Files first: on a full disk, that makes room for the database's writes.
    removed = {"log_files": logs.remove_files_before(clock.today() - timedelta(days=settings.LOG_DAYS))}
    old = {
        "sessions": Session.objects.filter(expire_date__lt=clock.now()),
        "idempotency_keys": Receipt.objects.filter(created__lt=clock.now() - RECEIPTS_KEPT),
    }
    # Even a DELETE of nothing would queue for SQLite's write lock.
    removed |= {name: rows.delete()[0] if rows.exists() else 0 for name, rows in old.items()}
    if any(removed.values()):
        logs.event("expired-cleared", **removed)
    return removed
