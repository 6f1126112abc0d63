"""A real server backs itself up; then backups are killed or hang, and the data folder is lost."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from time import monotonic, sleep
from types import SimpleNamespace

import pytest

from apps.operations.backups import archive
from apps.operations.backups.journal import Journal
from tests.operations.driving import PATIENCE, ROOT, Installation

# The backup's own process, with a folder that stops answering in the middle of the file.
STUCK = """
import sys, threading
from apps.operations.backups import archive, process
def stick(*arguments):
    print("stuck", flush=True)
    threading.Event().wait(120)
archive.Writer.describe = stick
process._NICENESS = 0  # or it waits for every other test that is running
process.main()
"""


def content(installation):
    with closing(sqlite3.connect(installation.data / "hotovnist.sqlite3")) as database:
        return database.execute("SELECT * FROM units_unit ORDER BY id").fetchall()


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder = tmp_path_factory.mktemp("station")
    (stick := folder / "stick").mkdir()
    variables = {"HOTOVNIST_BACKUPS": str(stick), "HOTOVNIST_BACKUP_DELAY_SECONDS": "0"}
    installation = Installation(folder / "data", variables=variables)
    (units := folder / "units.csv").write_text("code,name,parent\nGU,Область,\nST-1,Перша,GU\n", encoding="utf-8")
    installation.output("import", units)
    record = installation.data / "backups.json"
    with installation.serving("serve", "--workers", 2):
        deadline = monotonic() + PATIENCE
        while not record.exists() or not json.loads(record.read_text(encoding="utf-8"))["entries"]:
            assert monotonic() < deadline
            sleep(0.1)
    [backup] = stick.iterdir()
    return SimpleNamespace(installation=installation, backup=backup, journal=record.read_text(encoding="utf-8"))


def stuck_backup(station, patience):
    options = station.installation.options() | {"cwd": ROOT, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    options["env"]["DJANGO_SETTINGS_MODULE"] = "config.settings"
    process = subprocess.Popen([sys.executable, "-c", STUCK, station.backup.parent, str(patience)], **options)
    print(station.journal, file=process.stdin, flush=True)
    return process


def test_a_kill_harms_no_earlier_backup_and_a_hang_is_reported(station):
    stick, before = station.backup.parent, station.backup.read_bytes()
    with stuck_backup(station, PATIENCE) as killed:
        assert killed.stdout.readline() == "stuck\n"
        killed.send_signal(signal.SIGKILL)
    [draft] = set(stick.iterdir()) - {station.backup}
    assert draft.suffix == ".partial"
    with stuck_backup(station, 2) as hung:
        outcome = Journal.from_text(hung.stdout.readlines()[-1])
    assert (outcome.cause, outcome.last_good.path) == ("hung", str(station.backup))
    assert not draft.exists()
    assert (list(stick.glob("*.zip")), station.backup.read_bytes()) == ([station.backup], before)
    with archive.opened(station.backup) as backup:
        assert backup.tables


def test_a_deleted_data_folder_is_restored_from_the_automatic_backup(station):
    before = content(station.installation)
    assert len(before) == 2
    shutil.rmtree(station.installation.data)
    station.installation.output("restore", station.backup)
    assert content(station.installation) == before
