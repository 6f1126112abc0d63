"""When a kept result is worked out again, and what it may read."""

import os
import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection

from apps.core import clock
from apps.equipment.models import Loan, Reading
from apps.failures.models import Record
from apps.spares.models import KitLine
from apps.stamps import locks, store, tidying, triggers
from apps.stamps.kept import Kept, read_once
from apps.units.models import Unit, User
from tests import make, unwatched

pytestmark = pytest.mark.usefixtures("empty_store")


@pytest.fixture
def assets(db):
    return [make.asset(make.unit(code)) for code in "AB"]


@pytest.fixture
def ids(assets):
    return [asset.unit_id for asset in assets]


def fail(asset, day="2024-03-01"):
    make.record(asset, f"{day} 08:00", f"{day} 09:00")


def test_only_the_units_written_to_are_redone_until_something_common_changes(assets, ids):
    def ask(given=1, meters=True):
        asked = []
        Kept(ids).by_unit(("test",), ids, lambda *x: asked.append(x) or "earlier", given, meters)
        return asked

    assert (ask(), ask()) == ([(None, ids)], [])
    fail(assets[1])
    assert (ask(), ask()) == ([("earlier", ids[1:])], [])
    make.reading(assets[0], "2024-04-01", odometer_km=5)
    assert ask() == [("earlier", ids[:1])]
    Loan.objects.create(placement=assets[1].placements.get())
    assert ask() == [("earlier", ids[1:])]
    assert ask(given=2, meters=False) == [(None, ids)]
    make.reading(assets[0], "2024-05-01", odometer_km=9)
    assert ask(given=2, meters=False) == []
    Unit.objects.update(readiness_target=0.5)
    assert ask(given=2, meters=False) == [(None, ids)]


def test_a_request_reads_stamps_once_and_forgets_those_that_it_finds_outdated(assets, ids, django_assert_num_queries):
    midnight = clock.seconds(clock.day_start(clock.today()))
    with read_once():
        with django_assert_num_queries(1):
            first = Kept(ids).state(ids)
            Kept(ids[:1]), Kept(ids, midnight), Kept(())
        fail(assets[0])
        assert Kept(ids).state(ids) == first
        Kept(ids, midnight - clock.DAY)
        assert Kept(ids).state(ids) != first


@pytest.mark.each_database
def test_old_stamps_are_merged_and_no_write_is_forgotten(assets, ids):
    long_ago = clock.seconds(make.at("2024-03-01 08:00"))
    with connection.cursor() as cursor:
        # Tests that commit leave their stamps behind.
        cursor.execute("DELETE FROM stamps WHERE since BETWEEN %s AND %s", [long_ago - 2**23, long_ago + 1800])
        for since in (long_ago, long_ago + 900, long_ago + 1800):
            cursor.execute("INSERT INTO stamps VALUES (%s, %s, 7)", [ids[0], since])
        fail(assets[0], clock.today() - timedelta(days=1))
        moments = (clock.FAR_AHEAD + 1, long_ago + 1801, clock.seconds(clock.now()) - 5 * clock.DAY)
        before = [Kept(ids, moment).state(ids) for moment in moments]
        tidying.merge_stamps()
        assert [Kept(ids, moment).state(ids) for moment in moments] == before
        cursor.execute("SELECT stamp FROM stamps WHERE since BETWEEN %s AND %s", [long_ago - 2**23, long_ago + 1800])
        assert cursor.fetchall() == [(21,)]


def test_two_who_want_one_result_work_it_out_once(ids, monkeypatch):
    kept, answers, refused, take = Kept(ids), [], threading.Event(), locks.take
    monkeypatch.setattr(locks, "take", lambda file: take(file) or refused.set())
    second = threading.Thread(target=lambda: answers.append(kept.result(("test",), ids, lambda: "second")))

    def first():
        second.start()
        assert refused.wait(30)
        return "first"

    answers.append(kept.result(("test",), ids, first))
    second.join(30)
    assert answers == ["first", "first"]


@pytest.mark.one_database
def test_the_suite_notices_a_read_that_nothing_would_make_stale(ids, monkeypatch):
    if connection.vendor != "sqlite":
        pytest.skip("only SQLite names the columns that a query reads")

    def noticed(work, before=clock.FAR_AHEAD + 1, meters=True):
        Kept(ids, before).result(("test",), ids, work, given=object(), meters=meters)
        return {said.partition(") ")[2] for said in unwatched.take()}

    def column(model, name):
        return lambda: list(model.objects.order_by().values_list(name))

    assert noticed(column(User, "username")) == {"reads units_user.username"}
    assert noticed(column(Reading, "odometer_km")) == noticed(column(KitLine, "on_hand")) == set()
    assert noticed(column(Reading, "odometer_km"), meters=False) == {"reads equipment_reading.odometer_km"}
    assert noticed(column(KitLine, "on_hand"), before=0) == {"reads spares_kitline.on_hand"}
    assert noticed(column(KitLine, "version")) == {"reads spares_kitline.version"}
    [said] = noticed(lambda: Kept(ids).result(("inner",), ids, list), meters=False)
    assert said.startswith("uses Result(name='inner', meters=True")
    assert noticed(column(Record, "kind")) == set()
    monkeypatch.setattr(triggers, "WATCHES", tuple(x for x in triggers.WATCHES if x.table != "failures_record"))
    assert noticed(column(Record, "kind")) == {"reads failures_record.kind"}


def test_the_results_unused_for_longest_go_first_and_sooner_on_a_small_disk(empty_store, monkeypatch):
    def left():
        tidying.prune_results()
        return [name for name in ("read", "unread", "new") if store.get((name,))]

    for name, hours in (("read", 3), ("unread", 2), ("new", 0.1)):
        store.put((name,), bytes(1000))
        path = store._path((name,))
        os.utime(path, (path.stat().st_mtime - hours * 3600,) * 2)
    store.get(("read",))
    monkeypatch.setattr(store, "MOST_BYTES", 2500)
    assert left() == ["read", "new"]
    monkeypatch.setattr(store.shutil, "disk_usage", lambda path: SimpleNamespace(free=100))
    assert left() == ["read"]
