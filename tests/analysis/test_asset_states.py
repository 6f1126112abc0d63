"""The state of each asset, and that its counts are the tally's."""

from collections import Counter

import pytest
from django.urls import reverse

from apps.analysis.engine.readiness.asset_states import DOWN, READY
from apps.units.models import Unit
from tests import make
from tests.analysis.conftest import analyse


def assert_counts_match(analysis):
    counts, tally = Counter(each.state for each in analysis.asset_states), analysis.tally
    assert sum(counts[state] for state in READY) + counts["unknown"] == tally.ready
    assert sum(counts[state] for state in DOWN) == tally.down
    for name in ("awaiting_parts", "servicing", "laid_up"):
        assert counts[name] == getattr(tally, name)


@pytest.fixture
def yard(station):
    names = ("duty", "reserve", "repair", "parts", "service", "stored", "moved")
    assets = {name: make.asset(station, number=name) for name in names}
    make.move(assets["reserve"], "2023-06-01", state="reserve")
    make.move(assets["stored"], "2023-06-01", state="laid_up")
    make.move(assets["moved"], "2023-06-20", make.unit("OTHER", station.parent))
    make.record(assets["duty"], "2023-06-01", kind="defect", is_open=True)
    make.record(assets["stored"], "2023-05-01", is_open=True)
    make.record(assets["repair"], "2023-06-02", "2023-07-01", of="Pump", description="Leak")
    make.record(assets["repair"], "2023-06-01", "2023-07-01", kind="maintenance")
    make.record(assets["parts"], "2023-06-01", "2023-07-01")
    make.record(assets["parts"], "2023-06-05", "2023-07-01", arrived="2023-06-20")
    make.record(assets["service"], "2023-06-10", "2023-06-17", kind="maintenance")
    return station


def test_each_asset_is_as_it_stood_on_the_day(yard):
    analysis = analyse(yard, last="2023-06-15")
    assert [(each.number, each.state, each.since, each.cause) for each in analysis.asset_states] == [
        ("parts", "awaiting_parts", make.at("2023-06-05"), ""),
        ("repair", "under_repair", make.at("2023-06-02"), "Pump: Leak"),
        ("service", "servicing", make.at("2023-06-10"), ""),
        ("duty", "on_duty", None, ""),
        ("moved", "on_duty", None, ""),
        ("reserve", "reserve", make.at("2023-06-01"), ""),
        ("stored", "laid_up", make.at("2023-06-01"), ""),
    ]
    later = {each.number: each.state for each in analyse(yard, last="2023-06-25").asset_states}
    assert (later["parts"], later["service"], "moved" in later) == ("under_repair", "on_duty", False)
    for last in ("2023-05-31", "2023-06-01", "2023-06-15", "2023-06-19", "2023-06-30", "2023-07-01"):
        assert_counts_match(analyse(yard, last=last))
        assert_counts_match(analyse(yard.parent, last=last))


def test_the_regions_counts_are_its_tally(example):
    example("region")
    for unit in Unit.objects.all():
        for last in ("2023-03-15", "2023-12-31"):
            assert_counts_match(analyse(unit, last=last))


def test_a_log_that_hides_repairs_does_not_vouch_for_its_assets(station):
    make.record(make.asset(station, number="silent"), "2023-03-01")
    assert [each.state for each in analyse(station).asset_states] == ["unknown"]
    make.record(make.asset(make.unit("OTHER", station.parent), number="timed"), "2023-03-01", "2023-03-02")
    assert {each.number: each.unconfirmed for each in analyse(station.parent).asset_states} == {
        "silent": True,
        "timed": False,
    }


def test_the_page_lists_the_assets_behind_a_count(yard, owner, client):
    client.force_login(owner)

    def listed(**query):
        page = client.get(reverse("fleet_state", args=[yard.pk]), {"to": "2023-06-15", **query})
        return [each.number for each in page.context["page"]]

    assert listed(show="not_ready") == ["parts", "repair", "service"]
    assert listed(show="down", type=make.equipment_type().pk) == ["parts", "repair"]
    assert listed(show="ready") == ["duty", "moved", "reserve"]
    assert listed(type=make.equipment_type("Ladder").pk) == []
