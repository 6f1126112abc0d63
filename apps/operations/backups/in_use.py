"""Keeping a restore and a server apart. A server would go on with forms and imports that belong to the old data."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.files import locks
from django.core.management import CommandError
from django.utils.translation import gettext as _

_LOCK = "in-use.lock"


class InUse(CommandError):
    def __init__(self) -> None:
        super().__init__(
            _("The database is in use. Stop every Hotovnist server and command, then restore. Nothing was changed.")
        )


@contextmanager
def serving() -> Iterator[None]:
    """Waits for a restore to end. The system frees the lock when the last worker has gone, however it went."""
    with (settings.DATA_FOLDER / _LOCK).open("ab+") as file:
        locks.lock(file, locks.LOCK_SH)
        yield


@contextmanager
def restoring() -> Iterator[None]:
    with (settings.DATA_FOLDER / _LOCK).open("ab+") as file:
        if not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            raise InUse
        yield
