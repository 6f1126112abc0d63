import errno
import os
import stat
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import connection
from django.test import Client

from apps.operations.backups import archive, tables
from apps.units.models import User
from tests.releases.conftest import another_connection, run

# A field of another kind needs a value in sample.py, to show that it survives both databases.
PROVEN = """Auto BigAuto BigInteger PositiveInteger PositiveSmallInteger Integer SmallInteger PositiveBigInteger
    Boolean Char Text Date DateTime Decimal Float JSON Binary GenericIPAddress OneToOne ForeignKey"""


def test_every_kind_of_field_is_known_to_survive():
    fields = [field for model in apps.get_models() for field in model._meta.local_concrete_fields]
    assert {field.get_internal_type().removesuffix("Field") for field in fields} <= set(PROVEN.split())


def test_it_holds_every_table_of_one_moment_and_no_way_in(used, settings, monkeypatch):
    (client := Client()).force_login(User.objects.get(username="owner"))
    database, batches = connection.settings_dict, tables.batches

    def write():
        other = another_connection(database)
        other.cursor().execute("UPDATE units_user SET full_name = 'written meanwhile'")
        other.close()

    def interrupted(name, columns):
        if name == "spares_kit":
            pool.submit(write).result(timeout=30)
        return batches(name, columns)

    monkeypatch.setattr(tables, "batches", interrupted)
    with ThreadPoolExecutor() as pool:
        run("backup", file := used / "копія")

    with archive.opened(file) as backup:
        saved = {table.name for table in backup.tables}
    models = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    assert saved == models - {"django_session"}
    assert set(connection.introspection.table_names()) - saved <= tables.LEFT_OUT
    with zipfile.ZipFile(file) as content:
        text = "".join(content.read(name).decode() for name in content.namelist())
    assert "Ґудзик" in text
    assert User.objects.filter(full_name="written meanwhile").exists()
    for absent in ("written meanwhile", settings.SECRET_KEY, client.session.session_key):
        assert absent not in text
    assert os.name == "nt" or stat.S_IMODE(file.stat().st_mode) == 0o600


def test_it_overwrites_only_a_backup_when_told_to_and_only_with_a_whole_one(station, tmp_path, monkeypatch):
    run("backup", file := tmp_path / "backup.zip")
    with pytest.raises(CommandError, match="--overwrite"):
        run("backup", file)
    for other in (station / "hotovnist.sqlite3", station):
        with pytest.raises(CommandError, match="is not a backup"):
            run("backup", other, "--overwrite")
    with pytest.raises(CommandError, match="Cannot write"):
        run("backup", tmp_path / "missing" / "backup.zip")
    run("backup", file, "--overwrite")
    whole = file.read_bytes()

    def full(_handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CommandError, match="No space left"):
        run("backup", file, "--overwrite")
    assert file.read_bytes() == whole
    assert list(tmp_path.iterdir()) == [file]


def test_the_wrong_folder_is_not_backed_up_as_an_empty_database(installation, vendor, tmp_path):
    with installation(vendor), pytest.raises(CommandError, match="no database"):
        run("backup", tmp_path / "backup.zip")
    assert not list(tmp_path.iterdir())
