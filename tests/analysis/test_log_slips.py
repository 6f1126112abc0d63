"""One slip in the log changes no conclusion, is told in words, and can be corrected or confirmed."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from pytest import approx

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.findings import log
from apps.core import clock
from apps.equipment.models import Confirmation
from apps.failures import doubts, logbook
from apps.failures.models import PartUse, Record
from apps.units.models import Role, Unit
from benchmarks import product
from tests import make
from tests.analysis.conftest import analyse
from tests.conftest import person
from tests.shared import EXAMPLES

DAYS = ("2023-12-25", "2026-12-23")


@pytest.fixture
def case(db):
    def load(name, files="*"):
        for path in sorted((EXAMPLES / "slips" / name).glob(files)):
            product.run("import", path)
        return {unit.code: unit for unit in Unit.objects.all()}

    return load


def findings(unit):
    return log.find(Scope(unit))


def confirm(finding):
    Confirmation.objects.create(unit_id=finding.unit_id, asset_id=finding.asset_id, subject=finding.subject)


def every(days, assets, first, last, **more):
    day, made = make.day(first), []
    while day <= make.day(last):
        made.append(make.record(assets[len(made) % len(assets)], f"{day} 09:00", f"{day} 15:00", **more))
        day += timedelta(days=days)
    return made


def yearly_use(line):
    return line.demand / (line.asset_hours / line.assets) * 8760


def test_a_forgotten_repair_has_no_duration_until_it_is_confirmed(case):
    unit = case("forgotten-open")["FO"]
    tally = analyse(unit, *DAYS).tally
    assert (tally.observed, tally.at_most, tally.down) == (approx(1 - 45 / 5 / 1095, abs=2e-4), True, 0)
    [finding] = findings(unit)
    assert (finding.kind, finding.set_aside, finding.effect) == ("repair_span", True, approx(0.2, abs=0.01))
    assert "ended in that time: 9." in finding.message
    confirm(finding)
    assert analyse(unit, *DAYS).tally.observed == approx(0.79, abs=0.005)
    assert not any(each.set_aside for each in findings(unit))


def test_only_those_who_may_write_close_a_forgotten_repair(case):
    unit = case("forgotten-open")["FO"]
    close = findings(unit)[0].corrections[0].make
    with pytest.raises(PermissionDenied):
        close(person("reader", unit, Role.VIEWER))
    close(person("writer", unit, Role.TECHNICIAN))
    assert not Record.objects.filter(is_open=True).exists()
    assert not any(each.set_aside for each in findings(unit))


def test_a_wrong_year_does_not_start_the_log(case):
    unit = case("typo-year")["TY"]
    [line] = analyse(unit, *DAYS).kits
    assert 10 <= yearly_use(line) <= 14
    assert 10 <= line.forecast.mean <= 14
    [finding] = findings(unit)
    assert (finding.kind, finding.set_aside) == ("start_date", True)
    fixed = finding.corrections[0].make(None)
    assert (fixed.started.year, fixed.hours) == (2026, 24)
    assert not findings(unit)


def test_a_confirmed_early_record_starts_the_log(case):
    unit = case("typo-year")["TY"]
    confirm(findings(unit)[0])
    assert Scope(unit).log_starts[0].year == 2016
    assert [each.kind for each in findings(unit)] == ["log_gap"]


def test_late_and_stopped_logs_read_their_true_pace_from_any_level(case):
    units = case("late-or-stopped-log")
    region = analyse(units["LR"], *DAYS)
    for code in ("L0", "L1"):
        [own] = analyse(units[code], *DAYS).kits
        [above] = (line for line in region.kits if line.unit == units[code])
        assert 9 <= yearly_use(own) <= 16
        assert 9 <= own.forecast.mean <= 16
        assert (above.forecast, above.asset_hours) == (own.forecast, own.asset_hours)
    assert region.tally.assets == 40
    assert region.tally.observed_share == approx(1 - (2.5 + 2) / 24, abs=0.01)
    assert [each.unit_id for each in region.events.set_aside()] == [units["L0"].pk, units["L1"].pk]
    plan = product.ask("plan", "LR", "--from", DAYS[0], "--to", DAYS[1])
    assert not [move for step in plan["steps"] for move in step["transfers"] if move["unit"] in ("L0", "L1")]
    # With none of its own time in the period, the stopped station is forecast from its neighbours.
    [line] = analyse(units["L1"], "2025-06-01", DAYS[1]).kits
    assert (line.assets, line.asset_hours) == (5, 0)
    assert 9 <= line.forecast.mean <= 16

    before = analyse(units["L0"], *DAYS).tally.observed_hours
    findings(units["L0"])[0].corrections[0].make(None)
    assert not findings(Unit.objects.get(code="L0"))
    assert analyse(Unit.objects.get(code="L0"), *DAYS).tally.observed_hours == approx(before, abs=5 * 24)


def test_an_odometer_typed_as_a_quantity_counts_as_a_usual_one(case):
    units = case("quantity-typo", "[1-4]*")

    def recommended():
        return {line.unit.code: line.recommended for line in analyse(units["R"], *DAYS).kits}

    clean = recommended()
    case("quantity-typo", "5*")
    assert all(abs(stock - clean[code]) <= 1 for code, stock in recommended().items())
    [finding] = findings(units["R"])
    assert (finding.kind, finding.set_aside, finding.corrections[0].label) == ("quantity", True, "Change to 1")
    assert [each.subject for each in findings(units["S0"])] == [finding.subject]
    assert not findings(units["S1"])
    confirm(finding)
    assert analyse(units["S0"], *DAYS).kits[0].demand > 154_000
    finding.corrections[0].make(None)
    assert not PartUse.objects.filter(quantity__gt=1).exists()


def test_a_hole_is_unobserved_for_one_asset_too(station):
    assets = [make.asset(station) for _ in range(3)]
    every(10, assets, "2020-01-05", "2022-12-31")
    every(10, assets, "2023-10-01", "2024-12-31")
    assert analyse(station).tally.observed_share == approx(0.29, abs=0.02)
    scope = Scope(station, only=Q(pk=assets[0].pk))
    narrow = Analysis(scope, Period.chosen(scope, make.day("2023-01-01"), make.day("2023-12-31")))
    assert narrow.tally.observed_share == approx(analyse(station).tally.observed_share)


def test_an_old_log_that_ended_and_a_long_repair_of_the_only_vehicle_are_no_gaps(station):
    assets = [make.asset(station)]
    every(10, assets, "2020-01-05", "2020-12-31")
    make.record(assets[0], "2021-01-01", "2022-06-01")
    every(10, assets, "2022-06-05", "2023-03-01")
    assert not findings(station)
    assert analyse(station, "2020-01-01", "2025-12-31").tally.observed_share == 1


def test_a_later_record_renews_a_kept_forecast_of_the_past(station):
    assets = [make.asset(station) for _ in range(3)]
    make.line(station)
    every(14, assets, "2020-01-05", "2022-03-01", parts={"Seal": 1})
    before = analyse(station, "2021-01-01").kits[0].forecast.mean
    every(7, [make.asset(make.unit("OTHER", station.parent, log_start="2025-06-01"))], "2025-06-01", "2025-07-01")
    assert analyse(station, "2021-01-01").kits[0].forecast.mean == approx(26, rel=0.15) != before


def test_a_station_that_never_logged_does_not_flatter_its_region(station):
    for unit in (station, make.unit("B", station.parent)):
        every(30, [make.asset(unit)], "2020-01-05", "2023-12-31")
    before = analyse(station.parent).tally.t0_hours
    make.asset(make.unit("MUTE", station.parent))
    assert analyse(station.parent).tally.t0_hours == before
    assert ["never logged" in each.message for each in findings(station.parent)] == [True]


def test_a_repair_closed_in_the_wrong_year_is_offered_the_right_one(station):
    asset = make.asset(station)
    every(60, [asset], "2020-01-05", "2023-12-31")
    make.record(asset, "2022-02-10 08:00", "2023-02-11 08:00")
    [finding] = findings(station)
    assert finding.set_aside
    assert finding.corrections[0].make(None).hours == 24


def test_a_silent_asset_is_listed_and_counts_until_its_service_is_ended(station):
    *busy, silent = (make.asset(station) for _ in range(4))
    every(15, busy, "2020-01-05", "2023-12-31")
    make.record(silent, "2020-03-01", "2020-03-02")
    [finding] = findings(station)
    assert (finding.kind, finding.asset_id, finding.set_aside) == ("silent_asset", silent.pk, False)
    assert analyse(station).tally.assets == 4
    assert finding.corrections[0].make(None).in_service_to == make.day("2020-03-02")
    assert (analyse(station).tally.assets, findings(station)) == (3, [])


def test_damage_is_down_time_but_no_rate_demand_or_model(station):
    asset = make.asset(station)
    make.line(station)
    every(100, [asset], "2020-01-05", "2023-12-31", parts={"Seal": 1})
    before = analyse(station)
    tally, [line], modelled = before.tally, before.kits, before.readiness.whole.modelled
    make.record(asset, "2023-12-22", parts={"Seal": 9}, cause="combat", is_open=True)
    make.record(asset, "2023-06-01", "2023-06-02", kind="defect", cause="accident")
    after = analyse(station)
    assert (after.tally.combat_damage, after.tally.accidents, after.tally.down) == (1, 1, 1)
    assert after.tally.damage_hours == after.tally.down_hours - tally.down_hours == 240
    assert after.tally.failures == tally.failures
    assert (after.kits[0].demand, after.kits[0].forecast) == (line.demand, line.forecast)
    # Only the ten days in which it could not fail leave T0, and the model moves by just that.
    shorter = after.tally.t0_hours / tally.t0_hours
    assert shorter == approx(1 - 240 / tally.up_hours)
    assert 1 / after.readiness.whole.modelled - 1 == approx((1 / modelled - 1) / shorter)


def test_a_record_is_asked_the_same_rules_before_it_is_saved(station):
    asset = make.asset(station)
    every(30, [asset], "2023-01-05", "2023-12-31", parts={"Seal": 2})

    def asked(started, restored, quantity=2):
        record = Record(asset=asset, started=make.at(started), restored=make.at(restored))
        return [key.split("-")[0] for key in doubts.slips(record, {make.part(): Decimal(quantity)}, {"started"})]

    assert asked("2023-05-01", "2023-05-02", 40) == []
    assert asked("2023-05-01", "2023-05-02", 154_000) == ["quantity"]
    assert asked("2023-05-01", "2024-05-02") == ["span"]
    assert asked("2013-05-01", "2013-05-02") == ["year"]


def test_a_lone_record_years_after_an_old_log_does_not_move_the_default_period(station):
    asset = make.asset(station)
    every(20, [asset], "2020-01-05", "2021-12-31")
    make.record(asset, "2024-03-01 08:00", "2024-03-01 12:00")
    assert Period.chosen(Scope(station)).last == make.day("2021-12-25")
    [finding] = findings(station)
    assert finding.corrections[0].make(None).started.year in (2020, 2021)
    assert not findings(station)


def test_nothing_is_ordered_for_a_quantity_that_is_set_aside(station):
    asset = make.asset(station)
    make.line(station, on_hand=1)
    every(30, [asset], "2020-01-05", "2020-12-31", parts={"Seal": 3})
    logbook.save(Record(asset=asset, started=clock.now(), is_open=True), None, {make.part(): Decimal(154_000)})
    assert analyse(station, None, None).kits[0].lacking == 2
