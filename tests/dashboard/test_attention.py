from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from apps.dashboard import attention
from apps.dashboard.board import Board
from apps.dashboard.what_if import WhatIf
from apps.equipment.models import ServicePlan
from apps.methods import rates
from apps.units.models import Unit
from tests import make
from tests.analysis.conftest import analyse
from tests.shared import EXAMPLES


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2021-01-01")


def found(unit, topic):
    _total, findings = attention.TOPICS[topic][1](Board(analyse(unit, "2021-01-01")), 10)
    return [(each.sentence.replace("\u00a0", " "), each.action) for each in findings]


def fail(asset, first, last, every, days=0, **fields):
    day = date.fromisoformat(first)
    while day <= date.fromisoformat(last):
        make.record(asset, f"{day} 08:00", f"{day + timedelta(days=days)} 10:00", **fields)
        day += timedelta(days=every)


def test_a_station_that_stops_logging_is_named_and_a_quiet_one_is_not(region):
    fail(make.asset(make.unit("Stopped", region)), "2021-01-01", "2023-06-20", 20)
    fail(make.asset(make.unit("Quiet", region)), "2021-01-01", "2023-06-20", 300)
    fail(make.asset(make.unit("Busy", region)), "2021-01-01", "2023-12-31", 20)
    make.asset(make.unit("Never", region))
    make.asset(make.unit("New", region), since="2023-12-20")
    assert [sentence.partition(", so")[0] for sentence, _action in found(region, "silent")] == [
        "Never has logged nothing since 1 Jan 2021",
        "Stopped has logged nothing since 20 Jun 2023",
    ]


def test_only_a_real_rise_is_reported(region):
    for name, before, after in (("Risen", 200, 20), ("Steady", 30, 30), ("Slightly", 60, 45)):
        asset = make.asset(make.unit(name, region))
        fail(asset, "2021-01-01", "2022-12-31", before)
        fail(asset, "2023-01-01", "2023-12-31", after)
    fail(make.asset(make.unit("Began to log", region)), "2023-01-01", "2023-12-31", 20)
    [(sentence, _action)] = found(region, "rising")
    assert (
        sentence == "Risen: Tanker fails more often. Failures since 1 Jan 2023: 19, where the earlier rate gives 2.0."
    )


def test_the_chance_of_a_rise_is_the_exact_binomial_one():
    before, after = np.array([0, 4, 30, 5]), np.array([3, 19, 12, 0])
    expected = [stats.binomtest(k, k + m, 1 / 3, "greater").pvalue for m, k in zip(before, after, strict=True)]
    assert rates.chance_of_rise(before, 2, after, 1) == pytest.approx(expected)


def test_a_shortfall_says_whether_spares_would_mend_it(region):
    fail(make.asset(make.unit("Slow", region)), "2021-01-01", "2023-12-01", 50, days=10)
    fail(make.asset(make.unit("Bare", region)), "2021-01-01", "2023-12-01", 30, parts={"Seal": 1})
    fail(make.asset(make.unit("Fine", region)), "2021-01-01", "2023-12-01", 200)
    slow, bare = found(region, "below_target")
    assert "Slow: observed Kг is 0.80 against a target of 0.95, which is about 74 days" in slow[0]
    assert "repairs must get shorter" in slow[0]
    assert bare[0].startswith("Bare: its kits give a modelled Kг of 0.9")
    assert bare[1] == "Correct its kits"


def test_spares_are_not_ruled_out_where_the_repair_time_may_hold_the_wait(region):
    fail(make.asset(make.unit("Vague", region)), "2021-01-01", "2023-12-01", 50, days=10, parts={"Seal": 1})
    [(sentence, _action)] = found(region, "below_target")
    assert sentence.endswith("so it cannot tell how much spares would help.")


def test_a_long_repair_is_named_where_the_asset_is_now(region):
    asset = make.asset(make.unit("From", region), number="OLD")
    make.record(asset, "2023-11-01", is_open=True, awaiting_parts=True)
    make.move(asset, "2023-12-01", make.unit("To", region))
    make.record(make.asset(asset.unit), "2023-12-25", is_open=True)
    assert found(region, "long_repair") == [
        ("To: OLD (Tanker) has been out of action for 61 days.", "Get the part that it awaits")
    ]


def test_overdue_maintenance_counts_assets_and_not_plans(region):
    asset = make.asset(region, since="2022-01-01")
    for name in ("ТО-1", "ТО-2"):
        ServicePlan.objects.create(type=asset.type, name=name, every_days=90)
    assert found(region, "maintenance") == [("REG: 1 asset is overdue for maintenance.", "Schedule the work")]


def test_one_kind_of_trouble_does_not_crowd_out_another():
    topics = [attention.Topic(key, key, count, list(range(count))) for key, count in (("a", 20), ("b", 1), ("c", 2))]
    assert "".join(topic.key for topic, _finding in attention.short_list(topics)) == "aaaaabcc"


def test_the_papers_line_flips_in_an_emergency(command):
    for kind in ("units", "assets", "kits", "records"):
        command("import", EXAMPLES / "paper" / f"{kind}.csv")
    comparison = WhatIf(Board(analyse(Unit.objects.get(), "2021-01-01")))
    [(normal, emergency)] = comparison.flips
    assert (normal.verdict, emergency.verdict) == ("keep", "increase")
    assert (normal.recommended, emergency.recommended) == (12, 16)
    # The forecast finds the norm too small under either load, so only the test has news.
    assert comparison.answer.endswith("rejects 1 more.")
    assert "becomes too small" not in comparison.answer
