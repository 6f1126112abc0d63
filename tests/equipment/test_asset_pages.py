import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.equipment.models import Asset, EquipmentType
from tests import make


@pytest.fixture
def officer(client, cast):
    client.force_login(cast.officer)
    return client


def listed(client, unit, **query):
    return {row[0].text: row[4].text for row in client.get(reverse("assets", args=[unit.pk]), query).context["cells"]}


def test_states_follow_open_failures_and_service_dates(officer, cast):
    assets = {name: make.asset(cast.station, number=name) for name in ("fine", "down", "waits")}
    make.asset(cast.station, number="gone", until="2020-01-01")
    make.asset(cast.neighbour, number="theirs")
    make.record(assets["fine"], "2024-01-01", is_open=True, voided=True)
    make.record(assets["fine"], "2024-01-02", is_open=True, kind="defect")
    make.record(assets["down"], "2024-01-01", is_open=True)
    make.record(assets["waits"], "2024-01-01", is_open=True, awaiting_parts=True)
    assert listed(officer, cast.station) == {"fine": "On duty", "down": "Under repair", "waits": "Awaiting parts"}
    assert set(listed(officer, cast.station, state="under_repair")) == {"down", "waits"}
    assert listed(officer, cast.station, state="written_off") == {"gone": "Written off"}


@pytest.mark.parametrize("sought", ["417", "ax 12", "1234вс", "aц-40"])
def test_search_takes_any_part_and_look_alikes(officer, cast, sought):
    make.asset(cast.station, "АЦ-40 (130)", number="00417", plate="АХ 1234 BC")
    make.asset(cast.station, number="other")
    assert set(listed(officer, cast.station, q=sought)) == {"00417"}


def test_the_list_takes_as_many_queries_for_more_assets(officer, cast):
    counts = []
    for _ in range(2):
        for index in range(4):
            make.record(make.asset(cast.station, f"Type {index}"), "2024-01-01", is_open=True)
        with CaptureQueriesContext(connection) as queries:
            listed(officer, cast.station)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_adding_twice_adds_once_and_a_look_alike_number_is_refused(officer, cast):
    url = reverse("asset_new", args=[cast.station.pk])
    typed = {"number": "AB-1", "type_name": "Ladder", "unit": cast.station.pk, "state": "reserve", "another": ""}
    assert [officer.post(url, typed).url for _ in range(2)] == [f"{url}?type=Ladder"] * 2
    assert Asset.objects.get().placements.get().state == "reserve"
    assert "not available" in officer.post(url, typed | {"number": "ав 1", "type_name": "Boat"}).text
    assert EquipmentType.objects.get().name == "Ladder"


def test_editing_makes_a_date_real_but_keeps_a_type_with_components(officer, cast):
    truck = make.asset(cast.station, number="1", since="2020-01-01", from_assumed=True)
    make.record(truck, "2024-01-01", of="Pump")
    url = reverse("asset_edit", args=[truck.pk])
    typed = {"number": "1", "type_name": "Tanker", "in_service_from": "01.01.2020"}
    officer.post(url, typed | {"plate": "X"})
    assert Asset.objects.values_list("plate", "from_assumed").get() == ("X", True)
    assert "type cannot change" in officer.post(url, typed | {"type_name": "Boat"}).text
    assert "records before" in officer.post(url, typed | {"in_service_from": "2.1.24"}).text
    officer.post(url, typed | {"in_service_from": "5.3.19"})
    assert Asset.objects.values_list("in_service_from", "from_assumed").get() == (make.day("2019-03-05"), False)


def test_writing_off_and_undoing_it(officer, cast):
    truck = make.asset(cast.station)
    make.record(truck, "2024-03-05 10:00")
    url = reverse("asset_write_off", args=[truck.pk])
    assert "records after" in officer.post(url, {"in_service_to": "4.3.24"}).text
    assert "Written off" in officer.post(url, {"in_service_to": "5.3.24"}, follow=True).text
    officer.post(reverse("asset_reinstate", args=[truck.pk]))
    assert Asset.objects.get().in_service_to is None


def test_figures_are_the_assets_own_and_only_from_the_persons_units(officer, cast):
    truck, quiet = make.asset(cast.neighbour), make.asset(cast.station)
    make.record(truck, "2024-01-01 10:00", "2024-01-01 20:00", description="secret")
    make.move(truck, "2024-02-01", cast.station)
    make.record(truck, "2024-03-01 10:00", "2024-03-01 14:00")
    tally = officer.get(reverse("asset_figures", args=[truck.pk])).context["tally"]
    assert (tally.failures, tally.down_hours, tally.observed_hours) == (1, 4, 30 * 24)
    assert "not enough data" in officer.get(reverse("asset_figures", args=[quiet.pk])).text
    page = officer.get(truck.get_absolute_url()).text
    assert "another unit →" in page
    assert "secret" not in page
    assert cast.neighbour.name not in page
