"""One automatic backup: check the database, write, read back, and thin out the earlier ones."""

import errno
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.utils import timezone

from apps.core import clock

from . import archive, retention, saving
from .journal import Entry, Journal

_MOST_ENTRIES = 1000  # those on a stick that is away are remembered too
_CAUSES = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), "full"),
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), "denied"),
    **dict.fromkeys((errno.ENOENT, errno.ENOTDIR, errno.ENODEV), "missing"),
}


class _Failed(Exception):
    """The backup failed. The arguments are the cause and its detail."""


def default_folder() -> Path:
    return settings.DATA_FOLDER / "backups"


def is_stale(moment: int | None, seconds: int = clock.DAY) -> bool:
    """A moment well ahead of the clock says nothing of how long ago it was."""
    return moment is None or not -clock.HOUR < clock.seconds(clock.now()) - moment < seconds


def run(journal: Journal, folder: Path) -> None:
    """The outcome is left in `journal`."""
    try:
        # The daily check does not depend on the folder, and the retries for an absent stick do not repeat it.
        if checked_first := is_stale(journal.checked):
            _check(journal)
        on_data_disk = _inspect(journal, folder)
        if not checked_first:
            _check(journal)
        _write(journal, folder, on_data_disk)
        _thin_out(journal, folder)
        if journal.damage:
            raise _Failed("damaged")
        journal.failed, journal.cause, journal.detail = None, "", ""
    except _Failed as failure:
        journal.fail(clock.seconds(clock.now()), *failure.args)
    except OSError as error:
        journal.fail(clock.seconds(clock.now()), _CAUSES.get(error.errno or 0, "other"), error.strerror or str(error))
    except (DatabaseError, sqlite3.Error, CommandError) as error:
        journal.fail(clock.seconds(clock.now()), "damaged" if journal.damage else "other", str(error))


def _check(journal: Journal) -> None:
    if connection.vendor == "sqlite":
        journal.damage = damage_in(str(connection.settings_dict["NAME"]))
        journal.checked = clock.seconds(clock.now())


def damage_in(database: str) -> str:
    """SQLite's own words, or nothing. The full check, since the quick one does not compare indexes with tables."""
    try:
        with closing(sqlite3.connect(database, timeout=60, uri=database.startswith("file:"))) as reader:
            found = [line for (line,) in reader.execute("PRAGMA integrity_check(5)")]
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise
        return str(error)
    return "" if found == ["ok"] else "; ".join(found)[:500]


def _inspect(journal: Journal, folder: Path) -> bool:
    """Whether the folder is on the data's disk. No other than the default is created: it may stand for a mount."""
    if folder == default_folder():
        folder.mkdir(mode=0o700, exist_ok=True)
    if not folder.is_dir():
        raise _Failed("missing")
    on_data_disk = _disk(folder) == _disk(settings.DATA_FOLDER)
    was_apart = any(Path(entry.path).parent == folder and not entry.on_data_disk for entry in journal.entries)
    # Those files are there if the data has since moved to their disk; a bare mount point has none of them.
    if on_data_disk and was_apart and all(entry.on_data_disk for entry in _present(journal, folder)):
        raise _Failed("unplugged")
    return on_data_disk


def _disk(path: Path) -> object:
    """Linux tells which partitions share a disk. Elsewhere each volume counts as one."""
    device = path.stat().st_dev
    if hasattr(os, "major"):
        block = Path(f"/sys/dev/block/{os.major(device)}:{os.minor(device)}").resolve()
        if block.exists():
            return block.parent if (block / "partition").exists() else block
    return device


def _write(journal: Journal, folder: Path, on_data_disk: bool) -> None:
    drafts = f".hotovnist-{journal.series}-"
    for left in folder.glob(f"{drafts}*.partial"):  # by a backup that was killed
        with suppress(OSError):
            left.unlink()
    now, suspect = clock.now(), bool(journal.damage)
    stem = f"hotovnist-{timezone.localtime(now):%Y-%m-%d-%H%M%S}-{journal.series}{'-suspect' if suspect else ''}"
    path = saving.unused_name(folder, stem, ".zip")
    saving.write(path, _read_back, drafts)
    entry = Entry(str(path), clock.seconds(now), path.stat().st_size, on_data_disk, suspect)
    journal.entries = [*journal.entries, entry][-_MOST_ENTRIES:]


def _read_back(draft: Path) -> None:
    if hasattr(os, "posix_fadvise"):  # from the medium, and not from memory
        with draft.open("rb") as file, suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    try:
        with archive.opened(draft):
            pass
    except CommandError:
        raise _Failed("unreadable") from None


def _present(journal: Journal, folder: Path) -> list[Entry]:
    """The files of this series that are in the folder as they were written."""
    return [
        entry
        for entry in journal.entries
        if (path := Path(entry.path)).parent == folder and path.is_file() and path.stat().st_size == entry.size
    ]


def _thin_out(journal: Journal, folder: Path) -> None:
    for entry in retention.surplus(_present(journal, folder)):
        if entry.suspect or not journal.damage:
            with suppress(OSError):  # Windows keeps a file that is being downloaded; it goes next time
                Path(entry.path).unlink()
                journal.entries.remove(entry)
