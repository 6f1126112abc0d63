import pytest
from django.urls import reverse

from apps.core import clock
from apps.failures.models import Record
from apps.units.models import Grant, Role
from tests import make
from tests.failures.conftest import filled, send


@pytest.mark.parametrize("typed", ["417", "aa1234", "1234 bk", "ац 40", "АЦ-40(130"])
def test_any_part_of_a_number_plate_or_model_finds_the_asset(shop, cast, client, typed):
    make.asset(cast.station, "Console", number="П-9")
    make.asset(cast.neighbour, "АЦ-40 (130)", number="10417", plate="АА 1234 ВХ")
    assert client.get(reverse("record_new"), {"q": typed}).url == shop.url


def test_an_untouched_form_logs_an_open_failure_now(shop, client):
    before = clock.now()
    send(client, shop.url)
    record = Record.objects.get()
    assert (record.kind, record.is_open, record.unit) == ("failure", True, shop.asset.unit)
    assert before.replace(second=0) <= record.started <= clock.now()


def test_components_and_parts_are_those_of_the_type_and_the_last_meter_shows(shop, cast, client):
    make.record(make.asset(cast.station, "Console"), "2023-01-01", parts={"Fuse": 1}, of="Screen")
    make.reading(shop.asset, "2024-03-05", odometer_km=12000.5)
    page = client.get(shop.url).text
    assert [word in page for word in ("Pump", "Seal (on hand: 2)", "Screen", "Fuse")] == [True, True, False, False]
    assert "Last: 12,000.5" in page


def test_sending_the_form_twice_stores_one_record_and_takes_one_part(shop, client):
    data = filled(client.get(shop.url), part_0=shop.seal)
    first, second = client.post(shop.url, data), client.post(shop.url, data)
    assert first.url == second.url == Record.objects.get().get_absolute_url()
    assert shop.on_hand() == 1


def test_numbers_and_dates_are_taken_as_people_type_them(shop, client):
    send(client, shop.url, started="5.3.24", progress="closed", restored="5.3.24", odometer_km="1 200,5")
    record = Record.objects.get()
    assert (record.started, record.odometer_km, record.hours) == (make.at("2024-03-05"), 1200.5, None)


def test_a_mistake_is_named_and_what_was_typed_is_kept(shop, client):
    response = send(client, shop.url, started="5.3.24", progress="closed", restored="4.3.24", description="Тече")
    assert '<a href="#id_restored">Restored: The repair cannot end before it started.' in response.text
    assert (filled(response)["description"], Record.objects.count()) == ("Тече", 0)


@pytest.mark.parametrize(
    ("typed", "doubt"), [({"odometer_km": "900"}, "1,000"), ({"started": "1.1.2001"}, "not count")]
)
def test_a_doubt_is_put_once_and_does_not_block(shop, client, typed, doubt):
    type(shop.asset).objects.update(in_service_from="2020-01-01")
    make.reading(shop.asset, "2024-03-05", odometer_km=1000)
    response = send(client, shop.url, **typed)
    assert doubt in " ".join(response.context["form"].doubts)
    assert not Record.objects.exists()
    client.post(shop.url, filled(response))
    assert Record.objects.count() == 1


def test_an_open_failure_is_shown_before_typing_and_asked_about_if_it_came_meanwhile(shop, client):
    early = filled(client.get(shop.url))
    make.record(shop.asset, "2024-03-05", is_open=True)
    assert "is this right?" in client.post(shop.url, early).text
    assert "already has an open failure" in client.get(shop.url).text
    assert send(client, shop.url).status_code == 302


def test_new_components_and_parts_join_the_type(shop, client):
    send(client, shop.url, new_component="Гальма", part_new="Колодка", quantity_new="4")
    record = Record.objects.get()
    assert (record.component.name, record.uses.get().short) == ("Гальма", 4)
    assert shop.asset.type.unit_parts.filter(part__name="Колодка", unit=shop.asset.unit).exists()
    assert "Колодка" in client.get(shop.url).text


@pytest.mark.parametrize(("role", "is_stored"), [(Role.VIEWER, False), (Role.TECHNICIAN, True)])
def test_logging_into_a_former_holders_time_takes_a_technician_there(shop, cast, client, role, is_stored):
    Grant.objects.create(user=cast.technician, unit=cast.neighbour, role=role)
    asset = make.asset(cast.neighbour)
    make.move(asset, "2024-01-01", cast.station)
    response = send(client, f"{reverse('record_new')}?asset={asset.pk}", started="1.6.2023")
    assert ("Another unit held this asset" in response.text) is not is_stored
    assert [record.unit for record in Record.objects.all()] == [cast.neighbour] * is_stored


def test_a_record_cannot_be_put_into_another_units_time(shop, cast, client):
    asset = make.asset(cast.neighbour)
    make.move(asset, "2024-01-01", cast.station)
    response = send(client, f"{reverse('record_new')}?asset={asset.pk}", started="1.6.2023")
    assert "Another unit held this asset" in response.text
    assert not Record.objects.exists()
