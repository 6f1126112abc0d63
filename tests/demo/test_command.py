import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from django.core.management import CommandError, call_command

from tests.demo import without_readings
from tests.operations.driving import QUICK_PYTHON, ROOT, Installation, Visitor, free_port

BUILDING = "Building a fictional region"


@pytest.fixture(scope="module")
def first_start(tmp_path_factory):
    """A demo that somebody has only looked at, beside a real database that it must not use."""
    installation = Installation(tmp_path_factory.mktemp("demo") / "data", variables={"DATABASE_URL": "mysql:///real"})
    with installation.serving("demo") as server:
        server.data = installation.data
        server.page = Visitor(server.address).sign_in("technician", "demo").text
        server.second_start = installation.refusal("demo", "--reset", "--port", free_port())
    return server


@pytest.fixture
def built(first_start, tmp_path):
    """For tests of when it is built again, not of what is built."""
    data = shutil.copytree(first_start.data, tmp_path / "data")
    return Installation(data, (*QUICK_PYTHON, without_readings.__file__), {"PYTHONPATH": str(ROOT)})


def sql(installation, statement):
    with closing(sqlite3.connect(installation.data / "demo" / "hotovnist.sqlite3")) as database, database:
        return database.execute(statement).fetchall()


def make_stale(installation):
    stamp = installation.data / "demo" / "built.json"
    stamp.write_text(json.dumps(json.loads(stamp.read_text()) | {"recipe": "yesterday's"}))


def rebuilds(installation, *arguments):
    with installation.serving("demo", *arguments) as server:
        assert sql(installation, "SELECT COUNT(*) FROM units_user") == [(4,)]
        return BUILDING in server.printed


def test_it_prints_logins_that_work_and_says_it_is_fictional(first_start):
    assert all(word in first_start.printed for word in (BUILDING, "commander", "officer", "technician", "admin"))
    assert first_start.address.startswith("http://127.0.0.1:")
    assert "ДПРЧ-7" in first_start.page
    assert "ДПРЧ-8" not in first_start.page
    assert "fictional" in first_start.page


def test_it_keeps_to_its_own_folder(first_start):
    assert [path.name for path in first_start.data.iterdir()] == ["demo"]


def test_a_running_demo_is_not_rebuilt_by_another(first_start):
    assert "already running" in first_start.second_start


def test_it_is_rebuilt_only_once_stale(built):
    assert not rebuilds(built)
    make_stale(built)
    assert rebuilds(built)


def test_somebodys_work_is_kept_until_a_reset(built):
    rename = (
        "from apps.units import changes; unit = Unit.objects.get(code='ODS'); "
        "unit.name = 'Mine'; changes.save(unit, None)"
    )
    Installation(built.data, variables={"HOTOVNIST_DEMO": "1"}).output("shell", "-c", rename)
    make_stale(built)
    mine = "SELECT code FROM units_unit WHERE name = 'Mine'"
    assert not rebuilds(built)
    assert sql(built, mine) == [("ODS",)]
    assert rebuilds(built, "--reset")
    assert sql(built, mine) == []


def test_a_build_that_did_not_finish_is_done_again(built):
    (built.data / "demo" / "built.json").unlink()
    sql(built, "DELETE FROM units_user")
    assert rebuilds(built)


def test_it_never_builds_into_real_data():
    with pytest.raises(CommandError, match="folder of its own"):
        call_command("demo", "--reset")
