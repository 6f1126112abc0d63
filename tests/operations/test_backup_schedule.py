"""Automatic backups, in this process. test_lost_disk.py has the real server."""

import errno
import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from apps.core import clock
from apps.operations.backups import archive, job, journal, retention, saving, schedule, status, tables, turn
from tests import make


@pytest.fixture
def station(db, settings, tmp_path, monkeypatch):
    (data := tmp_path / "data").mkdir()
    (stick := tmp_path / "stick").mkdir()
    settings.DATA_FOLDER = data
    it = SimpleNamespace(stick=stick, now=make.at("2026-03-02 09:00"), damage="")

    def here(known):
        job.run(known, status.folder())
        return known.as_text()

    def after(**pause):
        it.now += timedelta(**pause)
        schedule.if_due()
        return status.state()

    it.after, it.unit = after, make.unit("ST-1")
    monkeypatch.setenv("HOTOVNIST_BACKUPS", str(stick))
    monkeypatch.setattr(timezone, "now", lambda: it.now)
    monkeypatch.setattr(schedule, "_in_own_process", here)
    monkeypatch.setattr(job, "damage_in", lambda _database: it.damage)
    monkeypatch.setattr(tables, "kept", lambda: ["units_unit"])
    return it


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_one_backup_a_day_and_another_when_the_clock_goes_back(station):
    assert status.state().is_old
    first = station.after()
    assert (first.failure, first.is_old, first.on_data_disk, first.running) == (None, False, True, False)
    assert first.last_good.size == first.last_good.path.stat().st_size
    assert station.after(hours=23).last_good == first.last_good
    assert station.after(hours=1).last_good.made == station.now
    assert station.after(days=-400).last_good.made == station.now
    assert len(files(station.stick)) == 3
    station.now += timedelta(days=2)
    assert status.state().is_old


def entries(days):
    return [journal.Entry(str(day), clock.seconds(clock.day_start(day)), 1, False) for day in days]


def thinned(made):
    kept = []
    for entry in made:
        gone = retention.surplus(kept := [*kept, entry])
        kept = [each for each in kept if each not in gone]
    return {entry.path for entry in kept}


def test_seven_days_five_weeks_and_twelve_months_are_kept():
    days = [date(2025, 1, 1) + timedelta(days=number) for number in range(439)]  # to Sunday 15 March 2026
    assert thinned(entries(days)) == {
        *(f"2026-03-{day:02}" for day in range(9, 16)),
        *("2026-03-02", "2026-02-23", "2026-02-16", "2026-02-09"),
        *(f"2025-{month:02}-01" for month in range(4, 13)),
        *(f"2026-{month:02}-01" for month in range(1, 4)),
    }


@pytest.mark.parametrize("wrong", [date(2001, 1, 1), date(2099, 1, 1)])
def test_a_wrong_clock_counts_as_one_day(wrong):
    made = entries([*(date(2026, 3, day) for day in range(3, 9)), wrong])
    assert thinned(made) == {entry.path for entry in made}


@pytest.mark.one_database
def test_only_its_own_files_are_deleted(station):
    first, second = (station.after(days=1).last_good.path for _ in range(2))
    third = station.after(days=1).last_good.path
    second.write_bytes(b"somebody saved over it")
    shutil.copy(first, first.with_name(first.name.replace("2026", "2020")))
    (station.stick / ".hotovnist-other.partial").write_bytes(b"another's draft")
    before = files(station.stick)
    for _ in range(8):
        station.after(days=1)
    assert not third.exists()
    assert {name: content for name, content in before.items() if name != third.name}.items() <= files(
        station.stick
    ).items()


def test_a_new_database_leaves_the_old_one_s_backups_alone(station):
    for _ in range(3):
        station.after(days=1)
    before = files(station.stick)
    MigrationRecorder.Migration.objects.update(applied=station.now)
    station.unit.delete()
    station.after(days=1)
    assert files(station.stick) == before
    station.unit = make.unit("NEW")
    for _ in range(9):
        station.after(days=1)
    assert before.items() < files(station.stick).items()


@pytest.mark.one_database
def test_a_missing_folder_is_reported_and_never_created(station):
    good = station.after().last_good
    away = station.stick.rename(station.stick.with_name("away"))
    state = station.after(days=1)
    assert f"{station.stick} was not found" in state.failure.cause
    assert (state.last_good, state.integrity.at, station.stick.exists()) == (good, station.now, False)
    away.rename(station.stick)
    assert station.after(minutes=10).failure is None


@pytest.mark.one_database
def test_a_bare_mount_point_is_not_written_to(station, monkeypatch):
    with monkeypatch.context() as mounted:
        mounted.setattr(job, "_disk", lambda path: path)
        assert not station.after().on_data_disk
    station.stick.rename(station.stick.with_name("away"))
    station.stick.mkdir()
    assert "is not connected" in station.after(days=1).failure.cause
    assert files(station.stick) == {}


def no_room(_handle):
    raise OSError(errno.ENOSPC, "No space left on device")


def loses_the_end(handle):
    os.ftruncate(handle, 300)


@pytest.mark.one_database
@pytest.mark.parametrize(("medium", "words"), [(no_room, "no room"), (loses_the_end, "did not read back")])
def test_a_bad_medium_costs_no_earlier_backup(station, monkeypatch, medium, words):
    good = station.after().last_good
    before = files(station.stick)
    monkeypatch.setattr(saving, "sync_file", lambda _path: None)
    monkeypatch.setattr(os, "fsync", medium)
    state = station.after(days=1)
    assert words in state.failure.cause
    assert (state.last_good, files(station.stick)) == (good, before)


@pytest.mark.one_database
def test_a_damaged_database_pushes_no_good_backup_out(station):
    good = [station.after(days=1) for _ in range(3)][-1]
    before = files(station.stick)
    station.damage = "row 1 missing from index"
    state = [station.after(days=1) for _ in range(9)][-1]
    assert (good.integrity.ok, state.integrity.ok, state.last_good) == (True, False, good.last_good)
    assert "damaged" in state.failure.cause
    assert before.items() < files(station.stick).items()
    assert [name.endswith("-suspect.zip") for name in files(station.stick).keys() - before] == [True] * 3


def test_the_check_finds_an_index_that_disagrees_and_a_file_that_is_no_database(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "small.sqlite3")) as database:
        database.executescript("CREATE TABLE t (a); CREATE INDEX i ON t (a); INSERT INTO t VALUES ('pump')")
    assert job.damage_in(str(path)) == ""
    path.write_bytes(path.read_bytes().replace(b"pump", b"dump", 1))
    assert "missing from index" in job.damage_in(str(path))
    path.write_bytes(b"x" * 5000)
    assert "not a database" in job.damage_in(str(path))


@pytest.mark.each_database
def test_of_several_servers_one_does_it(station, settings, tmp_path):
    with ThreadPoolExecutor(1) as other:
        held = turn.taking()
        assert other.submit(held.__enter__).result()
        try:
            state = station.after()
        finally:
            other.submit(held.__exit__, None, None, None).result()
            other.submit(lambda: connection.close()).result()
    assert (state.running, state.last_good) == (True, None)
    good = station.after().last_good
    if connection.vendor == "postgresql":
        (elsewhere := tmp_path / "another machine").mkdir()
        settings.DATA_FOLDER = elsewhere
    assert station.after(hours=1).last_good == good
    with archive.opened(good.path) as backup:
        assert [table.rows for table in backup.tables] == [1]


def test_a_full_data_disk_does_not_fill_the_stick_too(station, monkeypatch):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL keeps the journal itself")
    monkeypatch.setattr(saving, "sync_file", no_room)
    good = station.after().last_good
    assert station.after(hours=1).last_good == good
    assert list(station.stick.iterdir()) == [good.path]


def test_the_demo_makes_none(settings):
    settings.DEMO = True
    assert not schedule.make_now()
