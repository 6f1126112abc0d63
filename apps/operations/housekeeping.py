"""What `serve` does in the background: backups, and chores without which first visits are only slower."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from typing import IO, Any

from django.conf import settings
from django.core.files import locks
from django.db import DatabaseError, close_old_connections

from apps.analysis.warm_up import Warming
from apps.core import clock
from apps.failures import search
from apps.stamps import tidying

from . import expiry
from .backups import schedule

logger = logging.getLogger(__name__)
PAUSE_SECONDS = 20
# Each with the seconds between its turns.
CHORES: list[tuple[Callable[[], Any], int]] = [
    (tidying.merge_stamps, 10 * 60),
    (search.keep_up, PAUSE_SECONDS),
    (Warming().keep_up, PAUSE_SECONDS),
    (tidying.prune_results, 10 * 60),
    (expiry.clear_expired, clock.DAY),
]


def start() -> None:
    """Every worker calls this, and one at a time does the chores."""
    threading.Thread(target=_run, name="housekeeping", daemon=True).start()


def _run() -> None:
    with (settings.DATA_FOLDER / "housekeeping.lock").open("a") as file:
        _wait_for(file)
        if not settings.DEMO:
            threading.Thread(target=schedule.keep_up, name="backups", daemon=True).start()
        for _round in rounds():
            time.sleep(PAUSE_SECONDS)


def _wait_for(file: IO[str]) -> None:
    time.sleep(1)
    while not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
        time.sleep(PAUSE_SECONDS)


def rounds() -> Iterator[None]:
    """Each step does the chores that are due."""
    due = [0] * len(CHORES)
    while True:
        for index, (chore, seconds) in enumerate(CHORES):
            if (now := clock.seconds(clock.now())) >= due[index] or due[index] - now > seconds:
                due[index] = now + seconds
                _attempt(chore)
        yield


def _attempt(chore: Callable[[], Any]) -> None:
    try:
        chore()
    except DatabaseError as error:
        logger.warning("%s was put off: %s", chore.__qualname__, error)
    except Exception:
        logger.exception("%s failed", chore.__qualname__)
    finally:
        close_old_connections()
