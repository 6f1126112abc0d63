"""The page, the command and the API, and what a person decides there."""

import json

import pytest
from django.urls import reverse

from apps.analysis.engine import Scope
from apps.analysis.engine.facts import regions
from apps.equipment.models import Confirmation
from apps.failures.models import Record
from apps.review import check
from apps.review.views import findings as page_module
from apps.units.models import Change, Grant, Role
from tests import make
from tests.api.caller import Caller
from tests.conftest import person
from tests.review.conftest import ago


def found(unit):
    return {each.kind.value: each for each in check.findings(Scope(unit))}


def press(client, unit, finding, **button):
    return client.post(reverse("review_decide", args=[unit.pk]), {"subject": finding.subject, **button}, follow=True)


def test_the_page_the_command_and_the_api_list_the_same_findings_by_weight(slips, client, command, monkeypatch):
    printed = json.loads(command("review", "REG", "--json"))
    listed = printed["findings"]
    assert {each["kind"]: each["record_id"] for each in listed} == {
        "meter": slips.meter.pk,
        "quantity": slips.quantity.pk,
        "repair_span": slips.left_open.pk,
    }
    assert all(each["set_aside"] and each["unit"] == "ST-1" for each in listed)
    assert [each["effect"] for each in listed] == sorted((each["effect"] for each in listed), reverse=True)
    assert Caller(slips.viewer).get(f"units/{slips.station.pk}/review").json()["findings"] == listed
    assert "→ Change to 19,800" in command("review", "ST-1")
    assert "сумнівні значення" in command("review", "ST-1", "--language", "uk")
    assert "101" not in command("review", "ST-2")

    monkeypatch.setattr(page_module, "PAGE_SIZE", 2)
    client.force_login(slips.viewer)
    pages = [client.get(reverse("review", args=[slips.station.pk]), {"page": number}) for number in (1, 2)]
    assert [card.finding.subject for page in pages for card in page.context["cards"]] == [x["subject"] for x in listed]
    assert "&lt;b&gt;101" in pages[0].text
    assert "<b>101" not in pages[0].text
    assert "It is right" not in pages[0].text


@pytest.mark.each_database
def test_a_correction_is_made_once_and_only_to_the_value_that_was_shown(slips, client):
    client.force_login(slips.technician)
    shown = found(slips.station)
    assert "Corrected." in press(client, slips.station, shown["meter"], correction="Change to 19,800").text
    changes = Change.objects.count()
    assert "Nothing was changed" in press(client, slips.station, shown["meter"], correction="Change to 19,800").text
    assert Record.objects.get(pk=slips.meter.pk).odometer_km == 19_800

    assert "Nothing was changed" in press(client, slips.station, shown["quantity"], correction="Change to 2").text
    slips.quantity.uses.update(quantity=155_000)
    for button in ({"correction": "Change to 1"}, {"confirm": "1"}):
        assert "Nothing was changed" in press(client, slips.station, shown["quantity"], **button).text
    assert slips.quantity.uses.get().quantity == 155_000
    assert (Change.objects.count(), Confirmation.objects.count()) == (changes, 0)
    assert set(found(slips.station)) == {"quantity", "repair_span"}


@pytest.mark.each_database
def test_a_confirmed_value_counts_is_logged_and_can_be_taken_back(slips, client, command):
    def demand():
        kits = json.loads(command("report", "ST-1", "--json"))["kits"]
        return next(each["demand"] for each in kits if each["part"] == "Seal")

    client.force_login(slips.technician)
    doubted = found(slips.station)["quantity"]
    assert demand() == 24
    for _twice in range(2):
        assert "Remembered." in press(client, slips.station, doubted, confirm="1").text
    assert demand() == 154_023
    assert "quantity" not in found(slips.region)
    listed = client.get(reverse("review_confirmed", args=[slips.station.pk]))
    [(confirmation, entry, may_take_back)] = listed.context["rows"]
    assert (confirmation.said, entry.who, may_take_back) == (doubted.message, "technician", True)

    back = reverse("review_take_back", args=[slips.station.pk])
    for said in ("Taken back.", "already taken back"):
        assert said in client.post(back, {"subject": doubted.subject}, follow=True).text
    assert "quantity" in found(slips.region)
    logged = Change.objects.filter(model="equipment.confirmation", user=slips.technician).order_by("pk")
    assert [each.action for each in logged] == [Change.Action.CREATED, Change.Action.REMOVED]


def test_a_decision_needs_the_right_on_the_values_own_unit(slips, client):
    doubted = found(slips.station)["quantity"]
    watcher = person("watcher", slips.region, Role.VIEWER)
    Grant.objects.create(user=watcher, unit=slips.neighbour, role=Role.OFFICER)
    client.force_login(watcher)
    assert not any(card.corrections for card in client.get(reverse("review", args=[slips.region.pk])).context["cards"])
    for button in ({"correction": "Change to 1"}, {"confirm": "1"}):
        assert press(client, slips.region, doubted, **button).status_code == 403
        assert "Nothing was changed" in press(client, slips.neighbour, doubted, **button).text
    assert not Confirmation.objects.exists()
    assert slips.quantity.uses.get().quantity == 154_000

    Confirmation.objects.create(unit=slips.station, subject=doubted.subject)
    sent = {"subject": doubted.subject}
    assert client.post(reverse("review_take_back", args=[slips.region.pk]), sent).status_code == 403
    client.post(reverse("review_take_back", args=[slips.neighbour.pk]), sent)
    assert Confirmation.objects.exists()


def test_the_api_takes_the_same_decisions_within_the_same_rights(slips):
    api, at, shown = Caller(slips.technician), f"units/{slips.station.pk}", found(slips.station)
    correction, word = (
        {"subject": shown["meter"].subject, "label": "Change to 19,800"},
        {"subject": shown["quantity"].subject},
    )
    refused = [(Caller(slips.viewer), 403), (Caller(slips.outsider), 404), (Caller(slips.officer, read_only=True), 403)]
    for caller, status in refused:
        assert caller.post(f"{at}/corrections", correction).status_code == status
        assert caller.post(f"{at}/confirmations", word).status_code == status
    assert api.post(f"{at}/corrections", correction).json()["record_id"] == slips.meter.pk
    again = api.post(f"{at}/corrections", correction)
    assert (again.status_code, again.json()["code"]) == (409, "settled")

    made = api.post(f"{at}/confirmations", word).json()
    assert api.post(f"{at}/confirmations", word).json() == made
    assert api.get("confirmations").json()["items"] == [made]
    assert Caller(slips.outsider).get("confirmations").json()["items"] == []
    for caller, status in [*refused, (api, 204), (api, 404)]:
        assert caller.client.delete(f"/api/v1/confirmations/{made['id']}").status_code == status
    assert set(found(slips.station)) == {"quantity", "repair_span"}


def test_the_api_accepts_a_slip_and_answers_with_its_doubts(slips):
    api, spare = Caller(slips.technician), make.asset(slips.station, since=ago(40))
    written = {"asset_id": spare.pk, "kind": "defect", "started": f"{ago(2)}T08:00", "restored": f"{ago(2)}T09:00"}
    for quantity, kinds in ((1, []), (88_000, ["quantity"])):
        parts = [{"part_id": slips.line.part_id, "quantity": quantity}]
        answer = api.post("records", written | {"parts": parts, "from_stock": False})
        assert (answer.status_code, [each["kind"] for each in answer.json()["doubts"]]) == (201, kinds)


def test_above_a_region_the_page_goes_region_by_region(slips, client, owner, monkeypatch):
    monkeypatch.setattr(regions, "MAX_UNITS", 1)
    client.force_login(owner)
    page = client.get(reverse("review", args=[slips.region.pk]))
    assert [(each["unit"], each["count"]) for each in page.context["regions"]] == [
        (slips.station, 3),
        (slips.neighbour, 0),
    ]
    assert not page.context["cards"]
    assert len(found(slips.region)) == 3


def test_a_unit_with_no_log_is_not_told_that_its_log_is_sound(cast, client, command):
    client.force_login(cast.officer)
    asset = make.asset(cast.station, since=ago(10))

    def answers():
        return client.get(reverse("review", args=[cast.station.pk])).text, command("review", cast.station.code)

    assert all("no log to check" in each and "no doubtful" not in each for each in answers())
    make.record(asset, ago(5))
    assert all("no doubtful values" in each for each in answers())
