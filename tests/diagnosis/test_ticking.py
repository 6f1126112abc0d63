"""Ruling components out, and finding the cause."""

import pytest
from django.urls import reverse

from apps.diagnosis import ticking
from apps.diagnosis.checklist import checklist_for
from apps.diagnosis.models import Tick
from apps.equipment.models import Component
from apps.exchange.importing import import_file
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from apps.failures.models import Record
from apps.units.models import Change
from tests import make
from tests.api.caller import Caller


@pytest.fixture
def press(cast, client, tanker):
    client.force_login(cast.technician)

    def post(button, component, **headers):
        url = reverse(f"checking_{button}", args=[tanker.record.pk, component.pk])
        return client.post(url, follow=True, headers=headers)

    return post


def chances(record, user):
    return {step.suspect.component.name: step.involved for step in checklist_for(record, user).steps}


def test_a_tick_is_stored_once_updates_the_rest_and_can_be_taken_back(cast, client, tanker, press):
    at_first = chances(tanker.record, cast.viewer)
    press("rule_out", tanker.valve)
    tick = Tick.objects.get()
    text = press("rule_out", tanker.valve).text
    assert (Tick.objects.get().at, tick.user) == (tick.at, cast.technician)
    assert "Start with “Pump”" in text
    assert "Not this · technician" in text
    assert chances(tanker.record, cast.viewer) == pytest.approx({"Pump": 6.5 / 7, "Engine": 0.5 / 7}, abs=0.002)
    [listed] = Caller(cast.viewer).get(f"records/{tanker.record.pk}/checking-order").json()["ruled_out"]
    assert (listed["component_id"], listed["by"]) == (tanker.valve.pk, "technician")
    press("take_back", tanker.valve)
    press("take_back", tanker.valve)
    assert chances(tanker.record, cast.viewer) == at_first
    logged = Change.objects.filter(model="failures.record").order_by("pk")
    assert [change.after for change in logged] == [{"ruled_out": "Valve"}, {"ruled_out": ""}]
    assert "Ruled out" in client.get(tanker.record.get_absolute_url()).text


def test_the_last_component_is_not_called_certain(tanker, press):
    press("rule_out", tanker.valve)
    text = press("rule_out", tanker.pump, HX_Request="true").text
    assert text.startswith("<section")
    assert "Only “Engine” is left" in text
    assert "%" not in text
    assert "Every listed component is ruled out" in press("rule_out", tanker.engine).text


def test_finding_it_fills_in_the_record_once(cast, client, tanker, press):
    assert reverse("checking", args=[tanker.record.pk]) in client.get(tanker.record.get_absolute_url()).text
    press("rule_out", tanker.pump)
    for _again in range(2):
        text = press("found", tanker.pump).text
        assert "The cause is recorded: Pump" in text
    assert reverse("record_restore", args=[tanker.record.pk]) in text
    assert reverse("checking", args=[tanker.record.pk]) not in text
    assert Record.objects.get(pk=tanker.record.pk, is_open=True).component == tanker.pump
    assert Change.objects.filter(after__has_key="component_id").get().user == cast.technician
    assert not Tick.objects.exists()
    assert Caller(cast.viewer).get(f"records/{tanker.record.pk}/checking-order").json()["applies"] is False


@pytest.mark.parametrize("button", ["rule_out", "take_back", "found"])
@pytest.mark.parametrize("meanwhile", ["closed", "voided", "found"])
def test_a_stale_page_changes_nothing(tanker, press, button, meanwhile):
    press("rule_out", tanker.engine)
    change = {"closed": {"is_open": False}, "voided": {"voided": True}, "found": {"component": tanker.pump}}[meanwhile]
    stored = Record.objects.filter(pk=tanker.record.pk)
    stored.update(**change)
    before = list(stored.values()), list(Tick.objects.values())
    assert "Nothing was changed." in press(button, tanker.engine if button == "take_back" else tanker.valve).text
    assert (list(stored.values()), list(Tick.objects.values())) == before


def test_another_types_component_is_not_found_and_a_viewer_has_no_buttons(cast, client, tanker, press):
    assert press("found", make.component(make.equipment_type("Boat"), "Oar")).status_code == 404
    client.force_login(cast.viewer)
    assert "formaction" not in client.get(reverse("checking", args=[tanker.record.pk])).text
    assert press("rule_out", tanker.pump).status_code == 403


def test_a_ticked_component_stays_in_the_catalogue_until_it_is_put_back(cast, client, tanker, press):
    url = reverse("component_remove", args=[tanker.engine.pk])
    press("rule_out", tanker.engine)
    client.force_login(cast.officer)
    assert "records refer to this entry, so it stays" in client.post(url).text
    press("take_back", tanker.engine)
    client.post(url)
    assert not Component.objects.filter(pk=tanker.engine.pk).exists()


def imported(rows):
    outcome = import_file(f"asset,started,restored,component\n{rows}".encode(), "log.csv", Options(), None)
    assert outcome.stored, outcome.problems
    return Import.objects.latest("pk")


def test_a_tick_stops_the_undo_of_its_records_import(cast, tanker):
    batch = imported(f"{tanker.asset.number},2024-11-01 10:00,,\n")
    Record.objects.filter(batch=batch.pk).update(is_open=True)
    ticking.rule_out(Record.objects.get(batch=batch.pk), tanker.pump, cast.technician)
    with pytest.raises(undoing.Blocked, match="It was changed since"):
        undoing.undo(batch, None)
    assert Tick.objects.count() == 1


def test_an_undo_leaves_the_component_that_a_tick_names(cast, tanker):
    batch = imported(f"{tanker.asset.number},2024-05-01 10:00,2024-05-01 12:00,Hose\n")
    ticking.rule_out(tanker.record, Component.objects.get(name="Hose"), cast.technician)
    assert undoing.undo(batch, None)
    assert not Record.objects.filter(batch=batch.pk).exists()
    assert Tick.objects.get().component.name == "Hose"
