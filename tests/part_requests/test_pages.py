import re

import pytest
from django.urls import reverse

from apps.part_requests import filling
from apps.part_requests.models import PartRequest
from apps.spares.models import KitLine
from apps.units.models import Change
from tests import make
from tests.api.caller import Caller


def press(client, page, label, **typed):
    """Send the first form of the page that has this button, with its hidden fields."""
    form = next(x for x in re.findall(r"<form.*?</form>", client.get(page).text, re.S) if f">{label}</button>" in x)
    action = re.search(r'action="([^"]+)"', form)
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form))
    return [client.post(action[1] if action else page, hidden | typed) for _twice in range(2)][-1]


@pytest.mark.each_database
def test_from_the_repair_to_the_part_with_every_button_pressed_twice(client, world):
    client.force_login(world.technician)
    page = press(
        client, reverse("repair_part", args=[world.record.pk]), "Ask for the part", part_new="disc", quantity=2
    ).url
    assert page == PartRequest.objects.get().get_absolute_url()
    client.force_login(world.chief)
    press(client, page, "Send from here")
    client.force_login(world.technician)
    assert press(client, page, "The part has arrived", quantity=2).url == world.record.get_absolute_url()
    assert list(world.record.uses.values_list("quantity", "taken", "short")) == [(2, 2, 0)]
    assert sorted(KitLine.objects.values_list("on_hand", flat=True)) == [0, 39, 7319]


def test_what_the_kit_lacked_is_asked_for_in_one_press(client, world):
    waiting = make.record(world.tanker, "2024-04-01T08:00", is_open=True, awaiting_parts=True, parts={"Disc": 2})
    client.force_login(world.technician)
    press(client, waiting.get_absolute_url(), "Ask for this part")
    assert PartRequest.objects.live().get().needed == waiting.uses.get().quantity == 2


def test_the_own_shelf_is_named_and_taken_from(client, world):
    make.line(world.station, "Disc", on_hand=3)
    client.force_login(world.technician)
    asked = press(
        client, reverse("repair_part", args=[world.record.pk]), "Ask for the part", part=world.disc.pk, quantity=1
    )
    assert "own stock has this part: 3" in client.get(asked.url).text
    press(client, asked.url, "Take it from the kit")
    assert not PartRequest.objects.exists()
    assert KitLine.objects.get(kit__unit=world.station).on_hand == 2


def test_a_station_learns_nothing_of_the_giver(client, world):
    asked = world.ask()
    client.force_login(world.officer)
    pages = [client.get(asked.get_absolute_url())]
    pages += [client.post(reverse("part_request_send", args=[asked.pk]), {"source": world.next_door.pk}, follow=True)]
    item = filling.send(asked, world.next_door, world.chief).item
    pages += [client.get(each.get_absolute_url()) for each in (asked, item.requisition)]
    press(client, asked.get_absolute_url(), "The part has arrived")
    pages += [client.get(each.get_absolute_url()) for each in (asked, world.record, item.line)]
    pages += [client.get(reverse("part_requests", args=[world.station.pk]))]
    api = Caller(world.officer)
    assert api.get(f"requisitions/{item.requisition_id}").status_code == 404
    pages += map(api.get, ("requisitions", "lines", f"lines/{item.line_id}", f"records/{world.record.pk}"))
    for page in pages:
        assert page.status_code == 200, page.request["PATH_INFO"]
        assert not re.search(r"Друга частина|ST-2|\b7\D?31[89]\b", page.text), page.request["PATH_INFO"]
    logged = Change.objects.filter(unit=world.station).values_list("after", flat=True)
    assert not any({"item_id", "source_id"} & each.keys() for each in logged)


def test_a_viewer_is_shown_the_need_and_cannot_ask(client, world):
    world.ask()
    client.force_login(world.viewer)
    page = reverse("repair_part", args=[world.record.pk])
    assert "Open the request" in client.get(page).text
    assert client.post(page, {"part": world.disc.pk, "quantity": 1}).status_code == 403


def test_bad_input_is_named_and_kept(client, world):
    client.force_login(world.technician)
    typed = {"part_new": "Brand new", "quantity": "1,5", "note": "<b>urgent"}
    page = client.post(reverse("repair_part", args=[world.record.pk]), typed).text
    assert "whole pieces" in page
    assert "&lt;b&gt;urgent" in page
    assert not world.record.uses.exists()


@pytest.mark.parametrize(("route", "moment"), [("record_restore", "restored"), ("record_arrived", "parts_arrived")])
def test_ending_the_wait_on_the_record_books_what_was_sent(client, world, route, moment):
    sent = filling.send(world.ask(), world.warehouse, world.chief)
    client.force_login(world.technician)
    page = reverse(route, args=[world.record.pk])
    assert client.get(page).context["form"][f"came_{sent.pk}"].value() is True
    typed = {moment: "02.03.2024 08:00", f"came_{sent.pk}": "on", "part_0": world.disc.pk, "quantity_0": 1}
    assert press(client, page, "Save", **typed).status_code == 302
    world.record.refresh_from_db()
    assert getattr(world.record, moment) == make.at("2024-03-02T08:00")
    assert list(world.record.uses.values_list("quantity", "taken", "short")) == [(1, 1, 0)]
    assert sorted(KitLine.objects.values_list("on_hand", flat=True)) == [0, 40, 7319]
