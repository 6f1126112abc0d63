"""A figure is called better or worse only against a like figure, and only beyond chance."""

import numpy as np
import pytest

from apps.dashboard import headline
from apps.dashboard.board import Board
from apps.methods.readiness_bounds import Outages, shares_differ
from tests import make
from tests.analysis.conftest import analyse


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2021-01-01")


def changes(unit, first="2021-01-01", kind=None):
    board = Board(analyse(unit, first), kind and make.equipment_type(kind).pk)
    return {each.key: each.change for each in headline.figures(board) if each.change}


def monthly(asset, days_by_year):
    for year, days in days_by_year.items():
        for month in range(1, 13):
            make.record(asset, f"{year}-{month:02}-05", f"{year}-{month:02}-{5 + days:02}")
    return asset


def test_head_counts_are_compared_with_a_week_earlier(region):
    waiting, mended, serviced, fresh = (make.asset(region) for _number in range(4))
    make.record(waiting, "2023-12-01", "2023-12-30", arrived="2023-12-27")
    make.record(mended, "2023-12-20", "2023-12-26")
    make.record(serviced, "2023-12-24", is_open=True, kind="maintenance")
    make.record(fresh, "2023-12-29", is_open=True)
    make.record(make.asset(region, "Radio"), "2023-12-29", is_open=True)
    assert changes(region, "2023-12-01", "Tanker") == {
        "ready": ("better", "Better", "not ready a week earlier: 3"),
        "awaiting_parts": ("better", "Better", "a week earlier: 1"),
    }
    assert changes(region, "2023-12-01", "Radio")["ready"] == ("worse", "Worse", "not ready a week earlier: 0")
    assert changes(region, "2023-12-01")["ready"][:2] == ("unchanged", "No change")
    assert changes(region, "2023-12-28") == {}
    make.asset(make.unit("New", region, log_start="2023-12-28"))
    assert changes(region, "2023-12-01") == {}


@pytest.mark.parametrize(("before", "last", "style"), [(1, 4, "worse"), (4, 1, "better"), (4, 5, "unchanged")])
def test_the_last_twelve_months_are_compared_with_the_twelve_before(region, before, last, style):
    monthly(make.asset(region), {2022: before, 2023: last})
    change = changes(region, "2022-01-01")["observed"]
    said = f"about {12 * last}\u00a0days in the last 12 months, about {12 * before}\u00a0days in the 12 before"
    assert (change.style, change.grounds) == (style, said)
    assert "observed" not in changes(region, "2022-07-01")


def test_one_long_repair_is_no_clear_change(region):
    make.record(monthly(make.asset(region), {2022: 1, 2023: 1}), "2023-03-10", "2023-04-01")
    assert changes(region, "2022-01-01")["observed"].style == "unchanged"


def test_a_log_that_began_late_stopped_or_lost_its_durations_is_no_change(region):
    late, stopped, untimed = make.unit("L", region, log_start="2022-09-01"), *(make.unit(x, region) for x in "SU")
    monthly(make.asset(late), {2023: 3})
    monthly(make.asset(stopped), {2022: 3})
    asset = monthly(make.asset(untimed), {2022: 3})
    for month in range(1, 13):
        make.record(asset, f"2023-{month:02}-05")
    assert ["observed" in changes(unit, "2022-01-01") for unit in (late, stopped, untimed, region)] == [False] * 4


@pytest.mark.parametrize("expected", [5, 30, 300])
def test_equal_years_seldom_differ(expected):
    random, pairs = np.random.default_rng(1), 500
    year = np.repeat(np.arange(2 * pairs), random.poisson(expected, 2 * pairs))
    outages = Outages.of(year, random.lognormal(0, 1, year.size), 2 * pairs)
    years = np.column_stack([outages.total, outages.spread(outages.total)]).reshape(pairs, 4)
    assert np.mean([shares_differ(*pair) for pair in years]) <= 0.07
