"""The order and its figures, from stored history."""

import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from scipy import stats

from apps.diagnosis.checklist import checklist_for
from apps.equipment.models import Component
from apps.units.models import Role
from tests import make
from tests.api.caller import Caller
from tests.conftest import person
from tests.diagnosis.conftest import before, fail, open_failure


def suspects(record, user):
    return {step.suspect.component.name: step.suspect for step in checklist_for(record, user).steps}


def page(client, user, record):
    client.force_login(user)
    return client.get(reverse("checking", args=[record.pk])).text


def test_the_papers_example_comes_out_through_the_page(cast, client):
    """186 and 81 failures in 365.5 days make P = 0.400 and 0.200 a day."""
    asset = make.asset(cast.station, since="2023-10-02")
    # Set on the station itself, the start vouches for the quiet half year before the first failure.
    cast.station.log_start = make.day("2020-01-01")
    cast.station.save()
    for name, hours, failures in (("Slow block", 2.3, 186), ("Quick block", 1, 81)):
        make.component(asset.type, name, clock="engine_hours", swap_hours=hours)
        fail(asset, name, failures)
    record = open_failure(asset)
    text = page(client, cast.technician, record)
    assert "Start with “Slow block”" in text
    for figure in (">0.400<", ">0.200<", ">0.615<", ">0.231<", "at once: 0.154", "2.68 h", "D = 365.5"):
        assert figure in text
    answer = Caller(cast.viewer).get(f"records/{record.pk}/checking-order").json()
    assert [item["chance_alone"] for item in answer["items"]] == pytest.approx([0.615, 0.231], abs=5e-4)
    assert answer["expected_hours"] == pytest.approx(2.6846, abs=5e-4)


def test_a_quick_swap_goes_before_a_likelier_cause_and_thin_history_is_said(cast, client, tanker):
    found = suspects(tanker.record, cast.viewer)
    assert list(found) == ["Valve", "Pump", "Engine"]
    assert found["Engine"].probability == pytest.approx(1 - math.exp(-0.5 / 274.5), rel=1e-3)
    assert "Few past failures name these components (7)" in page(client, cast.viewer, tanker.record)


def test_only_failures_of_this_type_before_this_one_count(cast, client, tanker):
    fail(tanker.asset, "Engine", 1, kind="maintenance")
    fail(tanker.asset, "Engine", 1, kind="defect")
    fail(tanker.asset, "Engine", 1, voided=True)
    fail(make.asset(cast.station, "Boat", since="2024-01-01"), "Engine", 1)
    make.record(tanker.asset, before(-3), of="Engine")
    fail(tanker.asset, None, 8)
    evidence = checklist_for(tanker.record, cast.viewer).evidence
    assert (evidence.failures, evidence.unnamed_failures) == (7, 8)
    assert "Most past failures of this type name no component" in page(client, cast.viewer, tanker.record)


def test_history_is_limited_to_what_the_viewer_sees(cast, tanker):
    fail(make.asset(cast.neighbour, since="2024-01-01"), "Engine", 4)
    assert suspects(tanker.record, cast.technician)["Engine"].failures == 0
    assert suspects(tanker.record, person("chief", cast.region, Role.VIEWER))["Engine"].failures == 4


def test_a_unit_that_received_the_failed_asset_reads_its_own_history(cast, client, tanker):
    make.move(tanker.asset, before(-1), cast.neighbour)
    assert [each.failures for each in suspects(tanker.record, cast.outsider).values()] == [0, 0, 0]
    assert cast.station.name not in page(client, cast.outsider, tanker.record)
    assert suspects(tanker.record, cast.technician)["Pump"].failures == 6


def test_without_history_no_chance_is_shown(cast, client):
    asset = make.asset(cast.station)
    record = open_failure(asset)
    assert "This type has no components yet" in page(client, cast.viewer, record)
    make.component(asset.type, "Axle", access="hard")
    make.component(asset.type, "Fuse", access="open")
    text = page(client, cast.viewer, record)
    assert "Start with “Fuse”" in text
    assert "swap time alone" in text
    assert "%" not in text.partition('id="checking"')[2].partition("</section>")[0]
    answer = Caller(cast.viewer).get(f"records/{record.pk}/checking-order").json()
    assert [answer["expected_hours"], *(item["chance"] for item in answer["items"])] == [None, None, None]


def test_a_swap_time_is_typed_else_measured_else_by_access(cast, client, tanker):
    asset = tanker.asset
    fail(asset, "Pump", 3, hours=9)
    fail(asset, "Hose", 2, hours=3)
    make.record(asset, before(30), before(20 - 1 / 24), of="Hose", arrived=before(20))
    make.record(asset, before(60), before(50), of="Hose")
    make.record(asset, before(70), before(70), of="Hose", untimed=True)
    make.component(asset.type, "Axle", access="hard")
    fail(asset, "Axle", 2, hours=1)
    make.component(asset.type, "Horn")
    found = {name: tuple(each.swap[:2]) for name, each in suspects(tanker.record, cast.viewer).items()}
    assert [found[name] for name in ("Pump", "Hose", "Axle", "Horn")] == [
        (2, "typed"),
        (3, "measured"),
        (4, "access"),
        (3, "assumed"),
    ]
    text = page(client, cast.viewer, tanker.record)
    for source in ("typed in", "past repairs (4)", "default for access: hard to reach", "access is not set"):
        assert source in text


def test_an_officer_types_the_swap_time_in_the_catalogue(cast, client, tanker):
    client.force_login(cast.officer)
    url, typed = reverse("component_edit", args=[tanker.pump.pk]), {"name": "Pump", "access": "open"}
    assert "swap_hours" in client.post(url, typed | {"swap_hours": "0"}).context["form"].errors
    client.post(url, typed | {"swap_hours": "0,1"})
    assert next(iter(suspects(tanker.record, cast.viewer))) == "Pump"


def worn_fleet(cast, tanker, per_day):
    """Six belts broke at 90 to 260 days; the tanker's own is 274 days old, and the last asset's 14."""
    meter = "odometer_km" if per_day else "calendar_hours"
    make.component(tanker.asset.type, "Belt", clock=meter, swap_hours=1)
    for days in (90, 130, 170, 200, 230, 260):
        asset = make.asset(cast.station, since="2024-01-01")
        make.record(asset, before(274.5 - days), of="Belt", odometer_km=days * per_day)
        make.reading(asset, before(0.001), odometer_km=274.5 * per_day)
    make.reading(tanker.asset, before(0.001), odometer_km=274.5 * per_day)
    return asset


@pytest.mark.parametrize("km_a_day", [0, 40])
def test_age_raises_a_worn_component_alike_on_any_clock(cast, client, tanker, km_a_day):
    renewed = worn_fleet(cast, tanker, km_a_day)
    broke = [90, 130, 170, 200, 230, 260]
    running = [274.5, *(274.5 - days for days in broke)]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(broke, right=running), floc=0)
    hazard = shape / scale * (274.5 / scale) ** (shape - 1)
    Component.objects.filter(name="Pump").update(swap_hours=1)
    belt = suspects(tanker.record, cast.viewer)["Belt"]
    assert belt.age.factor == pytest.approx(hazard * (sum(broke) + sum(running)) / 6, rel=0.01)
    assert 1 < belt.age.factor < 10
    order = list(suspects(tanker.record, cast.viewer))
    assert order.index("Belt") < order.index("Pump")
    assert "→ a = " in page(client, cast.viewer, tanker.record)
    young = suspects(open_failure(renewed), cast.viewer)
    assert young["Belt"].age.factor == pytest.approx(0.1)
    assert list(young).index("Belt") > list(young).index("Pump")


def test_the_queries_do_not_grow_with_the_fleet(cast, client, tanker):
    def count():
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("checking", args=[tanker.record.pk]), headers={"HX-Request": "true"})
        return len(queries)

    client.force_login(cast.technician)
    count()
    # Both counts follow a write, which renews the kept results, and both have meters to read.
    worn_fleet(cast, tanker, 40)
    few = count()
    for _ in range(30):
        make.record(make.asset(cast.station, since="2024-01-01"), before(100), of="Belt", odometer_km=7000)
    assert count() == few
