"""Restoring a new installation from its first-start page.

It runs in a thread of the worker that was asked, so no request waits for it. Any worker can tell how it is going from
the data folder, without the database, which PostgreSQL keeps locked meanwhile.
"""

import contextvars
import json
import logging
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal, NamedTuple

from django.conf import settings
from django.core.files import locks
from django.core.files.uploadedfile import UploadedFile
from django.core.management import CommandError
from django.db import DatabaseError, connections
from django.utils import translation
from django.utils.translation import gettext as _

from apps.core import logs

from .backups import archive, restoring

logger = logging.getLogger(__name__)
THREAD = "first-restore"


class Progress(NamedTuple):
    stage: Literal["running", "done", "refused", "interrupted"]
    name: str
    # When the backup was made, or why it was refused.
    detail: str = ""


def _file(suffix: str) -> Path:
    return settings.DATA_FOLDER / f"first-restore.{suffix}"


def progress() -> Progress | None:
    if (noted := _noted()) is None or noted.stage != "running":
        return noted
    with _file("lock").open("ab+") as file:
        if not locks.lock(file, locks.LOCK_SH | locks.LOCK_NB):
            return noted
        noted = _noted()  # it may have ended just now
    return noted._replace(stage="interrupted") if noted and noted.stage == "running" else noted


def is_running() -> bool:
    return (now := progress()) is not None and now.stage == "running"


def tidy() -> None:
    """At a server's start: remove the upload of a restore that was killed, and the note of one that succeeded."""
    if (now := progress()) and now.stage != "running":
        _file("upload").unlink(missing_ok=True)
        if now.stage != "interrupted":
            _file("json").unlink(missing_ok=True)


def _noted() -> Progress | None:
    try:
        return Progress(*json.loads(_file("json").read_bytes()))
    except (OSError, TypeError, ValueError):
        return None


def _note(now: Progress) -> None:
    _file("draft").write_text(json.dumps(now), encoding="utf-8")
    for _attempt in range(20):
        with suppress(PermissionError):  # Windows replaces no file that is being read
            _file("draft").replace(_file("json"))
            return
        time.sleep(0.05)
    _file("draft").replace(_file("json"))


def start(source: Path | UploadedFile) -> bool:
    """Starts the restore, or returns False if another is running. Raises OSError if the data folder has no room."""
    name = source.name or ""
    with ExitStack() as held:
        if not locks.lock(held.enter_context(_file("lock").open("ab+")), locks.LOCK_EX | locks.LOCK_NB):
            return False
        held.callback(_file("upload").unlink, missing_ok=True)
        path = source if isinstance(source, Path) else _keep(source)
        _note(Progress("running", name))
        logs.event("restore-started", file=name)
        job = (_run, path, name, translation.get_language(), held.pop_all())
    # The log names who asked. Nothing else of the request's context may follow, least of all its connection.
    context = contextvars.Context()
    context.run(logs.asker.set, logs.asker.get())
    threading.Thread(target=context.run, args=job, name=THREAD, daemon=True).start()
    return True


def _keep(upload: UploadedFile) -> Path:
    """Django deletes its own copy when the request ends."""
    (path := _file("upload")).touch(mode=0o600)
    with path.open("wb") as file:
        file.writelines(upload.chunks())
    return path


def _run(path: Path, name: str, language: str, held: ExitStack) -> None:
    with held, translation.override(language):
        try:
            outcome = Progress("done", name, _restore(path))
            logs.event("restore-done", file=name, made=outcome.detail)
        except CommandError as error:
            outcome = Progress("refused", name, str(error).replace(str(path), name))
            logs.event("restore-refused", file=name, cause=outcome.detail)
        finally:
            connections.close_all()
        _file("upload").unlink(missing_ok=True)  # first, since the disk may be full
        _note(outcome)


def _restore(path: Path) -> str:
    try:
        with archive.opened(path) as backup:
            restoring.restore_into_empty(backup)
    except CommandError:
        raise
    except Exception as error:
        if not isinstance(error, OSError | DatabaseError):
            logger.exception("the restore failed")
        raise CommandError(_("The restore stopped: %(cause)s") % {"cause": error}) from None
    return backup.made.isoformat()
