"""Replacing the database in one step, after the new one has been built and checked."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, OperationalError, connection, connections, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.utils import ConnectionHandler
from django.utils.translation import gettext as _

from apps.core import commands, versions

from . import in_use, loading, saving, tables
from .archive import Backup
from .loading import Allowances

PATIENCE_SECONDS = 3
_OCCASION = "before-restore"
# Rows here are nobody's work: Django's bookkeeping, attempts to sign in, and the server's own notes.
_NOT_DATA = ("django_", "auth_permission", "axes_", "operations_")
_PAGES_A_STEP = 16  # fewer than an empty database has, so the first step is never the last


class NotEmpty(CommandError):
    def __init__(self) -> None:
        super().__init__(_("This installation already holds data, so nothing was restored."))


def restore(backup: Backup, allowed: Allowances) -> Path | None:
    """Returns where the replaced data is kept, if there was any."""
    versions.refuse_newer(backup.migrations, MigrationLoader(None))
    with in_use.restoring():
        return (_into_sqlite if connection.vendor == "sqlite" else _into_postgresql)(backup, allowed)


def is_empty() -> bool:
    with connection.cursor() as cursor:
        for name in tables.kept():
            if not name.startswith(_NOT_DATA):
                cursor.execute(f"SELECT 1 FROM {tables.quoted(name)} LIMIT 1")
                if cursor.fetchone():
                    return False
    return True


def restore_into_empty(backup: Backup) -> None:
    """Servers may be running: without an account, nobody has a form or an import open.

    That it is still empty is checked under the lock that the data is replaced under.
    """
    versions.refuse_newer(backup.migrations, MigrationLoader(None))
    if connection.vendor == "sqlite":
        with _staged(backup, Allowances()) as staged:
            _copy_into_empty(staged)
        return
    with transaction.atomic():
        old = _lock_tables()
        if not is_empty():
            raise NotEmpty
        _drop(old)
        _build(backup, Allowances())


def _build(backup: Backup, allowed: Allowances) -> None:
    loading.build(backup, allowed)
    commands.database_ready.send(None)  # a running server does not send it again


@contextmanager
def _staged(backup: Backup, allowed: Allowances) -> Iterator[Path]:
    folder = settings.DATA_FOLDER / "restoring"
    shutil.rmtree(folder, ignore_errors=True)  # left by a restore that was killed
    folder.mkdir(mode=0o700)
    staged = folder / "staged.sqlite3"
    try:
        with _working_in(staged):
            _build(backup, allowed)
        yield staged
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _into_sqlite(backup: Backup, allowed: Allowances) -> Path | None:
    with _staged(backup, allowed) as staged:
        try:
            return _copy_in(staged)
        except DatabaseError as error:
            code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF
            if code == sqlite3.SQLITE_BUSY:
                raise in_use.InUse from None
            if code not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise
        return _replace_damaged(staged)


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


def _copy_into_empty(staged: Path) -> None:
    """The page copy holds the write lock from its first step, and an error between steps rolls it back."""
    is_checked = False

    def after_step(status: int, _remaining: int, _total: int) -> None:
        nonlocal is_checked
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise in_use.InUse
        if not is_checked and not is_empty():
            raise NotEmpty
        is_checked = True

    connection.ensure_connection()
    with closing(connection.copy()) as live, live.wrap_database_errors, closing(sqlite3.connect(staged)) as source:
        live.ensure_connection()
        source.backup(live.connection, pages=_PAGES_A_STEP, progress=after_step)
        with suppress(sqlite3.Error):  # the data is in; this only frees the room that the log took
            live.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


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
        old = _lock_tables()
        kept = saving.save_if_used(_OCCASION)
        try:
            _drop(old)
            _build(backup, allowed)
        except BaseException:
            if kept:
                kept.unlink()  # nothing was replaced
            raise
    return kept


def _lock_tables() -> list[str]:
    """Returns their quoted names. A server's chores take tables in another order, so a deadlock is tried again."""
    tables.lift_time_limits()
    if not (names := [tables.quoted(name) for name in tables.ours()]):
        return names
    for _attempt in range(3):
        with suppress(OperationalError), transaction.atomic():
            connection.cursor().execute(f"LOCK TABLE {', '.join(names)} IN ACCESS EXCLUSIVE MODE")
            return names
    raise in_use.InUse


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
    """Drops the tables and their triggers' functions. Without CASCADE, somebody's view stops this and is not lost."""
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
