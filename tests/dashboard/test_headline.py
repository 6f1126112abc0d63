"""The figures at the top of the dashboard."""

import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.spares import ledger
from apps.spares.models import Movement
from apps.units import changes
from apps.units.models import Change, Unit
from tests import make
from tests.shared import EXAMPLES

PERIOD = {"from": "2021-01-01", "to": "2023-12-31"}


@pytest.fixture
def figures(client, owner):
    client.force_login(owner)

    def read(unit, **query):
        return {each.key: each for each in client.get(unit.get_absolute_url(), query).context["figures"]}

    return read


@pytest.fixture
def region(command):
    for kind in ("units", "assets", "kits", "records"):
        command("import", EXAMPLES / "region" / f"{kind}.csv")
    return Unit.objects.get(parent=None)


@pytest.fixture
def station(db):
    return make.unit("ST", make.unit("REG", log_start="2020-01-01"))


@pytest.mark.parametrize("load", ["normal", "emergency"])
def test_dashboard_and_unit_pages_give_the_reports_figures(region, figures, client, command, load):
    for unit in Unit.objects.all():
        flags = ["--from", PERIOD["from"], "--to", PERIOD["to"], *["--emergency"] * (load == "emergency")]
        report = json.loads(command("report", unit.code, *flags, "--json"))
        shown = figures(unit, load=load, history="period", **PERIOD)
        for key in ("ready", "observed", "modelled", "awaiting_parts"):
            assert shown[key].value == pytest.approx(report["readiness"][key])
        page = client.get(shown["modelled"].url).text
        assert shown["modelled"].text in page
        assert shown["observed"].text in page
        risky = sum(bool(line["at_risk"]) for line in report["kits"])
        assert shown["at_risk"].value == risky == client.get(shown["at_risk"].url).context["page"].paginator.count


def test_a_parents_counts_are_its_childrens_and_its_own(region, figures):
    for unit in Unit.objects.filter(children__isnull=False, assets=None).distinct():
        for day in ("2022-03-10", "2023-12-31"):
            parent, children = figures(unit, on=day), [figures(child, on=day) for child in unit.children.all()]
            for key in ("ready", "awaiting_parts"):
                assert parent[key].value == sum(child[key].value for child in children)
            assert parent["ready"].value > 0


def test_each_figure_shows_its_change_and_leads_to_its_rows(station, figures, client):
    first, second = make.asset(station), make.asset(station, number="WAITING")
    make.record(first, "2022-05-01", "2022-05-11")
    make.record(second, "2023-12-01", is_open=True, awaiting_parts=True)
    shown = figures(station, **{"from": "2023-01-01", "to": "2023-12-31"})
    assert (shown["ready"].text, shown["ready"].change.verdict) == ("1 of 2", "No change")
    assert shown["awaiting_parts"].change.grounds == "a week earlier: 1"
    # 31 days down of 730, which is 15.5 for each asset.
    assert shown["observed"].text == "0.96"
    assert shown["observed"].hint.startswith(("about 15\u00a0days", "about 16\u00a0days"))
    for key in ("ready", "awaiting_parts"):
        rows = client.get(shown[key].url).text
        assert "WAITING" in rows
        assert f">{first.number}<" not in rows


def test_nobody_is_called_ready_before_the_log_starts(station, figures):
    make.asset(station)
    assert figures(station, on="2019-12-31")["ready"].text == "not enough data"


def test_a_log_without_repair_dates_gives_words_and_no_numbers(station, figures):
    make.record(make.asset(station), "2023-05-01")
    assert {each.value for each in figures(station, **PERIOD).values()} == {None}


def test_a_past_day_has_that_days_stock_and_norm(station, figures, client, owner):
    make.record(make.asset(station), "2022-05-01", "2022-05-02", {"Seal": 1})
    line = make.line(station, norm=9)
    ledger.move(line, Movement.Kind.STOCKTAKE, Decimal(9), None, at=make.at("2023-03-01"))
    ledger.move(line, Movement.Kind.WRITE_OFF, Decimal(-9), None, at=make.at("2023-06-01"))
    line.norm = Decimal(1)
    changes.save(line, owner)
    Change.objects.filter(action="changed").update(at=make.at("2023-06-01"))
    days = ("2023-02-28", "2023-05-31", "2023-06-01")
    assert [figures(station, on=day)["at_risk"].value for day in days] == [None, 0, 1]
    kits = (client.get(reverse("kits", args=[station.pk]), {"on": day}).context["page"][0] for day in days)
    assert [(each.line.norm, each.line.on_hand) for each in kits] == [(9, None), (9, 9), (1, 0)]


def test_the_type_filter_narrows_figures_and_is_kept_in_their_links(station, figures, client):
    pump = make.asset(station, "Pump")
    make.record(make.asset(station), "2023-05-01", "2023-05-02", {"Seal": 1})
    make.record(pump, "2023-06-01", "2023-06-02", {"Cord": 1})
    for name in ("Seal", "Cord"):
        make.line(station, name, on_hand=0)
    shown = figures(station, type=pump.type_id, **PERIOD)
    assert (shown["ready"].text, shown["at_risk"].text) == ("1 of 1", "1 of 1")
    assert [each.line.part for each in client.get(shown["at_risk"].url).context["page"]] == ["Cord"]
    assert client.get(station.get_absolute_url(), {"type": "x"}).status_code == 404


@pytest.mark.parametrize(("name", "pinned"), [("unit", 46), ("attention", 45), ("what_if", 37)])
def test_queries_do_not_grow_with_the_number_of_units(station, client, owner, name, pinned):
    def count_with(units):
        for number in units:
            asset = make.asset(make.unit(f"U{number}", station.parent))
            make.line(asset.unit, on_hand=0)
            make.record(asset, "2020-05-01", "2020-05-02", {"Seal": 1}, of="Pump")
            make.record(asset, "2023-05-01", "2023-05-02", {"Seal": 1}, of="Pump")
            make.record(asset, "2023-06-01", is_open=True)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(reverse(name, args=[station.parent_id]), PERIOD).status_code == 200
        return len(queries)

    client.force_login(owner)
    assert count_with(range(2)) == count_with(range(2, 12)) == pinned
