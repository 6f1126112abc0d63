"""An alarm needs evidence, and a line is listed when it matters."""

import numpy as np
import pytest
from scipy import stats

from apps.analysis.engine.kits import Action
from apps.analysis.targets import Judge, Standing
from apps.dashboard import attention, headline
from apps.dashboard.board import Board
from apps.dashboard.charts import ranking
from apps.dashboard.charts.grouping import Grouping
from apps.methods.readiness_bounds import FALSE_ALARMS, Outages, is_below
from benchmarks import alarms
from tests import make
from tests.analysis.conftest import analyse

from .test_attention import fail, found


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2021-01-01")


def board(unit):
    return Board(analyse(unit, "2021-01-01"))


def test_with_equal_outages_the_test_is_the_exact_poisson_one():
    counts = np.arange(1, 60)
    # The target allows 20 outages of an hour each.
    expected = stats.poisson.sf(counts - 1, 20) < FALSE_ALARMS / 25
    assert (is_below(380, counts, 1 / counts, 0.95, 25) == expected).all()
    assert 0 < expected.sum() < counts.size


@pytest.mark.parametrize("sigma", [0.1, 1, 2])
@pytest.mark.parametrize("expected", [3, 30, 300])
def test_at_most_one_region_in_ten_has_a_false_alarm(sigma, expected):
    random, regions, stations = np.random.default_rng(1), 200, 25
    station = np.repeat(np.arange(regions * stations), random.poisson(expected, regions * stations))
    outages = Outages.of(station, random.lognormal(-(sigma**2) / 2, sigma, station.size), regions * stations)
    below = is_below(19 * expected, outages.total, outages.spread(outages.total), 0.95, stations)
    assert below.reshape(regions, stations).any(axis=1).mean() <= 0.1


def test_a_simulated_region_names_its_poor_station_and_no_other(db):
    outcome = alarms.judged(alarms.WORLDS[-1], seed=2)
    assert outcome.under_on_the_estimate > 5
    assert (outcome.false_anywhere, outcome.caught[-1]) == (False, True)


def test_one_long_repair_is_a_remark_everywhere_and_many_are_an_alarm(region):
    unlucky, poor = make.unit("Unlucky", region), make.unit("Poor", region)
    make.record(make.asset(unlucky), "2023-01-01", "2023-12-01")
    make.record(unlucky.assets.get(), "2023-12-20", kind="defect")
    fail(make.asset(poor), "2021-01-01", "2023-12-01", 30, days=5)
    assert [sentence.partition(":")[0] for sentence, _action in found(region, "below_target")] == ["Poor"]
    assert [each.sentence.rpartition(": ")[2] for each in attention.remarks(board(region))] == ["Unlucky"]
    rows = ranking.of_units(Grouping(board(region))).rows
    assert [(row.name, row.figure.standing.words) for row in rows] == [
        ("Poor", "target missed"),
        ("Unlucky", "target missed, perhaps by chance"),
    ]
    assert rows[1].figure.value < rows[0].figure.value
    for unit, words in ((poor, "below the target of 0.95"), (unlucky, "below the target of 0.95, perhaps by chance")):
        assert [each.status[1] for each in headline.figures(board(unit)) if each.status] == [words] * 2


def test_a_station_is_judged_among_its_regions_stations_on_its_own_page_too(region):
    fail(make.asset(station := make.unit("ST", region)), "2021-01-01", "2023-12-01", 50, days=4)
    assert len(found(station, "below_target")) == len(found(region, "below_target")) == 1
    for number in range(40):
        make.unit(f"U{number}", region)
    assert found(station, "below_target") == found(region, "below_target") == []


def test_a_modelled_shortfall_from_two_waits_or_from_borrowed_figures_is_no_alarm(region):
    thin, borrowing = make.unit("Thin", region), make.unit("Borrowing", region)
    asset = make.asset(thin)
    fail(asset, "2021-01-01", "2023-12-01", 20)
    fail(asset, "2021-06-01", "2023-12-01", 500, parts={"Gearbox": 1})
    make.line(thin, "Gearbox", norm=0, delivery_hours=3000)
    make.equipment_type("Radio", reference_t0_hours=100, reference_repair_hours=25)
    for _number in range(30):
        make.asset(borrowing, "Radio")
    for unit in (thin, borrowing):
        analysis = analyse(unit, "2021-01-01")
        assert analysis.readiness.whole.modelled < 0.85
        assert Judge.of(analysis).modelled(analysis.readiness.whole, 0.95) == Standing.UNDER


def test_an_order_is_listed_if_it_can_stop_equipment_or_is_likely_to_run_out(region):
    asset = make.asset(region)
    for name, kind, on_hand in (("Shaft", "failure", 15), ("Lamp", "defect", 15), ("Wiper", "defect", 2)):
        fail(asset, "2021-01-01", "2023-12-31", 30, parts={name: 1}, kind=kind)
        make.line(region, name, norm=25, on_hand=on_hand)
    told = {each.line.part: each for each in board(region).analysis.kits}
    assert {(each.action, each.at_risk) for each in told.values()} == {(Action.ORDER, True)}
    listed = found(region, "kit")
    assert [sentence.split("“")[1][:5] for sentence, _action in listed] == ["Shaft", "Wiper"]
    assert listed[0][1] == f"Order {told['Shaft'].instruction.order} now"
    [remark] = attention.remarks(board(region))
    assert remark.sentence.startswith("1 line to order carries little risk")
    assert remark.url.endswith("show=order")
