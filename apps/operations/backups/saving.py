"""Writing a backup: whole and private, or not at all."""

import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from . import archive, tables


def save(path: Path, overwrite: bool = False) -> list[archive.Table]:
    try:
        _check_target(path, overwrite)
        return write(path, lambda _draft: _check_target(path, overwrite))  # minutes may have passed
    except OSError as error:
        values = {"file": path, "cause": error.strerror or error}
        raise CommandError(_("Cannot write the backup %(file)s: %(cause)s") % values) from None


def write(path: Path, approve: Callable[[Path], None], draft_prefix: str = ".hotovnist-") -> list[archive.Table]:
    """The finished draft takes its name unless `approve` raises."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=draft_prefix, suffix=".partial")
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            writer = archive.Writer(file)
            with writer.zip:
                _write_snapshot(writer)
            file.flush()
            os.fsync(handle)
        approve(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)
    return writer.tables


def _write_snapshot(writer: archive.Writer) -> None:
    with tables.snapshot():
        # A nightly job that points at the wrong folder must fail, and not save an empty database for years.
        if not (migrations := tables.migrations()):
            raise CommandError(_("There is no database to back up. Check HOTOVNIST_DATA and DATABASE_URL."))
        for name in tables.kept():
            columns = tables.columns(name)
            writer.add(name, list(columns), tables.batches(name, columns), tables.last_id(name))
    writer.describe(migrations, connection.vendor)


def _check_target(path: Path, overwrite: bool) -> None:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    if not path.is_file() or not archive.is_backup(path):
        raise CommandError(_("%(file)s exists and is not a backup. Choose another file name.") % {"file": path})
    if not overwrite:
        raise CommandError(_("%(file)s exists. Choose another name, or add --overwrite.") % {"file": path})


def sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut. Windows and some network drives cannot."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def unused_path(occasion: str, suffix: str = ".zip") -> Path:
    folder = settings.DATA_FOLDER / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    return unused_name(folder, f"{occasion}-{timezone.localtime():%Y-%m-%d-%H%M%S}", suffix)


def unused_name(folder: Path, stem: str, suffix: str) -> Path:
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def save_if_used(occasion: str) -> Path | None:
    if not tables.hold_data():
        return None
    save(path := unused_path(occasion))
    return path


def before_upgrade(**_signal: object) -> None:
    if connection.vendor == "sqlite" and (path := save_if_used("before-upgrade")):
        # Not to stdout, which may be carrying a report or an export.
        print(_("Upgrading the database. It was first backed up to %(file)s") % {"file": path}, file=sys.stderr)
