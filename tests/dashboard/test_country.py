"""Above the regions a dashboard is joined from kept parts. It must read exactly as one worked out from scratch."""

import re
import shutil
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.conf import settings
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from apps.analysis import warm_up
from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import regions
from apps.analysis.engine.kits import Forecasts, kept_forecast
from apps.core import clock
from apps.dashboard.digest import Digest
from apps.equipment.models import Asset, EquipmentType, Part, Placement, ServicePlan, TypePart
from apps.failures import logbook
from apps.failures.models import PartUse, Record
from apps.maintenance.due import due_list
from apps.maintenance.kept_due_list import Today
from apps.maintenance.standing import Status
from apps.orders import requisitions, workflow
from apps.orders.models import Item, NormDecision
from apps.spares import ledger
from apps.spares.models import Kit, KitLine
from apps.stamps import store, tidying
from apps.units.branch import Branch
from apps.units.models import Emergency, Unit
from tests import make

REGION_SIZE = 4


def ago(days, hour=8):
    return f"{clock.today() - timedelta(days=days)} {hour:02}:00"


def fail(asset, days, hours=5, **fields):
    return make.record(asset, ago(days, 1), ago(days, 1 + hours), **fields)


@pytest.fixture
def time(monkeypatch):
    """It stands still, so that two pages count the same hours. `time.now` can be moved."""
    stopped = SimpleNamespace(now=clock.day_start(clock.today()) + timedelta(hours=12))
    monkeypatch.setattr(timezone, "now", lambda: stopped.now)
    return stopped


@pytest.fixture
def land(db, time, owner, client, monkeypatch):
    """Two regions under a country that has a warehouse and an asset of its own."""
    monkeypatch.setattr(regions, "MAX_UNITS", REGION_SIZE)
    monkeypatch.setattr("apps.units.branch.REGION_UNITS", REGION_SIZE)
    # The earlier year is logged only in part. Its kept figures must show on the page all the same, to be checked.
    monkeypatch.setattr("apps.dashboard.comparing.REPRESENTATIVE", 0)
    # The dashboard then lists every finding, so one page shows all that the page of findings would.
    monkeypatch.setattr("apps.dashboard.attention.SHORT_LIST", 200)
    top = make.unit("UA", log_start=ago(1500)[:10], readiness_target=0.999)
    north, south = make.unit("N", top), make.unit("S", top, log_start=ago(700)[:10])
    stations = [make.unit(f"{region.code}{number}", region) for region in (north, south) for number in range(2)]
    tankers = [make.asset(station, number=f"T-{station.code}") for station in stations]
    lines = [make.line(station, norm=2, on_hand=number) for number, station in enumerate(stations)]
    for number, tanker in enumerate(tankers):
        # The last one falls silent.
        for days in range(30 + 400 * (number == 3), 1400, 140 - 15 * number):
            fail(tanker, days, 2 + number, parts={"Seal": 1}, of=f"Pump {number % 2}")
    make.move(tankers[0], ago(200), stations[2])
    make.record(tankers[1], ago(40), is_open=True, awaiting_parts=True)
    boats = [make.asset(unit, "Boat", number=f"B-{unit.code}") for unit in (stations[0], stations[3], top)]
    fail(boats[0], 100, 20, parts={"Oar": 2})
    make.line(top, "Oar", norm=1, on_hand=1, store="warehouse")
    make.line(top, "Seal", norm=9, on_hand=20, store="warehouse")
    plan = ServicePlan.objects.create(type=tankers[0].type, name="Service", every_days=90, every_km=500)
    for tanker, days in zip(tankers[1:3], (300, 20), strict=True):
        fail(tanker, days, kind="maintenance", plan=plan, odometer_km=100)
    client.force_login(owner)
    return SimpleNamespace(**locals())


def read(land, query="", names=("unit",)):
    pages = [land.client.get(reverse(name, args=[land.top.pk]) + query).text for name in names]
    return re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", "".join(pages))


def from_scratch(land, query="", names=("unit",), reading=read):
    """As one analysis of the whole country, with nothing kept. Its kits still learn only from their own region."""
    real = Forecasts.stores

    def by_region(self):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(regions, "MAX_UNITS", REGION_SIZE)
            return real(Forecasts(Scope(self._scope.unit), self._history, *self._load))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "MAX_UNITS", 100)
        patch.setattr(Forecasts, "stores", by_region)
        # It starts empty, and only saves working one forecast out twice.
        patch.setattr(store, "get", (made_now := {}).get)
        patch.setattr(store, "put", made_now.__setitem__)
        return reading(land, query, names)


@pytest.fixture
def digested(monkeypatch):
    """The codes of the units whose digests were worked out."""
    codes, real = [], Digest.of.__func__

    def of(cls, analysis, type_id):
        codes.append(analysis.unit.code)
        return real(cls, analysis, type_id)

    of.__qualname__ = real.__qualname__
    monkeypatch.setattr(Digest, "of", classmethod(of))
    return codes


def test_every_question_reads_as_from_scratch(land):
    for query in (
        "",
        "?load=emergency",
        f"?type={land.boats[0].type_id}",
        f"?on={ago(35)[:10]}",
        f"?from={ago(300)[:10]}",
    ):
        assert read(land, query) == from_scratch(land, query), query
    page = read(land, names=["attention"])
    assert page == from_scratch(land, names=["attention"])
    page += read(land)
    for said in (
        "Units that cannot turn out: 1 of 5.",
        "has logged nothing since",
        "out of action for 40 days",
        "overdue for maintenance",
        "too little history",
    ):
        assert said in page


def what_if_and_turnout(land, query, _names):
    what_if, turnout = (reverse(name, args=[land.top.pk]) + query for name in ("what_if", "turnout"))
    comparison = land.client.get(what_if).context["comparison"]
    files = [b"".join(land.client.get(f"{url}&format=csv").streaming_content).decode() for url in (what_if, turnout)]
    return comparison.answer, comparison.rows, comparison.chart.rows, comparison.emergency.standing, *files


def test_what_if_and_turnout_equal_the_direct_analysis_and_lead_down(land):
    make.unit("E", land.top)
    Part.objects.filter(name="Seal").update(name="=Seal")
    for query in (f"?type={land.tankers[0].type_id}", "?"):
        joined = what_if_and_turnout(land, query, None)
        assert joined == from_scratch(land, query, reading=what_if_and_turnout)
    page = land.client.get(reverse("what_if", args=[land.top.pk])).context
    flips, both = list(page["comparison"].flips), page["comparison"].both
    assert len(flips) == len(joined[-2].splitlines()) - 1 > 2
    assert page["comparison"].flips[1:3] == flips[1:3]
    assert ",'=Seal," in joined[-2]
    assert sum(row.changed for row, _url in page["parts"]) == len(flips)
    for row, url in page["regions"]:
        if not row.alone:
            own = land.client.get(url).context["comparison"]
            assert (row.changed, row.orders) == (len(own.flips), tuple(side.counts.orders for side in own.both))
    assert sum(row.changed for row, _url in page["regions"]) == len(flips)
    assert [side.counts.recommended for side in both] == [
        sum(each.recommended or 0 for each in side.lines if each.is_advised) for side in both
    ]
    regions = land.client.get(reverse("turnout", args=[land.top.pk])).context["overview"].by_region
    assert [(unit.code, len(each.short), len(each.judged)) for unit, each, _share in regions] == [
        ("N", 1, 2),
        ("S", 0, 2),
    ]


@pytest.mark.each_database
def test_no_way_of_writing_leaves_a_figure_stale(land):
    records, old = Record.objects.filter(asset=land.tankers[2]), make.at(ago(800))
    writes = [
        lambda: logbook.save(Record(asset=land.tankers[2], started=clock.now(), is_open=True), None, {}),
        lambda: records.filter(kind="failure", started__lt=make.at(ago(500))).update(voided=True),
        lambda: Record.objects.filter(asset=land.tankers[1], started__lt=old).update(kind="defect"),
        lambda: PartUse.objects.filter(record__asset=land.tankers[1]).update(quantity=3),
        lambda: PartUse.objects.filter(record__asset=land.tankers[0]).delete(),
        # The south borrows the boats' figures from the north.
        lambda: fail(land.boats[0], 50, 22),
        lambda: ledger.count_many([(land.lines[2], Decimal(30))], None),
        lambda: KitLine.objects.filter(pk=land.lines[2].pk).update(norm=40),
        lambda: Kit.objects.filter(unit=land.stations[1]).update(level="local"),
        lambda: make.reading(land.tankers[2], ago(1), odometer_km=900),
        lambda: make.move(land.tankers[1], ago(90), land.stations[3]),
        lambda: Placement.objects.filter(asset=land.tankers[0]).exclude(since=None).delete(),
        lambda: Asset.objects.filter(pk=land.tankers[2].pk).update(in_service_from=make.day(ago(400)[:10])),
        lambda: Emergency.objects.create(unit=land.south, name="Flood", first_day=make.day(ago(600)[:10])),
        lambda: EquipmentType.objects.update(load_factor=3),
        lambda: TypePart.objects.create(type=land.boats[0].type, part=land.lines[0].part),
        lambda: Part.objects.filter(name="Seal").update(name="Gasket"),
        lambda: ServicePlan.objects.update(retired=True),
        lambda: Unit.objects.filter(pk=land.stations[1].pk).update(parent=land.south),
    ]
    before = read(land)
    for number, write in enumerate(writes):
        write()
        if number % 2:
            tidying.merge_stamps()
        after = read(land)
        assert after == from_scratch(land), number
        today = Today(land.top, Branch(land.top).names)
        assert today.unpack(today.having(Status)) == due_list(land.top), number
        assert after != before, f"write {number} changed nothing, so it tests nothing"
        before = after


@pytest.mark.each_database
def test_orders_decisions_and_upper_warehouses_leave_no_instruction_stale(land, owner):
    short, giver = land.lines[1], land.lines[2]
    order = requisitions.draft(land.top, [requisitions.Wanted(short.pk, 1)], owner, None)
    decided = {"user": owner, "old_norm": 2, "new_norm": 2, "sufficiency_after": 0.5, "inputs": {"plan": {}}}
    upper = KitLine.objects.filter(kit__unit=land.top, part=short.part)
    writes = [
        lambda: workflow.submit(order, owner),
        lambda: Item.objects.update(quantity=2),
        # The south's stock is promised to the north.
        lambda: Item.objects.update(source=giver),
        lambda: workflow.reject(order, owner, "Not this year."),
        lambda: NormDecision.objects.create(unit=land.stations[2], line=land.lines[2], **decided),
        lambda: upper.update(norm=0, delivery_hours=2000),
        lambda: upper.update(delivery_hours=4000),
        lambda: ledger.count_many([(upper.get(), Decimal(0))], None),
        # The north's oars were the country warehouse's to keep.
        lambda: KitLine.objects.filter(part__name="Oar").update(retired=True),
    ]
    before = read(land)
    for number, write in enumerate(writes):
        write()
        after = read(land)
        assert after == from_scratch(land), number
        assert after != before, f"write {number} changed nothing, so it tests nothing"
        before = after


@pytest.mark.each_database
def test_only_the_region_written_to_is_worked_out_again(land, digested):
    warm_up.warm()
    digested.clear()
    fail(land.tankers[2], 1)
    read(land)
    assert digested == ["UA", "S"]


@pytest.mark.each_database
def test_a_write_that_is_rolled_back_is_forgotten(land):
    before = read(land)
    with transaction.atomic():
        fail(land.tankers[2], 1, 20)
        assert read(land) != before
        transaction.set_rollback(True)
    fail(land.tankers[2], 2, 1)
    assert read(land) == from_scratch(land)


def test_hours_lag_by_less_than_an_hour_and_the_page_says_so(land, time):
    ahead = Record(asset=land.tankers[2], started=time.now + timedelta(minutes=3), is_open=True)
    logbook.save(ahead, None, {})
    assert "Under repair in all: 1" in read(land)
    time.now += timedelta(minutes=4)
    page = read(land)
    assert "Under repair in all: 2" in page
    assert "hours are counted up to 12:00" in page
    time.now += timedelta(minutes=61)
    assert read(land) == from_scratch(land)


def test_damaged_or_missing_files_are_worked_out_again(land):
    page, folder = read(land), settings.DATA_FOLDER / "cache"
    for path in filter(Path.is_file, folder.iterdir()):
        content = path.read_bytes()
        path.write_bytes(content[:-200] + bytes(100) + content[-100:])
    assert read(land) == page
    shutil.rmtree(folder)
    folder.touch()
    try:
        assert read(land) == page
    finally:
        folder.unlink()


def test_a_warm_dashboards_queries_do_not_grow_with_the_regions(land):
    def count():
        read(land)
        with CaptureQueriesContext(connection) as captured:
            read(land)
        return len(captured)

    few = count()
    for code in "EW":
        fail(make.asset(make.unit(f"{code}1", make.unit(code, land.top))), 10)
    assert count() == few


@pytest.mark.each_database
def test_todays_failure_leaves_the_regions_forecast_standing(land, monkeypatch):
    made, real = [], kept_forecast.forecast_region
    monkeypatch.setattr(kept_forecast, "forecast_region", lambda *x: made.append(x[0].unit.code) or real(*x))

    def line():
        scope = Scope(land.stations[2])
        return Analysis(scope, Period.chosen(scope)).kits[0]

    before = line()
    logbook.save(
        Record(asset=land.tankers[2], started=clock.now(), is_open=True), None, {land.lines[2].part: Decimal(1)}
    )
    after = line()
    assert (after.forecast, after.position) == (before.forecast, before.position - 1)
    assert made.count("S") == 1
    fail(land.tankers[2], 5, parts={"Seal": 1})
    assert line().forecast.mean > before.forecast.mean
    assert (made.count("S"), made.count("N")) == (2, 1)
