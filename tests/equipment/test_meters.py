import pytest

from apps.equipment import meters
from tests import make


@pytest.fixture
def truck(db):
    truck = make.asset(make.unit("U"))
    make.reading(truck, "2024-01-01 12:00", odometer_km=10_000, engine_hours=500)
    make.reading(truck, "2024-03-01 23:59:59", odometer_km=10_600, engine_hours=540)
    return truck


def test_last_values_take_records_but_not_voided_ones(truck):
    make.record(truck, "2024-04-01 10:00", odometer_km=10_900)
    make.record(truck, "2024-05-01 10:00", odometer_km=99_999, voided=True)
    assert meters.last_values(truck) == {
        "odometer_km": (10_900, make.at("2024-04-01 10:00")),
        "engine_hours": (540, make.at("2024-03-01 23:59:59")),
    }


def test_a_record_may_follow_a_date_only_reading_of_its_day(truck):
    make.record(truck, "2024-03-01 15:00", odometer_km=10_650)
    assert meters.last_values(truck)["odometer_km"].value == 10_650


@pytest.mark.parametrize(
    ("moment", "meter", "value", "said"),
    [
        ("2024-03-05 10:00", "odometer_km", 10_599, "less than the earlier 10,600"),
        ("2024-02-01 10:00", "odometer_km", 10_601, "more than the later 10,600"),
        ("2024-03-02 10:00", "engine_hours", 580, "more hours than have passed"),
        ("2024-01-01 13:00", "odometer_km", 10_500, "unusually far"),
        ("2024-06-01 10:00", "odometer_km", 21_000, "unusually far"),
        ("2024-03-01 10:00", "odometer_km", 106_000, "unusually far"),
    ],
)
def test_a_doubtful_value_is_named(truck, moment, meter, value, said):
    assert said in meters.warnings(truck, make.at(moment), {meter: value})[meter]


@pytest.mark.parametrize(
    ("moment", "km", "hours"),
    [("2024-03-01 10:00", 10_650, 545), ("2024-03-01 10:00", 10_550, 535), ("2024-03-03 10:00", 11_800, None)],
)
def test_a_plausible_value_passes(truck, moment, km, hours):
    assert meters.warnings(truck, make.at(moment), {"odometer_km": km, "engine_hours": hours}) == {}


def test_a_correction_is_not_compared_with_itself(truck):
    record = make.record(truck, "2024-04-01 10:00", odometer_km=11_900)
    assert meters.warnings(truck, record.started, {"odometer_km": 10_900})
    assert not meters.warnings(truck, record.started, {"odometer_km": 10_900}, ignore_record=record.pk)
