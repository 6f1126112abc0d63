import pytest

from apps.analysis.sentences import lives as sentences
from tests import make
from tests.analysis.conftest import analyse


def lives_of(unit):
    [wear] = analyse(unit).lives
    return wear, sorted(zip(wear.lives.round(6).tolist(), wear.failed.tolist(), strict=True))


def test_calendar_lives_start_when_restored_and_maintenance_censors(station):
    asset = make.asset(station, since="2023-12-01")
    make.record(asset, "2023-12-03", "2023-12-04", of="Pump")
    make.record(asset, "2023-12-07", of="Pump", kind="maintenance")
    make.record(asset, "2023-12-11", of="Pump", kind="defect")
    wear, lives = lives_of(station)
    assert (wear.clock, lives) == ("calendar_hours", [(48, True), (72, False), (96, True), (504, False)])


@pytest.mark.parametrize("service", [{"since": "2019-12-31"}, {}, {"since": "2023-01-01", "from_assumed": True}])
def test_a_first_life_of_unknown_age_is_left_out(station, service):
    make.record(make.asset(station, **service), "2023-12-30", of="Pump")
    wear, lives = lives_of(station)
    assert (lives, wear.left_out.age_unknown) == ([(48, False)], 1)


def test_meters_are_interpolated_but_never_extrapolated(station):
    asset = make.asset(station, since="2023-01-01")
    make.reading(asset, "2023-02-01", engine_hours=100, odometer_km=5000)
    make.reading(asset, "2023-02-11", engine_hours=200)
    make.record(asset, "2023-02-06", of="Pump")
    make.record(asset, "2023-03-01", of="Pump", engine_hours=260)
    make.record(asset, "2023-06-01", of="Pump")
    wear, lives = lives_of(station)
    assert (wear.clock, lives, wear.left_out.no_meter_value) == ("engine_hours", [(110, True), (150, True)], 2)


def test_a_transfer_censors_the_life_for_the_giver_but_not_for_the_region(station):
    other, asset = make.unit("OTHER", station.parent), make.asset(station)
    make.record(asset, "2023-12-01", of="Pump")
    make.move(asset, "2023-12-03", other)
    make.record(asset, "2023-12-31", of="Pump")
    assert lives_of(station)[1] == [(48, False)]
    assert lives_of(other)[1] == [(24, False)]
    assert lives_of(station.parent)[1] == [(24, False), (720, True)]


def test_one_failure_time_gives_a_constant_rate_and_the_reason(station):
    asset = make.asset(station, since="2023-12-01")
    make.record(asset, "2023-12-11", of="Pump"), make.record(asset, "2023-12-11", of="Pump")
    wear, _lives = lives_of(station)
    assert (wear.mle, wear.regression, wear.left_out.zero_length) == (None, None, 1)
    assert wear.rate.rate == pytest.approx(1 / 744)
    assert "at least two different failure times" in sentences.finding(wear)
