from datetime import date

import pytest

from apps.equipment.models import ServicePlan
from apps.maintenance.due import due_list
from apps.maintenance.naming import plans_named
from apps.maintenance.sentences import reason
from tests import make

pytestmark = pytest.mark.django_db


@pytest.fixture
def station():
    return make.unit("S", make.unit("R", log_start="2024-01-01"))


def plan(name="ТО-1", **intervals):
    return ServicePlan.objects.create(type=make.equipment_type(), name=name, **intervals)


def serviced(asset, day, description="ТО-1", **fields):
    return make.record(asset, day, day, kind="maintenance", description=description, **fields)


def told(unit, day="2024-06-01T12:00"):
    return [(due.status, reason(due).replace("\u00a0", " ")) for due in due_list(unit, make.at(day))]


@pytest.mark.parametrize(
    ("description", "named"),
    [("Проведено to 1.", [1]), ("ТО-10", []), ("ТО-2 і ТО-1", [1, 2]), ("ТО-1 насоса", [3]), ("", [])],
)
def test_a_description_names_plans_by_whole_tokens(description, named):
    plans = [ServicePlan(pk=pk, name=name) for pk, name in enumerate(["ТО-1", "ТО-2", "ТО-1 насоса"], 1)]
    assert plans_named(description, plans) == named


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2024-03-30", ("in_order", "Due in 11 days.")),
        ("2024-03-31", ("soon", "Due in 10 days.")),
        ("2024-04-10", ("soon", "Due today.")),
        ("2024-04-11", ("overdue", "Overdue by 1 day.")),
    ],
)
def test_days(station, day, expected):
    plan(every_days=100)
    serviced(make.asset(station), "2024-01-01")
    assert told(station, day) == [expected]


def test_whichever_comes_first_and_most_overdue_first(station):
    plan(every_days=365, every_km=1000)
    for km in (5900, 6200, 7000):
        asset = make.asset(station)
        serviced(asset, "2024-05-01", odometer_km=5000)
        make.reading(asset, "2024-05-20", odometer_km=km)
    read = " Meter read on 20 May 2024."
    assert told(station.parent) == [
        ("overdue", "Overdue by 1,000 km." + read),
        ("overdue", "Overdue by 200 km." + read),
        ("soon", "Due in 100 km." + read),
    ]


@pytest.mark.parametrize(
    ("readings", "status", "words"),
    [
        ({"04-21": 100, "05-11": 140}, "in_order", "Due in 30 engine h"),
        ({}, "unknown", "no readings"),
        ({"04-21": 100}, "unknown", "value to count from is not known"),
        ({"05-05": 100, "05-11": 140}, "unknown", "value to count from is not known"),
        ({"05-05": 100, "05-21": 160}, "overdue", "at least 10 engine h"),
        ({"04-21": 100, "05-11": 140, "05-20": 3}, "unknown", "has gone down"),
    ],
)
def test_a_meter_missing_from_the_record_is_interpolated_and_never_guessed(station, readings, status, words):
    plan(every_days=365, every_engine_hours=50)
    asset = make.asset(station)
    serviced(asset, "2024-05-01")
    for day, hours in readings.items():
        make.reading(asset, f"2024-{day}", engine_hours=hours)
    [(found, said)] = told(station)
    assert found == status
    assert words in said


def test_a_morning_reading_stored_at_the_end_of_the_day_is_not_a_meter_going_down(station):
    plan(every_km=1000)
    asset = make.asset(station)
    serviced(asset, "2024-06-01T11:00", odometer_km=5000)
    make.reading(asset, "2024-06-01T23:59:59", odometer_km=4990)
    assert told(station)[0][0] == "in_order"


def test_only_closed_unvoided_maintenance_of_the_plan_counts(station):
    first, other = plan(every_days=30), plan("ТО-2", every_days=30, retired=True)
    asset = make.asset(station)
    serviced(asset, "2024-02-01", "", plan=first)
    serviced(asset, "2024-03-01", voided=True)
    serviced(asset, "2024-03-02", plan=other)
    make.record(asset, "2024-03-03", "2024-03-03", description="Зламалося після ТО-1")
    started = make.record(asset, "2024-05-30", kind="maintenance", plan=first, is_open=True)
    [due] = due_list(station)
    assert (due.last_done, due.status, due.open_record_id) == (date(2024, 2, 1), "in_progress", started.pk)


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"since": "2024-01-01"}, "overdue"),
        ({"since": "2023-12-31"}, "unknown"),
        ({"since": "2024-01-01", "from_assumed": True}, "unknown"),
        ({}, "unknown"),
    ],
)
def test_without_a_record_only_a_real_start_within_the_log_counts(station, fields, status):
    plan(every_days=30)
    make.asset(station, **fields)
    assert told(station)[0][0] == status


def test_only_assets_working_here_at_the_moment_are_listed(station):
    plan(every_days=30)
    make.asset(station, until="2024-05-01")
    make.move(make.asset(station), "2024-05-01", state="laid_up")
    make.move(make.asset(station), "2024-05-01", unit=station.parent)
    assert len(told(station, "2024-04-01")) == 3
    assert told(station) == due_list(station) == []


def test_the_number_of_queries_is_fixed(station, django_assert_num_queries):
    plan(every_km=1000)
    for _ in range(12):
        serviced(make.asset(station), "2024-05-01")
    with django_assert_num_queries(6):
        assert len(due_list(station)) == 12


def test_a_regions_kept_list_follows_every_service_and_transfer(db):
    region = make.unit("R")
    first, second = make.unit("A", region), make.unit("B", region)
    asset = make.asset(first)
    plan = ServicePlan.objects.create(type=asset.type, name="Service", every_days=30)

    def last_done():
        return [(due.asset.unit_id, due.last_done) for due in due_list(region)]

    assert last_done() == [(first.pk, None)]
    make.record(asset, "2024-03-01", kind="maintenance", plan=plan)
    assert last_done() == [(first.pk, make.day("2024-03-01"))]
    make.move(asset, "2024-04-01", second)
    make.record(asset, "2024-05-01", kind="maintenance", description="service")
    assert last_done() == [(second.pk, make.day("2024-05-01"))]
