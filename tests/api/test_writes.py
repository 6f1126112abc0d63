import threading

import pytest
from django.db import connection

from apps.failures.models import Record
from tests import make
from tests.api.caller import Caller, blamed


@pytest.fixture
def station(cast):
    cast.asset, cast.line = make.asset(cast.station), make.line(cast.station, on_hand=5)
    cast.api = Caller(cast.technician)
    parts = [{"part_id": cast.line.part_id, "quantity": 2}]
    cast.body = {"asset_id": cast.asset.pk, "started": "2024-07-01T10:00", "parts": parts}
    return cast


def on_hand(station):
    station.line.refresh_from_db()
    return station.line.on_hand


def test_a_repeat_gives_the_same_answer_and_moves_no_stock(station):
    first, again = (station.api.post("records", station.body, "k") for _ in range(2))
    assert (first.status_code, again.status_code, again["Idempotent-Replayed"]) == (201, 201, "true")
    assert first.json() == again.json()
    assert first.json()["parts"] == [{"part_id": station.line.part_id, "quantity": 2, "taken": 2, "short": 0}]
    assert blamed(station.api.post("records", station.body | {"number": "7"}, "k"), 409) == ["Idempotency-Key"]
    assert (Record.objects.count(), on_hand(station)) == (1, 3)
    other = Caller(station.officer).post("records", station.body | {"kind": "defect"}, "k")
    assert (other.status_code, on_hand(station)) == (201, 1)


@pytest.mark.django_db(transaction=True)
def test_twins_that_arrive_at_once_make_one_record(station):
    callers, gate, answers = [Caller(station.technician) for _ in range(4)], threading.Barrier(4), []

    def send(caller):
        gate.wait(30)
        answers.append(caller.post("records", station.body, "k"))
        connection.close()

    threads = [threading.Thread(target=send, args=[caller]) for caller in callers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [(each.status_code, each.json()["id"]) for each in answers] == [(201, Record.objects.get().pk)] * 4
    assert on_hand(station) == 3


def test_closing_takes_only_the_added_parts_and_happens_once(station):
    url = f"records/{station.api.post('records', station.body).json()['id']}/close"
    assert blamed(station.api.post(url, {"restored": "2024-06-30"})) == ["restored"]
    body = {"restored": "2024-07-01T12:30", "parts": [{"part_id": station.line.part_id, "quantity": 3}]}
    for _ in range(2):
        closed = station.api.post(url, body, "c").json()
        assert (closed["is_open"], closed["hours"], on_hand(station)) == (False, 2.5, 2)
    assert station.api.post(url, body).json()["code"] == "not_open"


def test_doubts_save_nothing_until_they_are_accepted(station):
    make.record(station.asset, "2024-06-01", is_open=True, odometer_km=900)
    body = station.body | {"odometer_km": 100}
    doubted = station.api.post("records", body, "k")
    assert blamed(doubted, 409) == ["asset_id", "odometer_km"]
    codes = [cause["code"] for cause in doubted.json()["errors"]]
    assert station.api.post("records", body | {"accept_doubts": codes[:1]}, "k").status_code == 409
    assert (Record.objects.count(), on_hand(station)) == (1, 5)
    assert station.api.post("records", body | {"accept_doubts": codes}, "k").status_code == 201


def test_a_time_without_an_offset_is_local(station):
    for started in ("2024-07-01T10:00", "2024-07-01T07:00:00.250Z", "2024-07-01T02:00:00-05:00"):
        made = station.api.post("records", {"asset_id": station.asset.pk, "kind": "defect", "started": started})
        assert made.json()["started"] == "2024-07-01T07:00:00Z"


def test_bad_input_names_its_field(station):
    theirs = make.part("Theirs", unit=station.neighbour)
    cases = [
        ("odometer_km", float("nan")),
        ("odometer_km", 10**400),
        ("odometer_km", True),
        ("asset_id", 10**30),
        ("colour", "red"),
        ("kind", "fire"),
        ("started", 1700000000),
        ("started", "0001-01-01T00:00+14:00"),
        ("started", "2099-01-01"),
        ("started", "01/02/2024"),
        ("number", "7" * 101),
        ("description", "x" * 10_001),
        ("component_id", 999),
        ("plan_id", 999),
    ]
    for field, value in cases:
        assert blamed(station.api.post("records", station.body | {field: value})) == [field], value
    for field, value in [("part_id", theirs.pk), *(("quantity", each) for each in (0, 1.5, "NaN", 1e30))]:
        parts = [station.body["parts"][0] | {field: value}]
        assert blamed(station.api.post("records", station.body | {"parts": parts})) == [f"parts.0.{field}"], value
    assert blamed(station.api.post("records", "[]")) == [None]
    assert blamed(station.api.post("records", "{"), 400) == []
    assert blamed(station.api.client.post("/api/v1/records", station.body, "application/json")) == ["Idempotency-Key"]
    assert (Record.objects.count(), on_hand(station)) == (0, 5)
    assert station.api.post("records", station.body | {"description": "a\0\ud800b"}).json()["description"] in (
        "ab",
        "a b",
    )


def test_errors_speak_the_language_asked_for(station):
    refused = station.api.post("records", station.body | {"colour": 1}, **{"Accept-Language": "uk"})
    assert refused.json() == {
        "code": "invalid",
        "message": "У запиті є помилки.",
        "errors": [{"field": "colour", "code": "extra_forbidden", "message": "Невідоме поле."}],
    }


def test_readings(station):
    body = {"asset_id": station.asset.pk, "taken": "2024-07-01", "odometer_km": 500}
    first, again = (station.api.post("readings", body) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert first.json()["taken"] == "2024-07-01T20:59:59Z"
    assert blamed(station.api.post("readings", body | {"odometer_km": 501})) == ["taken"]
    jump = body | {"taken": "2024-07-02", "odometer_km": 50_000}
    doubted = station.api.post("readings", jump)
    assert blamed(doubted, 409) == ["odometer_km"]
    assert (
        station.api.post("readings", jump | {"accept_doubts": [doubted.json()["errors"][0]["code"]]}).status_code == 201
    )


def test_a_reading_that_only_newer_rules_doubt_is_accepted_and_named(station):
    for month, hours in enumerate((100, 110, 120, 130), 1):
        make.reading(station.asset, f"2023-0{month}-01", engine_hours=hours)
    made = station.api.post("readings", {"asset_id": station.asset.pk, "taken": "2023-07-01", "engine_hours": 1600})
    assert (made.status_code, made.json()["doubts"][0]["corrections"][0]["label"]) == (201, "Change to 160")
    body = {"asset_id": station.asset.pk, "started": "2023-08-01", "engine_hours": 1700}
    assert station.api.post("records", station.body | body).status_code == 201
