"""Whole installations inside the test's process, beside the suite's own database and never in it."""

import gzip
import io
import shutil
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connections
from django.db.utils import ConnectionHandler
from django.test import override_settings

from apps.core.commands import prepare_database
from apps.operations.backups import restoring
from config import environment

LATEST = max(Path(__file__).parent.glob("*/backup.zip"), key=lambda path: [*map(int, path.parent.name.split("."))])


def run(*arguments):
    call_command(*map(str, arguments), stdout=(out := io.StringIO()))
    return out.getvalue()


def unpack(release, folder):
    (folder / "hotovnist.sqlite3").write_bytes(gzip.decompress((release / "hotovnist.sqlite3.gz").read_bytes()))


def another_connection(database=None):
    return ConnectionHandler({"default": dict(database or connections["default"].settings_dict)})["default"]


@contextmanager
def _installation(vendor, folder, suite, template="template1"):
    name = f"test_{uuid.uuid4().hex}"
    if vendor == "sqlite":
        database = environment.database(folder, demo=True)
    else:
        database = {**suite.settings_dict, "NAME": name}
        with suite._nodb_cursor() as cursor:
            cursor.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    previous = connections["default"]
    connections["default"] = own = another_connection(database)
    try:
        with override_settings(DATA_FOLDER=folder):
            yield folder
    finally:
        own.close()
        connections["default"] = previous
        ContentType.objects.clear_cache()
        if vendor != "sqlite":
            with suite._nodb_cursor() as cursor:
                cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def installation(django_db_blocker, tmp_path_factory, monkeypatch):
    """`with installation(vendor) as folder`: an empty one."""
    monkeypatch.setattr(restoring, "PATIENCE_SECONDS", 0.5)
    suite = connections["default"]
    with django_db_blocker.unblock():
        yield lambda vendor, **how: _installation(vendor, tmp_path_factory.mktemp("installation"), suite, **how)


@pytest.fixture
def vendor():
    """The kind of database that the suite is running on."""
    return connections["default"].vendor


@pytest.fixture(scope="session")
def upgraded_sample(django_db_blocker, tmp_path_factory):
    with django_db_blocker.unblock(), _installation("sqlite", tmp_path_factory.mktemp("upgraded"), None) as folder:
        unpack(LATEST.parent, folder)
        prepare_database()
    return folder / "hotovnist.sqlite3"


@pytest.fixture(scope="session")
def restored_sample(django_db_blocker, tmp_path_factory):
    """The name of a PostgreSQL database to copy."""
    suite, name = connections["default"], f"sample_{uuid.uuid4().hex}"
    with django_db_blocker.unblock(), _installation("postgresql", tmp_path_factory.mktemp("restored"), suite):
        run("restore", LATEST)
        (own := connections["default"]).close()
        with suite._nodb_cursor() as cursor:
            cursor.execute(f"CREATE DATABASE {name} TEMPLATE {own.settings_dict['NAME']}")
    yield name
    with django_db_blocker.unblock(), suite._nodb_cursor() as cursor:
        cursor.execute(f"DROP DATABASE {name}")


@pytest.fixture
def station(installation, upgraded_sample):
    """The latest sample, on SQLite."""
    with installation("sqlite") as folder:
        shutil.copy(upgraded_sample, folder)
        prepare_database()
        yield folder


@pytest.fixture
def used(request, installation, vendor):
    """The latest sample, on the suite's kind of database."""
    if vendor == "sqlite":
        yield request.getfixturevalue("station")
        return
    with installation(vendor, template=request.getfixturevalue("restored_sample")) as folder:
        yield folder
