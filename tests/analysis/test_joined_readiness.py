"""Above the regions, readiness, states and comparisons are joined from kept pieces. They equal the direct analysis."""

import csv
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from django.urls import reverse
from django.utils import timezone

from apps.analysis import text_report
from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.comparison import Holdings
from apps.analysis.engine.facts import regions
from apps.analysis.engine.readiness import AssetStates, Tally, Usage
from apps.core import clock
from apps.documents.reports.daily import daily_state
from apps.documents.reports.readiness import readiness_report
from tests import make


def ago(days, hour=8):
    return f"{clock.today() - timedelta(days=days)} {hour:02}:00"


def analyse(unit, emergency=False):
    return Analysis(scope := Scope(unit), Period.chosen(scope), emergency)


@pytest.fixture
def land(db, monkeypatch):
    """The east is empty. A tanker went south while under repair, and the top holds a boat and a warehouse."""
    noon = clock.day_start(clock.today()) + timedelta(hours=12)
    monkeypatch.setattr(timezone, "now", lambda: noon)
    monkeypatch.setattr(regions, "MAX_UNITS", 3)
    top = make.unit("UA", log_start=ago(800)[:10])
    _east, north, south = (make.unit(code, top) for code in "ENS")
    stations = [make.unit(f"{region.code}{number}", region) for region in (north, south) for number in range(2)]
    tankers = [make.asset(station, number=f"T-{station.code}") for station in stations]
    for number, tanker in enumerate(tankers[:3]):
        make.line(stations[number], norm=1, on_hand=number)
        for days in range(30, 700, 170 - 15 * number):
            fields = {"parts": {"Seal": 1}, "odometer_km": 9000 - 10 * days}
            make.record(tanker, ago(days, 1), ago(days, 3 + number), **fields)
    make.record(tankers[0], ago(25), is_open=True, description="=1+1")
    make.move(tankers[0], ago(20), stations[2])
    make.record(tankers[1], ago(10), is_open=True, awaiting_parts=True)
    make.record(tankers[1], ago(900), ago(899))
    boats = [make.asset(unit, "Boat", number=f"B-{unit.code}") for unit in (stations[0], stations[3], top)]
    make.record(boats[0], ago(100, 1), ago(100, 21), parts={"Oar": 2})
    make.line(top, "Oar", norm=1, on_hand=1, store="warehouse")
    return SimpleNamespace(**locals())


def assert_same(joined, direct, but=()):
    for name in {"unit", *direct.COLUMNS} - set(but):
        np.testing.assert_allclose(getattr(joined, name), getattr(direct, name), rtol=1e-9, atol=1e-15, err_msg=name)


def test_joined_figures_equal_the_direct_analysis(land):
    for emergency in (False, True):
        whole = analyse(land.top, emergency)
        assert_same(whole.figures, whole.readiness)
        # The south borrows the boats' figures from the north.
        make.record(land.boats[0], ago(50 + emergency, 1), ago(50 + emergency, 9))
    whole = analyse(land.top)
    assert_same(whole.figures, whole.readiness)
    assert whole.tally == pytest.approx(Tally.of(whole.rows))
    assert whole.totals[1:] == (8, whole.events.outside_observed_time)
    before = Holdings.of(whole).metered.sum()
    make.reading(land.tankers[0], ago(2), odometer_km=9500)
    whole = analyse(land.top)
    assert_same(Holdings.of(whole), Holdings(whole))
    assert Holdings.of(whole).metered.sum() > before > 0
    direct = AssetStates(whole.events, whole.rows)
    assert whole.asset_states == direct.listed(direct.worst_first)
    assert [(each.number, each.unit.code) for each in whole.asset_states[:2]] == [("T-N1", "N1"), ("T-N0", "S0")]


def test_national_pages_lead_down_and_load_no_record_once_kept(land, client, owner, monkeypatch):
    client.force_login(owner)
    tanker, boat = land.tankers[0].type_id, land.boats[0].type_id

    def get(name, *ids, **query):
        return client.get(reverse(name, args=[land.top.pk, *ids]), query)

    get("readiness"), get("fleet_state"), get("compare_category")
    real = Analysis.events.func
    monkeypatch.setattr(Analysis.events, "func", lambda self: real(self) if self.scope.alone else pytest.fail("Loaded"))
    rows = [(unit.code, group.tally.assets) for unit, group in get("readiness").context["regions"]]
    assert rows == [("N", 2), ("S", 4), ("UA", 1)]
    assert reverse("type_readiness", args=[land.south.pk, tanker]) in get("type_readiness", tanker).text
    assert get("compare_types", type=tanker, other_type=boat).context["pair"].second.failures == 1
    pair = get("compare_units", type=boat, other_unit=land.north.pk).context["pair"]
    assert [(side.assets, side.failures) for side in pair.sides] == [(2, 0), (1, 1)]
    by_unit = get("fleet_state", type=tanker).context["by_unit"]
    assert [(unit.code, tally.ready, counts) for unit, _url, tally, counts in by_unit] == [
        ("N", 0, (1, 1)),
        ("S", 2, (1, 0)),
    ]
    sent = b"".join(get("fleet_state", show="down", format="csv").streaming_content).decode()
    assert [(row[2], row[6]) for row in csv.reader(sent.splitlines())][1:] == [("T-N1", ""), ("T-N0", "'=1+1")]


def test_a_station_borrows_from_the_country_without_analysing_its_region(land, monkeypatch):
    station, read = land.stations[3], []
    assert analyse(station).readiness.whole.borrowed == {"parent": 2}
    make.record(land.tankers[2], ago(0, 1), ago(0, 2))
    monkeypatch.setattr(
        Usage, "of", lambda events, rows, real=Usage.of: read.append(events.fleet) or real(events, rows)
    )
    own = analyse(station).readiness
    assert [fleet.scope.is_narrowed for fleet in read] == [True]
    whole = analyse(land.top).readiness
    assert own.modelled == pytest.approx(whole.modelled[whole.under(station.pk)], rel=1e-12)


def test_national_papers_and_the_command_go_by_region(land):
    def table(document, title):
        found = next(each for each in document.blocks if getattr(each, "name", None) == title)
        return [row.cells for row in found.rows]

    whole, names = analyse(land.top), [unit.name for unit in (land.top, land.north, land.south)]
    daily = daily_state(whole)
    assert [row[:3] for row in table(daily, "By unit")] == [[names[0], 7, 5], [names[1], 2, 1], [names[2], 4, 3]]
    assert [row[:3] for row in table(daily, "Turnout")] == [[names[0], 5, 1], [names[1], 2, 1], [names[2], 2, 0]]
    assert [row[0] for row in table(readiness_report(whole, 24), "By unit")] == names
    assert f"  {land.south.name}\n    Ready 3 of 4;" in text_report.render(whole)
