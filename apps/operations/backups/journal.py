"""What the automatic backups remember: in a file beside SQLite, which may be damaged, or in the shared PostgreSQL.

It is in no backup, so a restored or new database starts a series of its own and leaves the earlier files alone.
"""

import json
import logging
import secrets
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import connection

from . import saving

logger = logging.getLogger("hotovnist.backups")
_TABLE = "hotovnist_backup_journal"
# What a full data disk would not take, by the file and its content then. Without it each look would back up again.
_unsaved: dict[tuple[Path, str], str] = {}


@dataclass(frozen=True)
class Entry:
    path: str
    made: int
    size: int
    on_data_disk: bool
    suspect: bool = False  # taken from a database that failed its check


@dataclass
class Journal:
    database: str = ""
    series: str = field(default_factory=lambda: secrets.token_hex(4))
    entries: list[Entry] = field(default_factory=list)  # in the order of making, whatever the clock said
    failed: int | None = None
    cause: str = ""
    detail: str = ""
    checked: int | None = None
    damage: str = ""

    @property
    def last_good(self) -> Entry | None:
        return next((entry for entry in reversed(self.entries) if not entry.suspect), None)

    def fail(self, moment: int, cause: str, detail: str = "") -> None:
        self.failed, self.cause, self.detail = moment, cause, detail

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_text(cls, text: str) -> Self:
        values = json.loads(text)
        return cls(**{**values, "entries": [Entry(**entry) for entry in values["entries"]]})


def _file() -> Path:
    return settings.DATA_FOLDER / "backups.json"


def _stored() -> str:
    try:
        return _file().read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _store(text: str) -> None:
    draft = _file().with_suffix(".draft")
    draft.write_text(text, encoding="utf-8")
    saving.sync_file(draft)
    for _attempt in range(10):
        with suppress(PermissionError):  # on Windows, while a page is reading it
            draft.replace(_file())
            return
        time.sleep(0.05)
    draft.replace(_file())


def read() -> Journal:
    """A lost or spoilt journal is an empty one: a backup is due, and no earlier file is ever deleted."""
    try:
        if connection.vendor == "sqlite":
            stored = _stored()
            return Journal.from_text(_unsaved.get((_file(), stored), stored))
        with connection.cursor() as cursor:
            cursor.execute("SELECT to_regclass(%s)", [_TABLE])
            if not cursor.fetchone()[0]:
                return Journal()
            cursor.execute(f"SELECT content FROM {_TABLE}")
            return Journal.from_text(cursor.fetchone()[0])
    except (ValueError, TypeError, KeyError):
        return Journal()


def write(journal: Journal) -> None:
    """Store the journal. The caller must hold the backup lock, from `turn.taking`."""
    if connection.vendor == "sqlite":
        try:
            _store(journal.as_text())
            _unsaved.clear()
        except OSError as error:
            logger.warning("Cannot write %s: %s", _file(), error)
            _unsaved[_file(), _stored()] = journal.as_text()
        return
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} (id integer PRIMARY KEY, content text NOT NULL)")
        cursor.execute(
            f"INSERT INTO {_TABLE} VALUES (1, %s) ON CONFLICT (id) DO UPDATE SET content = EXCLUDED.content",
            [journal.as_text()],
        )
