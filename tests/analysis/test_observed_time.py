from datetime import timedelta

import pytest

from apps.analysis.engine import Period, Scope
from apps.analysis.sentences import caveats, readiness
from apps.core import clock
from apps.units.models import Emergency
from tests import make
from tests.analysis.conftest import analyse


def test_time_without_failures_counts(station):
    make.record(make.asset(station), "2020-01-10", "2020-01-10 01:00")
    tally = analyse(station, "2020-01-01", "2022-09-26").tally
    assert tally.t0_hours / 24 == pytest.approx(1000, abs=0.1)


def test_an_old_asset_is_observed_from_the_earliest_record_under_its_top_unit(db):
    top = make.unit("TOP")
    first, second = make.unit("A", top), make.unit("B", top)
    make.asset(first, since="1989-01-01")
    make.record(make.asset(second), "2023-12-22 15:00")
    make.record(make.asset(make.unit("ELSEWHERE")), "2021-01-01")
    assert analyse(first).tally.observed_hours == 240


def test_a_day_with_a_clock_change_has_its_true_length(station):
    make.record(make.asset(station), "2023-03-26 00:00", "2023-03-26 12:00")
    tally = analyse(station, "2023-03-26", "2023-03-26").tally
    assert (tally.observed_hours, tally.down_hours) == (23, 11)


def test_overlaps_count_once_and_down_time_goes_before_servicing(station):
    asset = make.asset(station)
    make.record(asset, "2023-02-01", "2023-02-03")
    make.record(asset, "2023-02-02", "2023-02-04")
    make.record(asset, "2023-02-03", "2023-02-05", kind="maintenance")
    make.record(asset, "2023-02-10", "2023-02-20", kind="defect")
    make.record(asset, "2023-05-10", "2023-05-20", voided=True)
    tally = analyse(station).tally
    assert (tally.failures, tally.down_hours, tally.servicing_hours, tally.up_hours) == (2, 72, 24, 8760 - 96)


def test_a_failure_from_before_the_period_adds_down_time_but_no_event(station):
    make.record(make.asset(station), "2022-12-01", is_open=True, awaiting_parts=True)
    tally = analyse(station).tally
    assert (tally.failures, tally.down_hours, tally.down, tally.awaiting_parts, tally.ready) == (0, 8760, 1, 1, 0)


def test_time_and_records_follow_a_transfer(station):
    other, asset = make.unit("OTHER", station.parent), make.asset(station)
    make.record(asset, "2023-01-09", "2023-01-14")
    make.move(asset, "2023-01-11", other)
    before, after, region = (analyse(unit).tally for unit in (station, other, station.parent))
    assert (before.observed_hours, before.failures, before.down_hours, before.assets) == (240, 1, 48, 0)
    assert (after.observed_hours, after.failures, after.down_hours, after.assets) == (8520, 0, 72, 1)
    assert region == pytest.approx([a + b for a, b in zip(before, after, strict=True)])


def test_time_laid_up_is_not_observed_and_records_in_it_are_pointed_out(station):
    asset = make.asset(station)
    make.move(asset, "2023-01-11", state="laid_up")
    make.record(asset, "2023-06-01")
    analysis = analyse(station)
    assert (analysis.tally.observed_hours, analysis.tally.assets, analysis.tally.laid_up) == (240, 0, 1)
    assert "1 record is left out" in " ".join(caveats.of_period(analysis))


def test_unknown_durations_give_no_figure_and_then_an_upper_limit(station):
    asset = make.asset(station)
    make.record(asset, "2023-02-01")
    make.record(asset, "2023-03-01", "2023-03-01", untimed=True)
    tally = analyse(station).tally
    assert (tally.failures, tally.observed, tally.utilisation, tally.repair_hours) == (2, None, None, None)
    assert readiness.ready(tally) == "unknown, of 1"
    make.record(asset, "2023-04-01", "2023-04-11")
    tally = analyse(station).tally
    assert (readiness.observed(tally), tally.restore_hours) == ("at most 0.97", 240)


def test_no_failures_is_not_full_readiness(station):
    make.asset(station)
    [tanker] = analyse(station).readiness.whole.types
    assert (tanker.tally.observed, tanker.modelled, tanker.rate.mean_life) == (None, None, None)
    assert tanker.rate.mean_life_low == pytest.approx(8760 / 2.302585)


def test_hours_of_a_past_emergency_count_k_times_but_overlapping_ones_do_not_multiply(station):
    make.record(make.asset(station), "2023-06-01", parts={"Seal": 1})
    days = {"first_day": make.day("2023-01-01"), "last_day": make.day("2023-01-10")}
    Emergency.objects.create(unit=station.parent, name="Flood", load_factor=3, **days)
    Emergency.objects.create(unit=station, name="Storm", **days)
    Emergency.objects.create(unit=station, name="Mistake", load_factor=9, withdrawn=True, **days)
    analysis = analyse(station)
    assert (analysis.tally.up_hours, analysis.tally.t0_hours, analysis.kits[0].hours) == (8760, 9240, 9240)


@pytest.mark.parametrize(("age", "ends_today"), [(90, True), (91, False)])
def test_the_default_period_ends_at_a_last_record_that_is_old(station, age, ends_today):
    last = clock.today() - timedelta(days=age)
    make.record(make.asset(station), last.isoformat())
    period = Period.chosen(Scope(station))
    assert (period.last, period.ends_at_last_record) == (clock.today() if ends_today else last, not ends_today)
    assert (period.last - period.first).days in (1094, 1095)
