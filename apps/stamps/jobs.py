"""Work in the background that leaves kept results behind: one job for each question, and a few at once.

A job is a thread that holds its question's lock. Its state is a file, so that any worker can tell how far it has got.
"""

import json
import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from enum import StrEnum
from typing import IO, NamedTuple

from django.db import connections

from . import locks
from .sums import read_once

logger = logging.getLogger(__name__)
AT_ONCE = 2
# A job that was killed starts once more. After that the page says so, instead of waiting for ever.
MOST_STARTS = 2
# How long a job that ended, and one that did not, are remembered.
ENDED_SECONDS, UNFINISHED_SECONDS = 60, 15 * 60


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    # Well or badly. Whoever asked now does what is left, and so meets any error that the job met.
    ENDED = "ended"
    # Its worker was killed each time.
    BROKEN = "broken"


class Progress(NamedTuple):
    done: int = 0
    total: int = 0
    # Which pass over the regions this is, or 0 for the steps of one piece of work.
    round: int = 0


class State(NamedTuple):
    status: Status
    starts: int = 0
    progress: Progress = Progress()


Work = Callable[[Callable[[Progress], None]], object]


class Job:
    def __init__(self, question: object, work: Work) -> None:
        """`work` is given a function to report its progress to."""
        self._lock, self._work = locks.path_of(("job", question)), work
        self._file = self._lock.with_suffix(".json")

    def is_known(self) -> bool:
        return self._read() is not None

    def state(self) -> State | None:
        """Returns the state, or None if nobody asked lately. It starts a job that is queued or whose worker died."""
        return self._advance(start=False) if self.is_known() else None

    def start(self) -> State:
        """Starts the job unless it is running or has just ended, and returns its state."""
        return self._advance(start=True) or State(Status.ENDED)

    def _advance(self, start: bool) -> State | None:
        try:
            with ExitStack() as held:
                if not locks.take(held.enter_context(locks.opened(self._lock))):
                    known = self._read()
                    return known if known and (known.status != Status.ENDED or not start) else State(Status.RUNNING)
                state = self._read()
                remembered = ENDED_SECONDS if state and state.status == Status.ENDED else UNFINISHED_SECONDS
                if state and abs(time.time() - self._file.stat().st_mtime) > remembered:
                    self._file.unlink()
                    state = None
                if state is None and not start:
                    return None
                if state and state.status == Status.ENDED:
                    return state
                return self._launch(state.starts if state else 0, held)
        except OSError:
            # On a full disk nobody could learn that the job had ended, so the request does the work.
            return State(Status.ENDED)

    def _launch(self, starts: int, held: ExitStack) -> State:
        if starts >= MOST_STARTS:
            self._file.unlink()
            return State(Status.BROKEN)
        if not (place := _free_place()):
            return self._write(State(Status.QUEUED, starts))
        held.enter_context(place)
        state = self._write(State(Status.RUNNING, starts + 1))
        threading.Thread(target=self._run, args=(state, held.pop_all()), name="job", daemon=True).start()
        return state

    def _run(self, state: State, held: ExitStack) -> None:
        def report(progress: Progress) -> None:
            with suppress(OSError):
                self._write(state._replace(progress=progress))

        with held:
            try:
                with read_once():
                    self._work(report)
            except Exception:
                logger.exception("Work in the background failed")
            finally:
                with suppress(OSError):
                    self._write(State(Status.ENDED))
                connections.close_all()

    def _read(self) -> State | None:
        try:
            status, starts, progress = json.loads(self._file.read_bytes())
            return State(Status(status), starts, Progress(*progress))
        except (OSError, ValueError, TypeError):
            return None

    def _write(self, state: State) -> State:
        """Saves the state. Only the lock's holder may call this."""
        draft = self._lock.with_suffix(".new")
        draft.write_text(json.dumps(state))
        draft.replace(self._file)
        return state


def _free_place() -> IO[bytes] | None:
    for number in range(AT_ONCE):
        if locks.take(file := locks.opened(locks.path_of(("place", number)))):
            return file
        file.close()
    return None
