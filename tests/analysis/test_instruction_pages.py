"""One instruction leads, and whatever could seem to contradict it is explained by its real cause."""

import re
from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from apps.analysis.charts import kits as charts
from apps.analysis.engine.kits import Instruction, Reason
from apps.analysis.sentences import differences, forecast, forecast_working, instruction
from apps.core import clock
from tests import make
from tests.analysis.conftest import analyse
from tests.calculators.conftest import missing, read

YEARS = (2021, 2022, 2023)
HISTORY = {"from": "2021-01-01", "to": "2023-12-31", "history": "period"}


def use(asset, months, years=YEARS, name="Seal", quantity=1, **fields):
    for day in (f"{year}-{month:02}-05" for year in years for month in months):
        make.record(asset, day, f"{day} 10:00", {name: quantity}, **fields)


def results(unit):
    return {each.line.part: each for each in analyse(unit, "2021-01-01").kits if each.unit == unit}


def why(result):
    return " ".join(differences.with_the_test(result) + differences.within_the_advice(result))


@pytest.fixture
def page(client, owner):
    client.force_login(owner)
    return lambda name, *ids, **query: read(client.get(reverse(name, args=[x.pk for x in ids]), query))


def test_a_norm_that_the_test_would_lower_while_the_neighbours_use_more(station, page, client):
    make.asset(station)
    for number in range(6):
        use(make.asset(make.unit(f"N{number}", station.parent)), (3, 9))
    line = make.line(station, norm=1, on_hand=0)
    result = results(station)["Seal"]
    assert (result.verdict, result.at_risk) == ("decrease", True)
    said = (f"Order {result.recommended} now", f"Raise the norm to {result.recommended} too")
    row, whole = page("kits", station, **HISTORY), page("kit_line", station, line, **HISTORY)
    assert not missing(row, *said, "follow the advice")
    assert re.search(rf"{said[0]}.*Norm too large[^.]*Sufficiency by the test: \d+%", row)
    assert not missing(whole, *said, "neighbouring kits use more")
    assert whole.index(said[0]) < whole.index("“can decrease”")
    coloured = re.findall(r'class="status \w+">([^<]*)', client.get(reverse("kits", args=[station.pk]), HISTORY).text)
    assert coloured == [said[0]]


def test_each_cause_is_named_only_where_it_is_at_work(station, page):
    truck = make.asset(station)
    use(truck, range(1, 11), name="Filter", kind="maintenance")
    use(truck, (6,), name="Lamp", quantity=8)
    use(truck, range(1, 13), (2023,), "Belt")
    use(truck, range(1, 13), (2021,), "Hose")
    use(truck, range(1, 13), name="Fuse")
    make.line(station, "Fuse", 3, 3, resupply_hours=72)
    filters = make.line(station, "Filter", 5, 5)
    for name, norm in (("Lamp", 13), ("Belt", 8), ("Hose", 5)):
        make.line(station, name, norm, norm)
    found = results(station)
    causes = {
        "Filter": "planned maintenance uses",
        "Lamp": "one job can take several",
        "Belt": "higher lately",
        "Hose": "lower lately",
        "Fuse": "reordered as it is used",
    }
    for name, cause in causes.items():
        assert [each for each in causes.values() if each in why(found[name])] == [cause], why(found[name])
    belt = found["Belt"]
    rising = replace(belt, forecast=belt.forecast._replace(rising=True, growth=0.3))
    seasonal = replace(belt, forecast=belt.forecast._replace(season=3.0))
    assert "rising by about 30% a year" in why(rising)
    assert "a busy season is ahead" in why(seasonal)
    assert "One job takes 8.0" in forecast.basis(found["Lamp"])
    words = page("kit_line", station, filters, **HISTORY)
    assert not missing(words, "m = max(0; 5 − ⌊30 / 26,280 · 8,760⌋) = 0", "30 went to planned maintenance")


def test_a_warehouse_is_lowered_only_behind_full_kits(station):
    use(make.asset(station), range(1, 13))
    kit = make.line(station, norm=1, on_hand=1)
    make.line(station.parent, norm=12, on_hand=12, store="warehouse")
    assert "supposes that the kits below raise their norms" in why(results(station.parent)["Seal"])
    kit.norm = 25
    kit.save()
    result = results(station.parent)["Seal"]
    assert "only once the kits below it hold" in instruction.reason(result)
    assert "only once the kits below it hold" in instruction.brief_reason(result)
    assert "meets only what its kits cannot" in why(result)


def test_the_stock_the_norm_and_a_plan_are_reconciled(station):
    use(make.asset(station), (3, 9))
    make.line(station, norm=1, on_hand=1, next_replenishment=clock.today() + timedelta(days=20))
    result = results(station)["Seal"]
    assert (result.action, result.at_risk) == ("raise", False)
    assert "has to last only 2" in why(result)
    told = Instruction(Reason.SET_BY_PLAN, 0, 0, 1)
    planned = replace(result, instruction=told, set_by_plan=True, sufficiency_on_hand=0.5, on_order=2, promised=2)
    assert not missing(why(planned), "the plan chose 1", "accepted that risk", "1 on hand, plus 2 on order, less 2")


def test_the_chart_and_the_working_are_the_forecasts(station):
    use(make.asset(station), (3, 9), quantity=4)
    make.line(station, norm=8, on_hand=4, set_size=4)
    result = results(station)["Seal"]
    curve = charts.sufficiency(result).traces[0]
    chances = dict(zip(curve["x"], curve["y"], strict=True))
    assert chances[8] == pytest.approx(result.sufficiency_of_norm)
    assert chances[result.recommended - 4] < 0.95 <= chances[result.recommended]
    formulas = [each for step in forecast_working.steps(result) for each in step.formulas]
    assert formulas[3].endswith(f"= {result.forecast.variance:.3f}")
    assert formulas[-1] == f"To order: {result.recommended} + 0 − 4 = {result.recommended - 4}"


def test_the_filters_follow_the_instruction_and_keep_the_released_values(station, client, owner):
    truck = make.asset(station)
    for name, norm, on_hand in (("Empty", 6, 0), ("Small", 0, 9), ("Large", 30, 30), ("Right", 6, 6)):
        use(truck, (3, 9), name=name)
        make.line(station, name, norm, on_hand, period_days=400)
    make.line(station, "Unused", 0, 0)
    client.force_login(owner)

    def shown(key):
        response = client.get(reverse("kits", args=[station.pk]), HISTORY | {"show": key})
        return [each.line.part for each in response.context["page"]]

    expected = {"order": "Empty", "raise": "Small", "lower": "Large", "none": "Right", "unknown": "Unused"}
    for key, part in (expected | {"at_risk": "Empty", "insufficient": "Small"}).items():
        assert shown(key) == [part]
    assert "Large" in shown("decrease")
    assert "Right" not in shown("increase")


def test_browsing_leaves_the_forecast_alone_unless_that_is_chosen(station, page):
    use(make.asset(station), range(1, 13))
    line, autumn = make.line(station, on_hand=1), {"from": "2023-09-01", "to": "2023-12-31"}
    usual, browsed, chosen = (
        page("kit_line", station, line, **query) for query in ({}, autumn, autumn | {"history": "period"})
    )
    assert re.search(r"Order \d+ now", usual)[0] in browsed
    assert "Forecast from" not in usual
    assert not missing(browsed, "36 jobs", "Forecast from the period shown instead", "test covers the period shown")
    assert "forecast is rough" not in browsed
    assert not missing(chosen, "4 jobs", "1 Sep 2023 – 31 Dec 2023", "forecast is rough", "last three years instead")


def test_too_little_history_gets_no_number(station, page):
    use(make.asset(station, since="2023-12-01"), (12,), (2023,))
    line = make.line(station, on_hand=1)
    words = page("kit_line", station, line, **HISTORY)
    assert not missing(words, "Not enough data The log is too short", "Recommended—", "Do not change the norm on it")
    assert missing(words, "Chance of lasting", "J₀", "at risk") == ["Chance of lasting", "J₀", "at risk"]


def test_a_chance_that_falls_short_is_not_rounded_up_to_the_required_one():
    assert [instruction.chance(each, 0.95) for each in (0.8, 0.946, 0.9496, 0.951)] == ["80%", "94.6%", "94.96%", "95%"]


def test_unrecorded_arrivals_are_admitted_and_spares_are_not_ruled_out(station, page):
    truck = make.asset(station)
    make.line(station)
    for month in (2, 5, 8):
        make.record(truck, f"2023-0{month}-01", f"2023-0{month}-09", {"Seal": 1})
    for words in (page("readiness", station), page("type_readiness", station, truck.type)):
        assert not missing(words, "never says when they arrived", "Spares may help more", "Kг(∞) = not enough data")
        assert "cannot lift it" not in words
    assert "Spares may help more" in page("readiness_report", station)


def test_a_station_sees_its_own_stock_in_the_model_and_no_warehouses(cast, client):
    truck = make.asset(cast.station, since="2021-01-01")
    use(truck, (3, 9)), use(truck, (4,), name="Belt")
    make.line(cast.station, norm=2)
    for name in ("Seal", "Belt"):
        make.line(cast.region, name, 7717, 7717, store="warehouse")
    client.force_login(cast.viewer)
    response = client.get(reverse("type_readiness", args=[cast.station.pk, truck.type_id]))
    [case] = response.context["cases"]
    assert {term.part: term.stock for term in case["terms"]} == {"Seal": 2, "Belt": 0}
    assert sum(term.hours for term in case["terms"]) == pytest.approx(case["waiting_hours"])
    assert not missing(read(response), "Warehouses stay at their norms")
    assert "7,717" not in response.text
    seals = next(trace for trace in response.context["stock_chart"].traces if trace["name"] == "Seal")
    assert seals["y"][seals["x"].index(2)] == pytest.approx(response.context["group"].modelled)
