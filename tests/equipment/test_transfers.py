import pytest
from django.urls import reverse

from apps.units.models import Grant, Role
from tests import make


@pytest.fixture
def truck(client, cast):
    Grant.objects.create(user=cast.officer, unit=cast.neighbour, role=Role.OFFICER)
    client.force_login(cast.officer)
    return make.asset(cast.station)


def history(asset):
    return list(asset.placements.values_list("unit__code", "state"))


def transfer(client, asset, unit, since):
    return client.post(reverse("asset_transfer", args=[asset.pk]), {"unit": unit.pk, "since": since})


def test_a_late_transfer_is_made_once_and_carries_what_followed(client, cast, truck):
    make.record(truck, "2024-01-10")
    make.record(truck, "2024-02-10")
    make.move(truck, "2024-03-01", state="reserve")
    assert [transfer(client, truck, cast.neighbour, "1.2.24").status_code for _ in range(2)] == [302, 302]
    assert history(truck) == [("ST-1", "on_duty"), ("ST-2", "on_duty"), ("ST-2", "reserve")]
    assert list(truck.records.order_by("started").values_list("unit__code", flat=True)) == ["ST-1", "ST-2"]

    page = client.post(reverse("placement_remove", args=[truck.placements.all()[1].pk]), follow=True)
    assert history(truck) == [("ST-1", "on_duty"), ("ST-1", "reserve")]
    assert not truck.records.filter(unit=cast.neighbour).exists()
    assert "removed" in [entry.change.action for entry in page.context["changes"]]


def test_a_transfer_and_a_state_may_share_a_day(client, cast, truck):
    transfer(client, truck, cast.neighbour, "1.2.24")
    client.post(reverse("asset_state", args=[truck.pk]), {"state": "laid_up", "since": "1.2.24"})
    assert history(truck) == [("ST-1", "on_duty"), ("ST-2", "laid_up")]


def test_another_units_time_cannot_be_changed(client, cast, truck):
    make.move(truck, "2024-02-01", cast.neighbour)
    client.force_login(cast.outsider)
    arrival = truck.placements.last()
    assert "unit" in transfer(client, truck, cast.station, "1.3.24").context["form"].errors
    earlier = {"unit": cast.neighbour.pk, "state": "reserve", "since": "1.1.24"}
    for name, pk in (("asset_state", truck.pk), ("placement_edit", arrival.pk), ("placement_remove", arrival.pk)):
        assert "officer of both" in client.post(reverse(name, args=[pk]), earlier).text
    assert history(truck) == [("ST-1", "on_duty"), ("ST-2", "on_duty")]


def test_a_corrected_entry_keeps_its_place(client, cast, truck):
    make.move(truck, "2024-02-01", state="laid_up")
    make.move(truck, "2024-03-01")
    url = reverse("placement_edit", args=[truck.placements.all()[1].pk])
    typed = {"unit": cast.station.pk, "state": "reserve"}
    assert "before the next one" in client.post(url, typed | {"since": "2.3.24"}).text
    client.post(url, typed | {"since": "2.2.24"})
    assert truck.placements.get(state="reserve").since == make.at("2024-02-02")
