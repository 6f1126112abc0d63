from datetime import timedelta
from decimal import Decimal

from django.urls import reverse

from apps.analysis.engine.facts import regions
from apps.core import clock
from apps.orders.models import Requisition
from apps.orders.supply_times import SupplyTimes
from apps.spares import ledger
from apps.units.models import Change
from tests import make
from tests.orders.ordering import approved, deliver


def ago(hours):
    return clock.now() - timedelta(hours=hours)


def wait(asset, hours, parts=("Seal",), **fields):
    made = make.record(asset, str(clock.today() - timedelta(days=200)), parts=dict.fromkeys(parts, 1), **fields)
    if hours is not None:
        made.parts_arrived = made.started + timedelta(hours=hours)
        made.save()


def measured(unit, line, setting):
    return next(each for each in SupplyTimes(unit)[1:] if (each.subject, each.setting) == (line, setting))


def test_delivery_time_is_the_mean_wait_of_repairs_that_waited(cast):
    asset, line = make.asset(cast.station), make.line(cast.station)
    for hours in (10, 20, 30, 40, 0, None):
        wait(asset, hours)
    wait(asset, 999, voided=True)
    wait(asset, 999, kind="maintenance")
    wait(asset, 110, ["Seal", "Hose"])
    few = measured(cast.station, line, "delivery_hours")
    assert (few.sample.count, few.value, few.obstacle) == (4, None, "Too few to tell: 5 are needed.")
    assert SupplyTimes(cast.region).of_unit.value == 42
    wait(asset, 50)
    assert measured(cast.station, line, "delivery_hours").value == 30
    wait(asset, None, is_open=True, awaiting_parts=True)
    assert "already longer" in measured(cast.station, line, "delivery_hours").obstacle


def test_a_units_time_leaves_out_what_has_its_own(cast):
    make.line(cast.station, delivery_hours=500)
    wait(make.asset(cast.station), 500)
    wait(make.asset(cast.station), 5, ["Hose"])
    cast.neighbour.delivery_hours = 9
    cast.neighbour.save()
    wait(make.asset(cast.neighbour), 9)
    assert SupplyTimes(cast.region).of_unit.sample[:3] == (1, 0, 5)
    assert SupplyTimes(cast.neighbour).of_unit.sample[:3] == (1, 0, 9)


def test_lots_of_one_replenishment_do_not_shorten_the_period(cast):
    line = make.line(cast.station)
    for days in (400, 395, 300, 290, 200, 100, 99):
        ledger.move(line, "receipt", Decimal(1), None, at=ago(24 * days))
    found = measured(cast.station, line, "period_days")
    assert (found.sample.count, found.value, found.obstacle) == (3, 100, "")


def test_resupply_runs_from_submission_to_the_last_piece(cast):
    line = make.line(cast.station, on_hand=0, resupply_hours=100)
    for days in (8, 9, 10, 11, 12):
        made = approved(cast.station, (line, 2))
        Requisition.objects.filter(pk=made.pk).update(submitted=clock.day_start(clock.today() - timedelta(days + 1)))
        for late in (3, 1):
            deliver(made, 1, day=clock.today() - timedelta(late))
    deliver(approved(cast.station, (line, 2)), 1)
    times = SupplyTimes(cast.station)
    assert (times.purchases.mean, times.purchases.running, times.transfers.mean) == (10, 1, None)
    assert times.purchases.longest_running == 0
    assert measured(cast.station, line, "resupply_hours").value == 240


def test_the_items_of_one_requisition_are_one_measurement(cast):
    made = approved(cast.station, *((make.line(cast.station, name, on_hand=0), 1) for name in "ABCDE"))
    deliver(made, 1, 1, 1, 1, 0)
    assert SupplyTimes(cast.station).purchases.count == 0
    deliver(made, 0, 0, 0, 0, 1)
    purchases = SupplyTimes(cast.station).purchases
    assert (purchases.count, purchases.mean) == (1, None)


def test_only_the_figures_that_were_seen_are_adopted(cast, client):
    asset, line = make.asset(cast.station), make.line(cast.station)
    page, adopt = (reverse(name, args=[cast.station.pk]) for name in ("supply_times", "supply_times_adopt"))
    client.force_login(cast.officer)
    assert "Too few repairs" in client.get(page).text
    for _each in range(5):
        wait(asset, 100)
    seen = client.get(page).context
    wait(asset, 160)
    for stale in ({"all": seen["digest"]}, {"offer": seen["times"].of_unit.token}):
        assert "Check them again" in client.post(adopt, stale, follow=True).text
    assert "Tick the times" in client.post(adopt, follow=True).text
    assert "adopted: 1" in client.post(adopt, {"offer": SupplyTimes(cast.station).of_unit.token}, follow=True).text
    assert Change.objects.filter(user=cast.officer).get().after == {"delivery_hours": 110}
    wait(asset, 180)
    client.post(adopt, {"all": client.get(page).context["digest"]})
    line.refresh_from_db()
    cast.station.refresh_from_db()
    assert line.delivery_hours == cast.station.delivery_hours == 120


def test_a_country_joined_from_its_regions_equals_the_whole(db, owner, client, monkeypatch):
    top = make.unit("UA")
    north, south, _empty = (make.unit(code, top) for code in "NSE")
    units = make.unit("N1", north), make.unit("S1", south), top
    lines = [make.line(units[0], on_hand=0), make.line(units[1], on_hand=0, resupply_hours=50)]
    make.line(top, store="warehouse")
    assets = [make.asset(unit) for unit in units]
    for number, asset in enumerate(assets):
        for hours in range(1, 7 - number):
            wait(asset, hours * 10 + number)
    make.move(assets[0], str(clock.today() - timedelta(days=100)), units[1])
    deliver(approved(top, (lines[0], 1), (lines[1], 1)), 1, 1)

    def figures(most_units):
        monkeypatch.setattr(regions, "MAX_UNITS", most_units)
        times = SupplyTimes(top)
        return times[:], times.purchases, times.digest

    assert figures(100) == (joined := figures(2))
    assert (joined[0][0].sample.count, len(joined[0]), joined[1].count) == (15, 5, 1)
    client.force_login(owner)
    shown = client.get(address := reverse("supply_times", args=[top.pk])).context
    by_region = {each.subject.code: (each.waits.count, each.waits.mean, each.offered) for each in shown["regions"]}
    assert by_region == {"UA": (4, None, 0), "E": (0, None, 0), "N": (6, 35, 1), "S": (5, 31, 1)}
    assert [(each.subject.name, each.waits.count) for each in shown["parts"]] == [("Seal", 15)]
    listed = b"".join(client.get(address + "?format=csv").streaming_content).decode().splitlines()
    assert (len(listed), listed[1].split(",")[-4:]) == (5, ["72", "35", "6", "Adopt 35"])
