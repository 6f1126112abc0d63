"""Locks that a server's threads and workers share. The system frees those of a worker that is killed."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import locks

# After this long, whoever waits for another's result works it out as well.
LONGEST_WAIT_SECONDS = 15
_held: ContextVar[tuple[Path, ...]] = ContextVar("held", default=())


def folder() -> Path:
    return settings.DATA_FOLDER / "cache" / "locks"


def path_of(name: object) -> Path:
    return folder() / hashlib.sha256(repr(name).encode()).hexdigest()[:32]


def opened(path: Path) -> IO[bytes]:
    """Closing it frees its lock."""
    try:
        return path.open("ab")
    except FileNotFoundError:
        for each in (folder().parent, folder()):
            each.mkdir(mode=0o700, exist_ok=True)
        return path.open("ab")


def take(file: IO[bytes]) -> bool:
    return locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)


@contextmanager
def one_at_a_time(name: object) -> Iterator[bool]:
    """Gives whether it had to wait. It only saves work, so where no lock can be had, everyone goes ahead."""
    path, last = path_of(name), time.monotonic() + LONGEST_WAIT_SECONDS
    if path in _held.get():
        yield False
        return
    file, waited, token = None, False, _held.set((*_held.get(), path))
    try:
        with suppress(OSError):
            file = opened(path)
            while not take(file) and time.monotonic() < last:
                waited = True
                time.sleep(0.01)
        yield waited
    finally:
        _held.reset(token)
        if file:
            file.close()
            with suppress(OSError):
                path.unlink()
