"""Checks tell a healthy quiet station from one that stopped logging."""

from datetime import timedelta

import pytest

from apps.analysis.engine.facts import Period, Scope
from apps.analysis.engine.facts.judging import Judge
from apps.analysis.findings import kept, meters
from apps.analysis.findings import log as log_findings
from apps.checks import bulk, recording
from apps.core import clock
from apps.equipment import meter_log
from apps.equipment.models import Asset, Reading
from apps.failures.models import Record
from tests import make

pytestmark = pytest.mark.django_db


def ago(days):
    return clock.day_start(clock.today() - timedelta(days=days)) + timedelta(hours=9)


def log(asset, days):
    Record.objects.bulk_create(
        Record(asset=asset, unit=asset.unit, started=ago(day), restored=ago(day) + timedelta(hours=1)) for day in days
    )


def check(asset, days):
    bulk.store(asset.unit, {ago(day): [asset] for day in days})


def doubted(region, kind):
    return [each for each in Scope(region).slips.all if each.kind == kind]


@pytest.fixture
def region():
    """With three stations that log a failure every ten days."""
    top = make.unit("R", log_start=str(clock.today() - timedelta(days=1000)))
    for code in "ABC":
        log(make.asset(make.unit(code, top)), range(5, 1000, 10))
    return top


def test_a_gap_opens_only_where_checks_stopped_too(region):
    stopped, quiet, both = (make.asset(make.unit(code, region)) for code in ("stopped", "quiet", "both"))
    for asset in (stopped, quiet, both):
        log(asset, range(500, 1000, 5))
    check(quiet, range(1, 500, 7))
    check(both, range(400, 500, 7))
    gaps = {each.unit_id: (each.after, each.before) for each in doubted(region, "log_gap")}
    assert gaps == {
        stopped.unit_id: (clock.seconds(ago(500)) + 3600, None),
        both.unit_id: (clock.seconds(ago(400)), None),
    }
    assert not Period.chosen(Scope(quiet.unit)).ends_at_last_record
    assert Period.chosen(Scope(both.unit)).last == clock.day_of(ago(400))
    # The kept verdict must not outlive the check that ends the silence.
    recording.save(both.unit, [recording.Answer(both.pk)], None)
    assert [each.before is None for each in doubted(region, "log_gap") if each.unit_id == both.unit_id] == [False]


def test_a_unit_with_no_record_is_observed_from_its_first_check(region):
    asset = make.asset(make.unit("new", region))
    assert [each.subject for each in doubted(region, "log_gap")] == [f"log_gap:{asset.unit_id}:never"]
    check(asset, range(2, 401, 2))
    [gap] = doubted(region, "log_gap")
    assert (gap.set_aside, gap.end, gap.evidence) == (True, clock.seconds(ago(400)), pytest.approx(60, abs=1))


def test_an_asset_that_is_checked_is_not_silent(region):
    forgotten, checked = (make.asset(region.children.first()) for _each in range(2))
    check(checked, [3])
    assert [each.asset_id for each in doubted(region, "silent_asset")] == [forgotten.pk]


def test_a_reading_has_only_its_own_stations_meters_judged_again(region, monkeypatch):
    one, other, _third = Asset.objects.all()
    for asset in (one, other):
        for day, km in ((40, 50_000), (30, 50_100), (20, 5_020), (10, 50_300)):
            Reading.objects.create(asset=asset, taken=ago(day), odometer_km=km)

    def found():
        return {each.asset_id for each in kept.of_scope(Scope(region), [log_findings.find, meters.find])}

    assert found() == {one.pk, other.pk}
    assert len(kept.of_scope(Scope(other.unit), [meters.find])) == 1
    judged, load = [], meter_log.load
    monkeypatch.setattr(meter_log, "load", lambda assets: judged.append(load(assets)) or judged[-1])
    monkeypatch.setattr(Judge, "slips", lambda judge: pytest.fail("No reading can change the log's slips."))
    one.readings.filter(odometer_km=5_020).update(odometer_km=50_200)
    assert found() == {other.pk}
    assert [set(each["odometer_km"].asset) for each in judged] == [{one.pk}]
    assert len(kept.of_scope(Scope(other.unit), [meters.find])) == 1
