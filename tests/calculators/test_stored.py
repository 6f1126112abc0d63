"""The simulation of what a unit has stored."""

import pytest
from django.urls import reverse

from tests import make
from tests.calculators.conftest import missing, read


@pytest.fixture
def station(client, owner):
    client.force_login(owner)
    return make.unit("ST", log_start="2020-01-01")


def simulate(client, name, unit, subject, **query):
    return client.get(reverse(name, args=[unit.pk, subject.pk]), {"from": "2023-01-01", "to": "2023-12-31"} | query)


def test_it_starts_from_the_fit_the_repairs_and_the_use(client, station):
    asset = make.asset(station, since="2023-01-01")
    pump = make.component(asset.type, clock="engine_hours", mission_length=2, reference_life=9999)
    make.reading(asset, "2023-01-01", engine_hours=0)
    for day, hours in (("2023-02-10", 80), ("2023-04-11", 200), ("2023-07-20", 400)):
        make.record(asset, day, f"{day}T06:00", of="Pump", engine_hours=hours)
    make.record(asset, "2023-09-01", "2023-09-20", of="Engine")
    response = simulate(client, "component_simulation", station, pump)
    life = simulate(client, "life", station, pump)
    fit, given = life.context["wear"].mle, response.context["given"]
    assert (given["shape"], given["scale"]) == pytest.approx((fit.shape, fit.scale), rel=1e-4)
    assert (given["size"], given["mission"], given["repair"]) == (3, 2, 6)
    assert given["use"] == pytest.approx(2, rel=1e-3)
    assert response.context["rows"][3]["given"] == f"{fit.mean_life / (fit.mean_life + 6 * 2 / 24):.4f}"
    assert not missing(read(response), "Simulated, not observed", "fitted to your log")
    assert response.request["PATH_INFO"] in life.text
    changed = read(simulate(client, "component_simulation", station, pump, scale=500))
    assert "fitted to your log" not in changed
    assert "Simulated, not observed" in changed


def test_without_history_it_starts_from_the_catalogue(client, station):
    kind = make.equipment_type(reference_t0_hours=960, reference_repair_hours=40)
    make.asset(station)
    pump = make.component(kind, clock="engine_hours", reference_life=150)
    response = simulate(client, "component_simulation", station, pump)
    assert response.context["given"]["scale"] == pytest.approx(150 / 0.886227, rel=1e-4)
    assert not missing(read(response), "Simulated, not observed", "catalogue’s mean life of 150", "working time")
    whole = simulate(client, "type_simulation", station, kind)
    assert [row["given"] for row in whole.context["rows"]] == ["1.00", "960", "0.9753", "0.9600"]
    assert whole.request["PATH_INFO"] in simulate(client, "type_readiness", station, kind).text
    assert "from the catalogue" in read(client.get(reverse("simulation", args=[station.pk])))


def test_with_neither_it_says_what_to_enter(client, station):
    pump = make.component(make.asset(station).type)
    assert "enter its reference mean life" in read(simulate(client, "component_simulation", station, pump))
    assert "reference time between failures" in read(simulate(client, "type_simulation", station, pump.type))
    assert "entered below" in read(simulate(client, "component_simulation", station, pump, scale=100))
