"""A database or backup from any release opens whole in this one."""

import json
from pathlib import Path

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.test import Client
from django.urls import reverse

from apps.core.commands import prepare_database
from apps.failures.models import Record
from apps.operations.backups import archive, loading
from apps.orders.models import NormDecision, Requisition
from apps.spares.models import KitLine
from apps.systems.models import System
from apps.units.models import SecondFactor, Unit, User
from tests.releases import reading
from tests.releases.conftest import run, unpack
from tests.releases.sample import PASSWORD, SECRET_KEY

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def stored(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


def assert_whole(release):
    """A migration that changes stored values on purpose restates them here; the sample itself is never edited."""
    now = {(model, pk): fields for model, pk, fields in reading.values()}
    lines = (release / "values.jsonl").read_bytes().splitlines()
    assert len(lines) > 100
    for model, pk, fields in map(json.loads, lines):
        assert {name: now[model, pk][name] for name in fields} == fields, (model, pk)
    assert reading.figures() == pytest.approx(stored(release, "figures.json"))
    assert loading.unbalanced_lines() == []
    assert SecondFactor.objects.extra(where=["secret LIKE 'sealed:%%'"]).count() == 1

    owner = User.objects.get(username="owner")
    assert owner.check_password(PASSWORD)
    (client := Client()).force_login(owner)
    pages = [reverse(name, args=[Unit.objects.get(code="REG").pk]) for name in ("unit", "kits", "records", "ledger")]
    details = {"record": Record, "line": KitLine, "requisition": Requisition, "norm_decision": NormDecision}
    pages += [reverse(name, args=[model.objects.earliest("pk").pk]) for name, model in details.items()]
    pages.append(reverse("system", args=System.objects.values_list("unit", "pk").get()))
    for page in pages:
        assert client.get(page).status_code == 200, page


@pytest.fixture(autouse=True)
def _the_samples_key_and_password_hasher(settings):
    settings.SECRET_KEY = SECRET_KEY
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]


@each_release
def test_its_database_opens(installation, release):
    with installation("sqlite") as folder:
        unpack(release, folder)
        prepare_database()
        assert_whole(release)


@each_release
def test_its_backup_opens(installation, vendor, release):
    with installation(vendor) as folder:
        assert "kept in" not in run("restore", release / "backup.zip")
        assert not (folder / "backups").exists()
        assert_whole(release)


@each_release
def test_its_migrations_are_as_they_were(release):
    assert stored(release, "migrations.json").items() <= reading.migration_digests().items()


def test_an_upgrade_is_backed_up_first_and_that_older_backup_restores(installation, vendor, capsys):
    with installation("sqlite") as folder:
        state = MigrationExecutor(connection).migrate([("units", "0001_initial")])
        state.apps.get_model("units", "User").objects.create(username="ОКСАНА", password="!")
        (blocked := folder / "backups").write_text("")
        with pytest.raises(CommandError, match="backups"):
            prepare_database()
        assert "spares_kit" not in connection.introspection.table_names()
        blocked.unlink()
        prepare_database()
        upgraded = list(User.objects.values())
        prepare_database()
        (file,) = (folder / "backups").iterdir()
    assert str(file) in capsys.readouterr().err
    with archive.opened(file) as backup:
        assert ("units", "0002_people_are_tracked") not in backup.migrations
    with installation(vendor):
        run("restore", file)
        assert list(User.objects.values()) == upgraded
        assert User.objects.get().key == "оксана"  # filled by a later migration


def test_newer_data_is_refused_but_can_be_backed_up_and_replaced(used):
    run("backup", used / "ours.zip")
    MigrationExecutor(connection).recorder.record_applied("spares", "9999_later")
    connection.cursor().execute("CREATE TABLE spares_later AS SELECT 7 AS number")
    with pytest.raises(CommandError, match=r"newer version.*spares\.9999_later"):
        prepare_database()
    run("restore", used / "ours.zip")
    prepare_database()
    assert "spares_later" not in connection.introspection.table_names()
    (kept,) = (used / "backups").iterdir()
    with archive.opened(kept) as backup:
        assert [list(backup.rows(table)) for table in backup.tables if table.name == "spares_later"] == [[[7]]]
    with pytest.raises(CommandError, match="newer version"):
        run("restore", kept)
