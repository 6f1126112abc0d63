from decimal import Decimal

import pytest
from django.urls import reverse

from apps.failures.models import Record
from apps.spares import ledger
from tests import make
from tests.analysis.conftest import analyse
from tests.failures.conftest import filled, send


@pytest.fixture
def record(shop, client):
    send(client, shop.url, started="1.3.23 8:00", part_0=shop.seal, quantity_0="3")
    return Record.objects.get()


def url(name, record):
    return reverse(f"record_{name}", args=[record.pk])


def test_an_empty_kit_gives_what_it_has_and_the_rest_is_a_shortage(shop, record, client):
    use = record.uses.get()
    assert (use.taken, use.short, shop.on_hand()) == (2, 1, 0)
    assert "Ask for this part" in client.get(record.get_absolute_url()).text


def test_the_steps_of_a_repair_give_its_wait_and_its_length(shop, record, client, cast):
    send(client, url("await", record))
    assert Record.objects.get().awaiting_parts
    ledger.move(shop.line, "receipt", Decimal(5), None)
    send(client, url("arrived", record), parts_arrived="2.3.23 8:00")
    send(client, url("restore", record), restored="2.3.23 12:00", component=shop.pump.pk)
    tally = analyse(cast.station).tally
    assert (tally.restore_hours, tally.repair_hours, tally.down) == (28, 4, 0)
    assert (shop.on_hand(), record.uses.get().short, Record.objects.get().component) == (4, 0, shop.pump)


def test_finishing_twice_takes_added_parts_once(shop, client):
    send(client, shop.url)
    address = url("restore", Record.objects.get())
    data = filled(client.get(address), part_0=shop.seal)
    assert [client.post(address, data).status_code for _twice in range(2)] == [302, 302]
    assert shop.on_hand() == 1


def test_correcting_the_quantity_returns_only_what_the_kit_gave(shop, record, client):
    send(client, url("correct", record), quantity_0="1")
    assert (shop.on_hand(), record.uses.get().short) == (1, 0)
    assert "Seal × 3 → Seal × 1" in client.get(record.get_absolute_url()).text


def test_voiding_returns_the_parts_and_takes_the_record_out_of_every_figure(shop, record, client, cast):
    send(client, url("void", record), void_reason="Не та машина")
    analysis = analyse(cast.station)
    assert (shop.on_hand(), analysis.tally.failures, analysis.kits[0].demand) == (2, 0, 0)
    log = reverse("records", args=[cast.station.pk])
    assert [len(client.get(log, query).context["page"]) for query in ({}, {"state": "voided"})] == [0, 1]


def test_correcting_imported_history_moves_no_stock(shop, client):
    old = make.record(shop.asset, "2023-01-01 10:00", "2023-01-01 12:00:30", {"Seal": 2})
    send(client, url("correct", old), quantity_0="1", description="Уточнено")
    assert (shop.on_hand(), old.uses.get().quantity, Record.objects.get().restored) == (2, 1, old.restored)


def test_the_second_of_two_people_is_told_and_keeps_what_they_typed(shop, record, client):
    mine = filled(client.get(url("correct", record)), description="Моє", quantity_0="2")
    send(client, url("correct", record), component=shop.pump.pk)
    response = client.post(url("correct", record), mine)
    assert "Somebody else changed" in response.text
    assert Record.objects.get().description == ""
    client.post(url("correct", record), filled(response))
    stored = Record.objects.get()
    assert (stored.description, stored.component, stored.uses.get().quantity) == ("Моє", shop.pump, 2)


def test_a_stale_step_does_not_reopen_or_overwrite_a_finished_repair(shop, record, client):
    stale = filled(client.get(url("restore", record)), restored="9.3.23")
    send(client, url("restore", record), restored="2.3.23")
    assert "Somebody else changed" in client.post(url("restore", record), stale).text
    assert Record.objects.get().restored == make.at("2023-03-02")


def test_a_unit_that_receives_an_asset_under_repair_can_finish_it(shop, record, client, cast):
    make.move(shop.asset, "2023-03-05", cast.neighbour)
    client.force_login(cast.outsider)
    page = client.get(reverse("records", args=[cast.neighbour.pk])).text
    assert "00417" in page
    assert cast.station.name not in page + client.get(record.get_absolute_url()).text
    send(client, url("restore", record))
    assert not Record.objects.get().is_open
