"""The server's log: one line an event, with no secret in it."""

import json
import logging
import os
import re
import sys
from contextlib import suppress
from contextvars import ContextVar
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import transaction

HIDDEN = "[hidden]"
_LONGEST_MESSAGE = 4000
_SHORTEST_SECRET = 6  # a shorter one would be found inside ordinary words
# Each keeps its first group and hides the rest.
_SECRET_SHAPES = [
    re.compile(r"(/setup/|%2Fsetup%2F)[^\s/\"']+", re.IGNORECASE),
    re.compile(r"(hot_)[\w-]{20,}"),
    re.compile(r"(postgres(?:ql)?://|otpauth://)\S+"),
    re.compile(r"(pbkdf2_sha\d+\$)\S+"),
    re.compile(r"(Failing row contains ).*"),  # PostgreSQL quotes the whole row that broke a constraint
]


class Asker(NamedTuple):
    """The request that is being answered."""

    reference: str
    address: str


asker: ContextVar[Asker | None] = ContextVar("asker", default=None)


def event(name: str, /, **facts: object) -> None:
    """Text is quoted, so that what a person typed cannot pass for another fact."""
    told = [f"{key}={json.dumps(value, ensure_ascii=False, default=str)}" for key, value in facts.items()]
    logging.getLogger("hotovnist").info("%s", " ".join([name, *told]))


def event_once_stored(name: str, /, **facts: object) -> None:
    """Nothing is logged if the transaction is rolled back."""
    transaction.on_commit(lambda: event(name, **facts))


def without_secrets(text: str) -> str:
    password = str(settings.DATABASES["default"].get("PASSWORD") or os.environ.get("PGPASSWORD", ""))
    for secret in (settings.SECRET_KEY, password):
        if len(secret) >= _SHORTEST_SECRET:
            text = text.replace(secret, HIDDEN)
    for shape in _SECRET_SHAPES:
        text = shape.sub(rf"\g<1>{HIDDEN}", text)
    return text


def _on_one_line(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)


def _moment(record: logging.LogRecord) -> datetime:
    return datetime.fromtimestamp(record.created, ZoneInfo(settings.TIME_ZONE))


class SafeLines(logging.Formatter):
    """Only a real entry starts at the margin: line breaks are escaped, and a traceback is indented."""

    def format(self, record: logging.LogRecord) -> str:
        # Django logs a refusal after the middleware has returned, and passes the request along.
        who = asker.get() or getattr(getattr(record, "request", None), "asker", None) or Asker("-", "-")
        message = without_secrets(record.getMessage())[:_LONGEST_MESSAGE]
        at = _moment(record).isoformat(timespec="seconds")
        lines = [f"{at} {record.levelname} {who.reference} {who.address} {record.name}: {message}"]
        if record.exc_info:
            lines += [f"  | {line}" for line in without_secrets(self.formatException(record.exc_info)).split("\n")]
        return "\n".join(map(_on_one_line, lines))


class DailyFiles(logging.Handler):
    """A file a day. None is ever renamed or held open, so any number of processes can append to it."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    def emit(self, record: logging.LogRecord) -> None:
        try:
            entry = self.format(record) + "\n"
        except Exception:
            self.handleError(record)
            return
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            with (self.folder / f"{_moment(record).date()}.log").open("ab", buffering=0) as file:
                file.write(entry.encode())
        except OSError:
            # A full disk must not fail the request. Warnings and errors are on the console already.
            if record.levelno < logging.WARNING:
                with suppress(OSError):
                    sys.stderr.write(entry)


def remove_files_before(day: date) -> int:
    old = [path for path in settings.LOG_FOLDER.glob("????-??-??.log") if path.stem < day.isoformat()]
    for path in old:
        path.unlink(missing_ok=True)
    return len(old)
