"""When a line is topped up matters: to what it must order now, and to what its warehouse must hold."""

from datetime import timedelta

import pytest

from apps.analysis.engine import Analysis, Period, Scope
from apps.core import clock
from apps.planning.plan import Goal, SparesPlan
from tests import make


def ahead(days):
    return clock.today() + timedelta(days=days)


@pytest.fixture
def region(db):
    """Five stations, each using six seals a year."""
    region = make.unit("REG", log_start=str(ahead(-1095)))
    for code in "ABCDE":
        asset = make.asset(make.unit(code, region))
        for day in range(20, 1090, 60):
            make.record(asset, f"{ahead(-day)} 08:00", f"{ahead(-day)} 18:00", {"Seal": 1})
    return region


def analysis(unit):
    scope = Scope(unit)
    return Analysis(scope, Period.chosen(scope))


def told(line):
    return next(each for each in analysis(line.kit.unit).line_results if each.line.id == line.pk)


def test_an_order_only_bridges_the_time_to_a_top_up_that_is_near(region):
    line = make.line(region.children.first(), norm=11, on_hand=1, next_replenishment=ahead(60))
    assert (told(line).action, told(line).instruction.quantity) == ("order", 2)


@pytest.mark.parametrize(("days_later", "action"), [(5, "lower"), (180, "raise")])
def test_a_warehouse_holds_the_top_ups_that_come_between_its_own(region, days_later, action):
    for station in region.children.all():
        make.line(station, norm=11, on_hand=11, next_replenishment=ahead(10 + days_later))
    result = told(make.line(region, store="warehouse", norm=25, on_hand=25, next_replenishment=ahead(10)))
    assert result.action == action
    assert result.recommended <= 3 if action == "lower" else result.recommended > 30


def test_a_warehouse_is_not_cut_while_its_kits_norms_are_too_small(region):
    for station in region.children.all():
        make.line(station, norm=1, on_hand=1)
    result = told(make.line(region, store="warehouse", norm=25, on_hand=25))
    assert (result.recommended <= 3, result.action) == (True, "none")


def test_an_ample_budget_insures_a_never_used_part_at_the_warehouse_alone(region):
    for station in region.children.all():
        make.line(station, "Engine", norm=0, on_hand=0, price=1000)
    warehouse = make.line(region, "Engine", store="warehouse", norm=0, on_hand=0, price=1000, delivery_hours=1440)
    assert [each.line_id for each in SparesPlan(analysis(region), Goal(budget=9000)).wanted] == [warehouse.pk]
    assert SparesPlan(analysis(region), Goal(recommended=True)).wanted == []
