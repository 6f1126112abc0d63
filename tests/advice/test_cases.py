"""Small ordinary logs on which advice is easy to get wrong, from file to report and plan."""

import pytest

from benchmarks import product
from tests.shared import EXAMPLES

PERIOD = ("--from", "2023-12-25", "--to", "2026-12-23")


@pytest.fixture
def case(db):
    def load(name, unit, period=PERIOD):
        for path in sorted((EXAMPLES / "advice" / name).iterdir()):
            product.run("import", path)
        return lambda command, *more: product.ask(command, unit, *period, *more)

    return load


def bought(plan):
    return {step["part"]: step["buy"] for step in plan["steps"]}


def test_what_servicing_takes_is_in_the_stock_and_out_of_the_tests_norm(case):
    [line] = case("planned-use", "PM")("report")["kits"]
    assert (line["at_risk"], line["instruction"], line["verdict"]) == (True, "order", "keep")
    assert 14 <= line["recommended"] <= 20
    assert line["quantity"] == line["recommended"] - 6


def test_stock_must_last_a_delivery_and_an_order_covers_the_wait_for_it(case):
    ask = case("lead-time", "LT")
    lines = {line["part"]: line for line in ask("report")["kits"]}
    assert {part for part, line in lines.items() if line["at_risk"]} == {"Slow"}
    for goal in (["--sufficiency", "0.95"], []):
        plan = ask("plan", *goal)
        assert bought(plan) == {"Slow": lines["Slow"]["quantity"]}
        assert plan["outcome"]["waiting_hours"] < plan["today"]["waiting_hours"] / 10
    assert lines["Slow"]["quantity"] >= 7


def test_a_budget_goes_to_the_parts_that_stop_vehicles(case):
    ask = case("blind-to-stopping", "CR")
    assert bought(ask("plan", "--budget", 40_000)) == {"PumpShaft": 8}
    assert bought(ask("plan"))["Lamp"] > 100


def test_a_rise_across_the_region_is_carried_forward_and_named(case):
    for line in case("rising-rate", "RR")("report")["kits"]:
        assert line["recommended"] >= 15
        assert line["forecast"]["rising"]
        assert line["forecast"]["growth"] == pytest.approx(0.29, abs=0.07)


def test_repairs_that_stay_open_count_in_modelled_readiness(case):
    readiness = case("open-repairs", "OP")("report")["readiness"]
    assert readiness["modelled"] == pytest.approx(readiness["observed"])
    assert readiness["modelled"] <= 0.94


def test_parts_that_arrive_together_are_waited_for_once(case):
    ask = case("several-parts", "MP")
    assert ask("report")["readiness"]["modelled"] == pytest.approx(0.915, abs=5e-4)
    assert ask("plan")["today"]["waiting_hours"] == pytest.approx(10 * 720, rel=0.03)


def test_repairs_at_the_same_time_count_once(case):
    readiness = case("overlap-modelled", "U1", ("--from", "2024-01-01", "--to", "2024-01-10"))("report")["readiness"]
    assert (readiness["unlimited_spares"], readiness["observed"]) == pytest.approx((0.7, 0.7))


def test_a_wait_inside_the_repair_time_is_not_added_again_nor_called_the_limit(case):
    ask = case("unrecorded-wait", "UW")
    readiness = ask("report")["readiness"]
    assert (readiness["modelled"], readiness["unlimited_spares"]) == (pytest.approx(0.915, abs=5e-4), None)
    assert ask("plan", "--target", 0.95)["obstacle"] == "unrecorded_wait"
