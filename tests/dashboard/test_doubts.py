"""What the dashboard leaves out or keeps apart."""

import pytest

from apps.dashboard.board import Board
from apps.dashboard.charts import down_time
from apps.dashboard.charts.grouping import Grouping
from tests import make
from tests.analysis.conftest import analyse

from .test_attention import fail, found


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2021-01-01")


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
