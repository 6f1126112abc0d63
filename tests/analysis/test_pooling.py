from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse
from pytest import approx

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import regions
from apps.core import clock
from apps.methods import demand
from tests import make
from tests.analysis.conftest import analyse

YEAR = 8760
USES = [0, 1, 9, 2, 12]


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2020-01-01")


def logging_unit(parent, code, *seals, size=1, burst=False, **line):
    """With an asset for each count of jobs: one a month from January, or all in a burst."""
    unit = make.unit(code, parent)
    for count in seals:
        asset = make.asset(unit)
        make.record(asset, "2023-06-01", "2023-06-01", {"Oil": 1}, kind="maintenance")
        for nth in range(1, count + 1):
            day = f"2023-02-{nth:02}" if burst else f"2023-{nth:02}-15"
            make.record(asset, day, day, {"Seal": size})
        make.line(unit, **({"store": "object", "asset": asset} if len(seals) > 1 else {}), **line)
    return unit


def stations(parent, uses=USES, **more):
    return [logging_unit(parent, f"{parent.code}-{index}", count, **more) for index, count in enumerate(uses)]


def advice(unit, viewed_from=None, store=None, **options):
    results = analyse(viewed_from or unit, **options).line_results
    return next(x.forecast for x in results if x.unit == unit and x.line.id and store in (None, x.line.store))


def expected(uses, position, load=1):
    """The mean and variance, from the method alone."""
    used, hours = 1.0 * (np.arange(12) < np.array(uses)[:, None]), np.full((len(uses), 12), YEAR / 12)
    history = demand.History(used, used, used, hours, hours, used.sum(axis=1), np.zeros(len(uses)))
    forecast, _evidence = demand.learn(history, np.full(len(uses), YEAR * load), *[demand.Pools.of_all(len(uses))] * 2)
    return approx([column[position] for column in forecast.moments(YEAR)])


def moments(forecast):
    return [forecast.mean, forecast.variance]


@pytest.mark.parametrize(("emergency", "load"), [(False, 1), (True, 1.4)])
def test_a_line_is_pooled_with_its_region_from_whichever_level(region, emergency, load):
    unit = stations(region)[2]
    found = advice(unit, emergency=emergency)
    assert found == advice(unit, region, emergency=emergency)
    assert (found.basis, found.pooled_kits) == ("pooled", 5)
    assert moments(found) == expected(USES, 2, load)


def test_regions_of_a_large_country_are_pooled_apart(region, monkeypatch):
    monkeypatch.setattr(regions, "MAX_UNITS", 6)
    made = [(stations(make.unit(code, region), uses)[1], uses) for code, uses in (("N", USES), ("S", [9, 3, 7, 8, 11]))]
    for unit, uses in made:
        assert [Scope(each).region.unit.pk for each in (unit, region)] == [unit.parent_id, region.pk]
        assert advice(unit) == advice(unit, region)
        assert moments(advice(unit)) == expected(uses, 1)


def test_a_warehouse_above_the_regions_backs_them_all(region, monkeypatch):
    units = [unit for code in "NS" for unit in stations(make.unit(code, region), norm=0, period_days=90)]
    make.line(region, store="warehouse", norm=0, delivery_hours=1000)
    monkeypatch.setattr(regions, "MAX_UNITS", 6)
    assert advice(region).mean == approx(2 * sum(USES) * 3 / 4, rel=0.25)
    from_station, from_top = analyse(units[4]).readiness.whole, analyse(region).readiness.of_unit(units[4].pk)
    assert from_station.modelled == approx(from_top.modelled) == approx(1 / (1 + 12 * 1072 / YEAR))


def test_warehouses_and_twin_lines_add_nothing_to_the_pool(region):
    units = stations(region)
    before = advice(units[0])
    make.line(region, store="warehouse")
    make.line(units[4], store="warehouse")
    assert advice(units[0]) == before
    whole = advice(region)
    assert (whole.basis, whole.past_pieces) == ("subtree", sum(USES))
    assert 0 < whole.mean < 1


def test_a_warehouse_meets_the_whole_demand_of_stations_that_keep_no_kit(region):
    for code in "ABC":
        asset = make.asset(make.unit(code, region))
        for month in range(1, 13):
            make.record(asset, f"2023-{month:02}-15", parts={"Seal": 1})
    make.line(region, store="warehouse", on_hand=5)
    found = {(x.line.id is None, x.action, x.at_risk) for x in analyse(region).kits}
    assert found == {(False, "order", True), (True, "none", False)}
    assert advice(region).mean == approx(36.5, rel=0.02)


def test_neighbours_are_counted_in_the_sets_of_the_line_that_asks(region):
    stations(region, size=4)
    assert moments(advice(logging_unit(region, "SETS", 3, size=4, set_size=4))) == expected([*USES, 3], 5)


def test_silence_is_not_reliability(region):
    unit = stations(region, [12] * 5)[0]
    before = advice(unit)
    make.asset(make.unit("NO-LOG", region))
    make.record(make.asset(make.unit("NO-PARTS", region)), "2023-02-01", "2023-02-01")
    assert advice(unit) == before
    logging_unit(region, "STOPPED", 28, burst=True)
    assert advice(unit).mean > before.mean


def test_a_quiet_neighbour_among_quiet_ones_still_counts(region):
    unit = stations(region, [1, 0, 0, 0, 0])[0]
    make.asset(make.unit("NO-FAILURES", region))
    assert advice(unit).pooled_kits == 6


@pytest.mark.parametrize("others", [[[3, 9, 0, 1, 12]], [[3, 9, 0], [1, 12]]])
def test_one_or_two_other_units_leave_no_trace_however_many_kits_they_have(region, others):
    unit = logging_unit(region, "OWN", 2, period_days=90)
    alone = advice(unit)
    for index, seals in enumerate(others):
        logging_unit(region, f"N{index}", *seals, size=3)
    assert advice(unit) == alone
    assert (alone.basis, alone.own_weight) == ("too_few", 1)


def test_a_district_cannot_take_its_own_figures_away_to_find_the_one_unit_outside(region):
    unit = stations(make.unit("DISTRICT", region))[0]
    before = advice(unit)
    outsider = logging_unit(region, "OUT", 12, size=5)
    assert advice(unit) == before
    assert (before.pooled_kits, advice(outsider).pooled_kits) == (5, 6)


def test_the_bursts_and_lumps_of_one_neighbour_are_not_shown(region):
    unit = logging_unit(region, "OWN", 0, period_days=90)
    stations(region, [0, 0, 0, 20], burst=True, size=5)
    assert (advice(unit).basis, advice(unit).dispersion, advice(unit).size) == ("pooled", 1, 1)
    for code in "AB":
        logging_unit(region, code, 20, burst=True, size=5)
    assert advice(unit).dispersion > 10
    assert advice(unit).size == approx(5)


def test_todays_use_enters_the_forecast_tomorrow_and_yesterdays_at_once(region):
    unit, today = stations(region)[0], clock.today()

    def now():
        scope = Scope(unit)
        [result] = Analysis(scope, Period.chosen(scope, make.day("2023-01-01"), today)).kits
        return result

    # The log is alive already, or today's record would also show that the neighbours' logs have stopped.
    make.record(unit.assets.get(), str(today - timedelta(days=2)), kind="maintenance")
    before = now()
    make.record(unit.assets.get(), str(today), parts={"Seal": 5})
    assert (now().forecast, now().demand) == (before.forecast, 5)
    make.record(unit.assets.get(), str(today - timedelta(days=1)), parts={"Seal": 1})
    assert now().forecast.mean > before.forecast.mean


def test_page_document_and_report_say_what_the_stock_rests_on(region, client, owner, command, report):
    unit = stations(region)[2]
    period, flags = {"from": "2023-01-01", "to": "2023-12-31"}, ("--from", "2023-01-01", "--to", "2023-12-31")
    [line] = report(unit.code, *flags)["kits"]
    weight, period = line["forecast"]["own_weight"], period | {"history": "period"}
    assert 0.5 < weight < 0.99
    client.force_login(owner)
    for text in (
        client.get(reverse("kit_line", args=[unit.pk, line["id"]]), period).text,
        client.get(reverse("kit_justification", args=[unit.pk]), period | {"line": line["id"]}).text,
        " ".join(command("report", unit.code, *flags).split()),
    ):
        assert f"{weight:.0%}" in text
        assert "neighbour" in text
