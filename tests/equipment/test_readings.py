import pytest
from django.urls import reverse

from tests import make


@pytest.fixture
def truck(client, cast):
    client.force_login(cast.technician)
    return make.asset(cast.station)


def test_a_reading_is_stored_once_and_can_be_corrected_and_removed(client, truck):
    url, typed = reverse("reading_new", args=[truck.pk]), {"taken": "5.3.24", "odometer_km": "1 200,5"}
    assert [client.post(url, typed).status_code for _ in range(2)] == [302, 302]
    reading = truck.readings.get()
    assert (reading.taken, reading.odometer_km) == (make.at("2024-03-05 23:59:59"), 1200.5)
    assert "already a reading" in client.post(url, typed | {"odometer_km": "1300"}).text
    edit = reverse("reading_edit", args=[reading.pk])
    assert 'value="05.03.2024"' in client.get(edit).text
    assert "1,300" in client.post(edit, typed | {"odometer_km": "1300"}, follow=True).text
    client.post(reverse("reading_remove", args=[reading.pk]))
    assert not truck.readings.exists()


def test_a_doubtful_reading_is_saved_once_confirmed(client, truck):
    make.reading(truck, "2024-01-01 10:00", odometer_km=5000)
    url = reverse("reading_new", args=[truck.pk])
    warned = client.post(url, {"taken": "5.3.24", "odometer_km": "10"})
    assert "less than the earlier" in warned.text
    again = warned.context["form"].data.dict()
    assert "less than the earlier" in client.post(url, again | {"odometer_km": "11"}).text
    assert truck.readings.count() == 1
    client.post(url, again)
    assert truck.readings.latest("taken").odometer_km == 10


def test_a_new_meter_is_saved_without_a_warning(client, cast):
    client.force_login(cast.officer)
    truck = make.asset(cast.station)
    make.reading(truck, "2024-01-01 10:00", odometer_km=5000)
    url, typed = reverse("reading_new", args=[truck.pk]), {"taken": "5.3.24", "odometer_km": "10"}
    assert "what the new meter shows" in client.post(url, typed | {"meter_replaced": "both"}).text
    assert client.post(url, typed | {"meter_replaced": "odometer_km"}).status_code == 302
    assert "New meter" in client.get(reverse("readings", args=[truck.pk])).text
