"""The demo's own data folder: when its database is kept, and when it is built again.

A stamp is written after a build has finished and removed before the next begins, so a half-built demo has none.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path

from django.conf import settings
from django.core.files import locks
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.commands import prepare_database

from . import days_work, logins, region, requisitions, slips, systems


class Condition(Enum):
    UNUSABLE = auto()
    CURRENT = auto()
    STALE = auto()
    EDITED = auto()


@contextmanager
def held() -> Iterator[None]:
    """Keep a second demo from rebuilding the database under the one that is running."""
    with (settings.DATA_FOLDER / "demo.lock").open("wb") as file:
        if not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            raise CommandError(_("The demo is already running. Stop it, or set HOTOVNIST_DATA to another folder."))
        yield


def condition() -> Condition:
    try:
        stamp = json.loads(_stamp().read_text(encoding="utf-8"))
        recipe, built, found = stamp["recipe"], stamp["contents"], _contents()
    except (OSError, ValueError, KeyError, TypeError, DatabaseError):
        return Condition.UNUSABLE
    if found != built:
        return Condition.EDITED
    return Condition.CURRENT if recipe == _recipe() else Condition.STALE


def rebuild() -> None:
    _stamp().unlink(missing_ok=True)
    connection.close()
    for suffix in ("", "-wal", "-shm"):
        Path(f"{connection.settings_dict['NAME']}{suffix}").unlink(missing_ok=True)
    prepare_database()
    recipe = _recipe()
    with transaction.atomic():
        region.build()
        slips.plant()
        days_work.create()
        systems.create()
        requisitions.create(logins.create()["officer"])
    _stamp().write_text(json.dumps({"recipe": recipe, "contents": _contents()}), encoding="utf-8")


def _stamp() -> Path:
    return settings.DATA_FOLDER / "built.json"


def _recipe() -> str:
    """What a build depends on: the day, the generator and the schema."""
    here = Path(__file__).parent
    digest = hashlib.sha256(f"{clock.today()} {settings.TIME_ZONE}".encode())
    for path in sorted([*here.glob("*.py"), *here.parent.glob("*/migrations/*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _contents() -> dict[str, int | list[str]]:
    """Any work adds a row, if only to the change log, or sets a password. Signing in does neither.

    In SQL, because the database may be older than the models.
    """
    found: dict[str, int | list[str]] = {}
    with connection.cursor() as cursor:
        cursor.execute("SELECT password FROM units_user ORDER BY id")
        found["passwords"] = [row[0] for row in cursor.fetchall()]
        for table in connection.introspection.table_names(cursor):
            if not table.startswith(("django_", "auth_", "axes_", "search_")):
                cursor.execute(f"SELECT COUNT(*) FROM {connection.ops.quote_name(table)}")
                if count := cursor.fetchone()[0]:
                    found[table] = count
    return found
