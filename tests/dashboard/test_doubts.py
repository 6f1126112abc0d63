"""What the dashboard leaves out, keeps apart or does not compare."""

from decimal import Decimal

import pytest

from apps.dashboard import comparing, headline
from apps.dashboard.board import Board
from apps.dashboard.charts import down_time
from apps.dashboard.charts.grouping import Grouping
from apps.spares import ledger
from apps.spares.models import Movement
from tests import make
from tests.analysis.conftest import analyse

from .test_attention import fail, found


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2021-01-01")


def changes(unit, first="2023-01-01"):
    return {each.key: each.change for each in headline.figures(Board(analyse(unit, first)))}


def obstacles(unit, first="2023-01-01"):
    board = Board(analyse(unit, first))
    return " ".join(comparing.obstacles(board.digest.outline, board.previous))


def count(line, day, pieces):
    ledger.move(line, Movement.Kind.STOCKTAKE, Decimal(pieces), None, at=make.at(day))


def test_a_period_that_was_logged_only_in_part_is_not_compared_with(region):
    fail(make.asset(region), "2021-01-01", "2023-12-31", 20)
    assert "Nothing" not in changes(region)["observed"]
    assert set(changes(region, "2022-01-01").values()) == {"Nothing to compare with"}
    assert obstacles(region, "2022-01-01") == "The log covers the previous period less fully than this one."
    fail(make.asset(make.unit("Late", region, log_start="2022-11-01")), "2022-11-01", "2023-12-31", 20)
    assert set(changes(region).values()) == {"Nothing to compare with"}


@pytest.mark.each_database
@pytest.mark.parametrize(
    ("counted", "norms_known", "at_risk"),
    [
        ("2022-12-30", True, "▲ +1, was 0"),
        ("2021-01-01", True, "Nothing to compare with"),
        ("2023-06-01", False, "Nothing to compare with"),
    ],
)
def test_stock_and_norms_are_compared_only_where_the_ledger_followed_them(region, counted, norms_known, at_risk):
    fail(make.asset(region), "2021-01-05", "2023-12-31", 60, parts={"Seal": 1})
    count(line := make.line(region, norm=30), counted, 30)
    count(line, "2023-12-31", -30)
    shown = changes(region)
    assert shown["at_risk"] == at_risk
    assert ("Nothing" not in shown["modelled"]) == ("norms" not in obstacles(region)) == norms_known


def test_a_forgotten_repair_is_a_doubt_and_no_long_repair(region, client, owner):
    asset = make.asset(region, number="FORGOTTEN")
    make.record(asset, "2021-02-01", is_open=True)
    fail(asset, "2021-03-01", "2023-12-31", 60)
    assert found(region, "long_repair") == found(region, "below_target") == []
    [(sentence, action)] = found(region, "doubt")
    assert "FORGOTTEN" in sentence
    assert action == "Check the log (1)"
    client.force_login(owner)
    page = client.get(region.get_absolute_url(), {"from": "2021-01-01", "to": "2023-12-31"})
    assert "show=set_aside" in page.text
    [doubt] = [finding for topic, finding in page.context["findings"] if topic.key == "doubt"]
    assert "FORGOTTEN" in client.get(doubt.url).text


def test_shelling_is_down_time_apart_and_no_rise_in_failures(region, client, owner):
    fail(make.asset(region), "2021-01-01", "2023-12-31", 110)
    for _number in range(20):
        make.record(make.asset(region), "2023-12-01 00:00", "2023-12-01 09:00", cause="combat")
    board = Board(analyse(region, "2021-01-01"))
    assert found(region, "rising") == []
    # Ten repairs of two hours, and twenty of nine.
    client.force_login(owner)
    page = client.get(region.get_absolute_url(), {"from": "2021-01-01", "to": "2023-12-31"}).text
    assert "combat damage took 180 h of the 200 h of down time" in page
    assert down_time.chart(Grouping(board)).rows[0][-3:-1] == ["200", "180"]
