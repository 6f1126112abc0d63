"""When `serve` backs up. It has a thread of its own, so that no other chore delays it and it delays none."""

import logging
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.migrations.recorder import MigrationRecorder

from apps.core import clock, processes
from config import environment

from . import job, journal, restoring, status, turn
from .journal import Journal

logger = logging.getLogger("hotovnist.backups")
LOOK_SECONDS = 30
RETRY_SECONDS = 10 * 60
RETRY_DAMAGED_SECONDS = 6 * clock.HOUR
STALL_SECONDS = 5 * 60.0
LONGEST_SECONDS = 6 * clock.HOUR


def keep_up() -> None:
    """Backs up whenever it is due, and never returns. Pauses are counted without the wall clock, which may jump."""
    time.sleep(environment.backup_delay())
    while True:
        time.sleep(_guarded(if_due) or LOOK_SECONDS)


def make_now() -> bool:
    """Starts a backup in the background. False if one is running already, and in the demo."""
    if settings.DEMO:
        return False
    started, decided = threading.Event(), threading.Event()

    def make() -> None:
        with turn.taking() as got:
            if got:
                started.set()
                decided.set()
                _back_up(_current())

    def run() -> None:
        _guarded(make)
        decided.set()

    threading.Thread(target=run, name="backup", daemon=True).start()
    decided.wait(10)
    return started.is_set()


def _guarded(step: Callable[[], int | None]) -> int | None:
    try:
        return step()
    except (DatabaseError, OSError) as error:
        logger.warning("The backup was put off: %s", error)
    except Exception:
        logger.exception("The backup failed")
    finally:
        connection.close()  # an idle connection would refuse a restore
    return RETRY_SECONDS


def if_due() -> int:
    """Returns the seconds until it is worth asking again."""
    if not _is_wanted():
        return LOOK_SECONDS
    with turn.taking() as got:
        # Another server may have finished one meanwhile.
        if not got or not _is_wanted():
            return LOOK_SECONDS
        outcome = _back_up(_current())
    # After a success too: servers whose clocks disagree by days would take turns without end.
    return RETRY_DAMAGED_SECONDS if outcome.cause == "damaged" else RETRY_SECONDS


def _is_wanted() -> bool:
    known = _current()
    last = known.last_good
    # A newly named folder gets a backup at once. Servers that share PostgreSQL may each name their own.
    is_moved = last and connection.vendor == "sqlite" and Path(last.path).parent != status.folder()
    if last and not known.failed and not job.is_stale(last.made) and not is_moved:
        return False
    try:
        return not restoring.is_empty()
    except DatabaseError:
        if connection.vendor != "sqlite":
            raise
        return True  # the check will say what is wrong


def _current() -> Journal:
    """The time of its first migration tells one database from another that took its place."""
    known = journal.read()
    try:
        born = str(MigrationRecorder.Migration.objects.order_by("pk").values_list("applied", flat=True).first())
    except DatabaseError:
        if connection.vendor != "sqlite":
            raise
        return known
    return known if known.database == born else Journal(database=born)


def _back_up(known: Journal) -> Journal:
    journal.write(known)  # first, so that the series' draft is cleared away if this is killed
    try:
        known = Journal.from_text(_in_own_process(known))
    except ValueError:
        known.fail(clock.seconds(clock.now()), "stopped")
    except OSError as error:
        known.fail(clock.seconds(clock.now()), "other", str(error))
    if known.damage:
        logger.error("The database failed its integrity check: %s", known.damage)
    if known.failed:
        logger.warning("No good backup was made. %s", status.cause_in_words(known))
    else:
        logger.info("Backed up to %s", known.entries[-1].path)
    journal.write(known)
    return known


def _in_own_process(known: Journal) -> str:
    with processes.running(
        f"{__package__}.process",
        str(status.folder()),
        str(STALL_SECONDS),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
    ) as process:
        assert process.stdin
        assert process.stdout
        limit = threading.Timer(LONGEST_SECONDS, process.terminate)
        limit.daemon = True
        limit.start()
        try:
            with process.stdout:
                with process.stdin:
                    process.stdin.write(known.as_text() + "\n")
                return str(process.stdout.readline())
        finally:
            limit.cancel()
