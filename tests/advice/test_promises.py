"""Small seeded versions of the benchmarks that judge the advice."""

import pytest

from benchmarks import following_orders, forecast, promise, worlds
from tests.shared import SHARED, needs_shared


@pytest.mark.parametrize("rate", [0.03, 0.2, 1.5])
def test_steady_rates_keep_the_promise_with_little_more_stock_than_known_rates_need(rate):
    covered, stock = promise.trial(promise.Scenario(), 25, rate, 100)
    assert covered >= 0.95
    assert stock <= 1.2


@pytest.mark.parametrize("rate", [0.2, 1.5])
@pytest.mark.parametrize("name", list(promise.SCENARIOS)[1:])
def test_a_rise_a_peak_and_a_heavy_user_nearly_keep_it(name, rate):
    assert promise.trial(promise.SCENARIOS[name], 25, rate, 200)[0] >= 0.92


def test_a_line_that_follows_its_orders_lasts(db):
    assert min(following_orders.lasting(period_days=90, periods=12, lines_each=8).values()) >= 0.93


@needs_shared
def test_real_car_parts_are_covered_at_little_loss(db):
    found = forecast.score(list(forecast.car_parts(SHARED / "data")))
    assert found.covered >= 0.94
    assert found.loss <= 0.31


@needs_shared
def test_the_promise_is_kept_on_a_real_log(db):
    assert forecast.score(list(forecast.excavators(SHARED / "data", "MajorSystem"))).covered >= 0.95


@needs_shared
def test_a_budget_is_spent_nearly_as_well_as_with_known_rates(db):
    [verdict] = worlds.judged(1, quarterly=False, goals=worlds.GOALS[:1], years=200)
    assert verdict["cost"] <= 2_000_000
    assert verdict["cost_ratio"] <= 1.25
    assert 0.7 <= worlds.promised_share([verdict]) <= 1.4
