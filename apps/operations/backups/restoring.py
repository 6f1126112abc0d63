"""Replacing the database in one step, after the new one has been built and checked."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.utils import ConnectionHandler

from apps.core import versions

from . import in_use, loading, saving, tables
from .archive import Backup
from .loading import Allowances

PATIENCE_SECONDS = 3
_OCCASION = "before-restore"


def restore(backup: Backup, allowed: Allowances) -> Path | None:
    """Returns where the replaced data is kept, if there was any."""
    versions.refuse_newer(backup.migrations, MigrationLoader(None))
    with in_use.restoring():
        return (_into_sqlite if connection.vendor == "sqlite" else _into_postgresql)(backup, allowed)


def _into_sqlite(backup: Backup, allowed: Allowances) -> Path | None:
    folder = settings.DATA_FOLDER / "restoring"
    shutil.rmtree(folder, ignore_errors=True)  # left by a restore that was killed
    folder.mkdir(mode=0o700)
    staged = folder / "staged.sqlite3"
    try:
        with _working_in(staged):
            loading.build(backup, allowed)
        try:
            return _copy_in(staged)
        except DatabaseError as error:
            code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF
            if code == sqlite3.SQLITE_BUSY:
                raise in_use.InUse from None
            if code not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise
        return _replace_damaged(staged)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _working_in(file: Path) -> Iterator[None]:
    """Migrations' own code writes to the default database, so the staged one has to be that for a while."""
    options = {"init_command": "PRAGMA synchronous=OFF; PRAGMA cache_size=-32000"}
    live = connections["default"]
    staged = ConnectionHandler({"default": {**live.settings_dict, "NAME": file, "OPTIONS": options}})["default"]
    connections["default"] = staged
    try:
        yield
    finally:
        connections["default"] = live
        staged.close()


def _copy_in(staged: Path) -> Path | None:
    """SQLite's own page copy is one transaction, so a power cut leaves the old data or the new."""
    try:
        with connection.cursor() as cursor:
            # Held until the connection closes: nothing is written between the safety backup and the copy.
            cursor.execute(f"PRAGMA busy_timeout = {int(PATIENCE_SECONDS * 1000)}")
            cursor.execute("PRAGMA locking_mode = EXCLUSIVE")
            cursor.execute("BEGIN EXCLUSIVE")
            cursor.execute("COMMIT")
        kept = saving.save_if_used(_OCCASION)
        with connection.wrap_database_errors, closing(sqlite3.connect(staged)) as source:
            source.backup(connection.connection)
        return kept
    finally:
        connection.close()


def _replace_damaged(staged: Path) -> Path:
    """A database that cannot be read cannot be backed up, so its files are kept as they are."""
    live = Path(connection.settings_dict["NAME"])
    companions = [path for end in ("-wal", "-shm", "-journal") if (path := Path(f"{live}{end}")).exists()]
    kept = saving.unused_path("damaged", suffix="")
    kept.mkdir(mode=0o700)
    for path in (live, *companions):
        saving.sync_file(Path(shutil.copy(path, kept)))
    saving.sync_folder(kept)
    saving.sync_file(staged)
    for path in companions:
        path.unlink()
    staged.replace(live)
    saving.sync_folder(live.parent)
    return kept


def _into_postgresql(backup: Backup, allowed: Allowances) -> Path | None:
    """One transaction, tables and all: nobody sees the new data until every check has passed."""
    _wait_until_alone()
    with transaction.atomic():
        tables.lift_time_limits()
        old = [tables.quoted(name) for name in tables.ours()]
        if old:
            connection.cursor().execute(f"LOCK TABLE {', '.join(old)} IN ACCESS EXCLUSIVE MODE")
        kept = saving.save_if_used(_OCCASION)
        try:
            _drop(old)
            loading.build(backup, allowed)
        except BaseException:
            if kept:
                kept.unlink()  # nothing was replaced
            raise
    return kept


def _wait_until_alone() -> None:
    """Servers on other machines show only by their connections, which take a moment to go after a stop."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    with connection.cursor() as cursor:
        while True:
            cursor.execute(
                "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND usename = session_user "
                "AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
            )
            if not cursor.fetchone():
                return
            if time.monotonic() > deadline:
                raise in_use.InUse
            time.sleep(0.1)


def _drop(quoted_tables: list[str]) -> None:
    """With their triggers' functions. No CASCADE: somebody's view on a table stops the restore, and is not lost."""
    if not quoted_tables:
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT DISTINCT tgfoid::regprocedure::text FROM pg_trigger "
            "WHERE NOT tgisinternal AND tgrelid = ANY(%s::text[]::regclass[])",
            [quoted_tables],
        )
        functions = [name for (name,) in cursor.fetchall()]
        cursor.execute(f"DROP TABLE {', '.join(quoted_tables)}")
        for function in functions:
            cursor.execute(f"DROP FUNCTION {function}")
