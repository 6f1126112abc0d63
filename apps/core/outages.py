"""Telling a database that cannot serve from a bug, and knowing whether the request had stored anything by then."""

import errno
import logging
import re
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.http import HttpRequest, HttpResponse
from django.utils.log import log_response
from django.utils.translation import gettext as _

RETRY_SECONDS = 10
LEAST_ROOM = 2**20
_READS = re.compile(r"[\s(]*(SELECT|BEGIN|SAVEPOINT|RELEASE|ROLLBACK|PRAGMA|SET|LOCK)\b", re.IGNORECASE)


class Cause(StrEnum):
    DOWN = "database_down"
    BUSY = "database_busy"
    DEADLOCK = "deadlock"
    FULL = "disk_full"


_SQLITE = {
    sqlite3.SQLITE_BUSY: Cause.BUSY,
    sqlite3.SQLITE_LOCKED: Cause.BUSY,
    sqlite3.SQLITE_PROTOCOL: Cause.BUSY,
    sqlite3.SQLITE_FULL: Cause.FULL,
    sqlite3.SQLITE_IOERR: Cause.DOWN,
    sqlite3.SQLITE_CANTOPEN: Cause.DOWN,
    sqlite3.SQLITE_READONLY: Cause.DOWN,
    sqlite3.SQLITE_CORRUPT: Cause.DOWN,
    sqlite3.SQLITE_NOTADB: Cause.DOWN,
}
# By the start of the SQLSTATE; the first that fits.
_POSTGRESQL = {
    ("53100",): Cause.FULL,
    ("40P01", "40001"): Cause.DEADLOCK,
    ("55P03", "57014"): Cause.BUSY,
    ("08", "53", "57P", "58", "25006"): Cause.DOWN,
}


class Overdue(Exception):
    """A write stood in line for so long that it is turned away untried."""


def disk_is_full() -> bool:
    """Tells whether the disk that holds SQLite is nearly full. PostgreSQL does not tell how much room it has."""
    return connection.vendor == "sqlite" and shutil.disk_usage(settings.DATA_FOLDER).free < LEAST_ROOM


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__context__


def _cause(error: BaseException) -> Cause | None:
    if isinstance(error, Overdue):
        return Cause.BUSY
    if isinstance(error, OSError):
        return Cause.FULL if error.errno in (errno.ENOSPC, errno.EDQUOT) else None
    if not isinstance(error, Error):
        return None
    if isinstance(theirs := error.__cause__, sqlite3.Error):
        cause = _SQLITE.get(getattr(theirs, "sqlite_errorcode", 0) & 0xFF)
        return Cause.FULL if cause == Cause.DOWN and settings.DATA_FOLDER.is_dir() and disk_is_full() else cause
    if state := getattr(theirs, "sqlstate", None):
        return next((cause for starts, cause in _POSTGRESQL.items() if state.startswith(starts)), None)
    return Cause.DOWN if isinstance(error, OperationalError | InterfaceError) else None


def _first_failure(error: BaseException | None) -> BaseException | None:
    """Tidying up after a failure often fails too, and hides it."""
    return next(filter(_cause, reversed(list(_chain(error)))), None)


def cause_of(error: BaseException | None) -> Cause | None:
    """The outage behind an error; None for an error that waiting would not mend."""
    return _cause(first) if (first := _first_failure(error)) else None


class Writes:
    """Watches one request's statements, as an execute wrapper."""

    def __init__(self) -> None:
        self._sent = self._committed = False
        self._failed_before_commit: BaseException | None = None

    def __call__(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        writes, in_transaction = not _READS.match(str(sql)), connection.in_atomic_block
        self._sent |= writes
        try:
            result = execute(sql, *rest)
        except Error as error:
            if not self._failed_before_commit and (in_transaction or not writes):
                self._failed_before_commit = error
            raise
        if writes:
            transaction.on_commit(self._note_commit)
        return result

    def _note_commit(self) -> None:
        self._committed = True

    def may_be_stored(self, error: BaseException | None) -> bool:
        if self._committed or not self._sent:
            return self._committed
        if any(each is self._failed_before_commit for each in _chain(error)):
            return False
        # The commit itself failed. Only a plain refusal shows that it did not happen.
        cause = cause_of(error)
        return cause == Cause.DOWN or (cause == Cause.FULL and connection.vendor != "sqlite")


@dataclass(frozen=True)
class Outage:
    cause: Cause
    is_write: bool
    may_be_saved: bool
    detail: str  # for the log only

    @property
    def reason(self) -> str:
        if self.cause == Cause.FULL:
            return _("The server’s disk is full. Tell your administrator.")
        if self.cause == Cause.DOWN:
            return _("The database is not answering. If this lasts more than a few minutes, tell your administrator.")
        return _("The database is busy with other work. Try again in a minute.")

    @property
    def verdict(self) -> str:
        if not self.is_write:
            return _("This cannot be shown just now")
        return _("It is not known whether this was saved") if self.may_be_saved else _("This was not saved")

    def __str__(self) -> str:
        return f"{self.verdict}. {self.reason}"

    def mark(self, request: HttpRequest, response: HttpResponse) -> None:
        """Makes the response this outage's, and logs one line in place of a traceback for each request."""
        response.status_code = 503
        response["Retry-After"], response["Cache-Control"] = str(RETRY_SECONDS), "no-store"
        response.outage = self  # type: ignore[attr-defined]
        message = "Service Unavailable: %s (%s: %s)"
        logger = logging.getLogger("django.request")
        log_response(
            message, request.path, self.cause.value, self.detail, response=response, request=request, logger=logger
        )


def is_write(method: str | None) -> bool:
    return method not in ("GET", "HEAD", "OPTIONS")


def behind(request: HttpRequest, error: BaseException | None) -> Outage | None:
    if not (first := _first_failure(error)) or not (cause := _cause(first)):
        return None
    writes: Writes | None = getattr(request, "writes", None)
    may_be_saved = writes is not None and writes.may_be_stored(error)
    return Outage(cause, is_write(request.method), may_be_saved, str(first).partition("\n")[0])
