import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError
from django.urls import reverse

from apps.equipment.models import Asset, Component, EquipmentType, Reading, ServicePlan, TypePart
from apps.failures.models import FurtherComponent, Record
from apps.merging.merge import merge
from apps.spares.models import Kit, KitLine
from tests import make

LOG = """asset,plate,type,unit,started,component
101,AA1234BB,Tanker,ST-1,2024-01-01,Pump
202,KA7777KA,Tank truck,ST-1,2024-02-01,Pump
202,KA7777KA,Tank truck,ST-1,2024-03-01,Water pump
"""


def test_the_old_log_loads_again_after_a_merge_of_each_kind(cast, load, command):
    load(LOG, "--create")
    command("merge", "type", "Tank truck", "Tanker")
    command("merge", "component", "Water pump", "Pump")
    command("merge", "asset", "202", "101")
    load(LOG, "--create")
    load("asset,date,odometer_km\nKA 7777 KA,2024-04-01,500\n")
    assert [model.objects.count() for model in (EquipmentType, Component, Asset, Reading)] == [1, 1, 1, 1]
    assert list(Record.objects.values_list("asset__number", "component__name")) == [("101", "Pump")] * 3


def test_the_old_fleet_list_does_not_overwrite_the_asset_that_stayed(cast, load, command):
    fleet = "asset,plate,type,unit\n101,AA1234BB,Tanker,ST-1\n202,KA7777KA,Tanker,ST-1\n"
    load(fleet)
    command("merge", "asset", "202", "101")
    assert "202 was merged into 101" in load(fleet)
    assert list(Asset.objects.values_list("number", "plate")) == [("101", "AA1234BB")]


def test_types_join_their_plans_and_part_lists(cast):
    old, kept = make.asset(cast.station, "Tank truck"), make.asset(cast.station)
    for asset, days in ((old, 30), (kept, 60)):
        plan = ServicePlan.objects.create(type=asset.type, name="TO-1", every_days=days)
        make.record(asset, "2024-01-01", parts={"Seal": 1}, kind="maintenance", plan=plan)
    assert "different settings" in merge(old.type, kept.type, cast.officer).notes[0]
    assert list(Record.objects.values_list("plan__every_days", "asset__type")) == [(60, kept.type_id)] * 2
    assert TypePart.objects.count() == 1


def test_a_type_that_a_neighbour_uses_needs_the_right_there(cast):
    own, shared = make.asset(cast.station, "Tank truck").type, make.asset(cast.neighbour).type
    with pytest.raises(PermissionDenied):
        merge(own, shared, cast.officer)


def test_a_record_that_named_both_components_names_one(cast):
    asset = make.asset(cast.station)
    for first, further in (("Pump", "Pumpe"), ("Pumpe", "Pump")):
        record = make.record(asset, "2024-01-01", of=first)
        FurtherComponent.objects.create(record=record, component=make.component(asset.type, further))
    merge(make.component(asset.type, "Pumpe"), make.component(asset.type), cast.officer)
    assert [each.component_names for each in Record.objects.all()] == ["Pump", "Pump"]


def test_the_command_asks_which_type_is_meant(command):
    for kind in map(make.equipment_type, ("Tanker", "Ladder")):
        make.component(kind, "Pump"), make.component(kind, "Pumpe")
    with pytest.raises(CommandError, match="Ladder, Tanker"):
        command("merge", "component", "Pumpe", "Pump")
    command("merge", "component", "Pumpe", "Pump", "--type", "Ladder")
    assert Component.objects.get(name="Pumpe").type.name == "Tanker"


def test_assets_join_their_kits_readings_and_service(cast):
    old, kept = make.asset(cast.station, since="2020-01-01", plate="AA1"), make.asset(cast.station, since="2022-01-01")
    for asset, meters in ((old, {"odometer_km": 5, "meter_replaced": "odometer_km"}), (kept, {"engine_hours": 7})):
        make.line(cast.station, "Seal", 1, 2, "object", asset)
        make.reading(asset, "2024-01-01", **meters)
    make.record(old, "2021-01-01")
    merge(old, kept, cast.officer)
    assert list(Asset.objects.values_list("plate", "in_service_from")) == [("AA1", make.day("2020-01-01"))]
    assert list(Reading.objects.values_list("odometer_km", "engine_hours", "meter_replaced")) == [(5, 7, "odometer_km")]
    assert list(KitLine.objects.values_list("kit", "on_hand")) == [(Kit.objects.get().pk, 4)]


@pytest.mark.parametrize("keep_later", [True, False])
def test_a_vehicle_renumbered_on_transfer_keeps_each_record_in_its_unit(cast, keep_later):
    pair = (
        make.asset(cast.station, since="2020-01-01", until="2022-12-31"),
        make.asset(cast.neighbour, since="2023-02-01"),
    )
    make.record(pair[0], "2021-01-01"), make.record(pair[1], "2024-01-01")
    with pytest.raises(PermissionDenied):
        merge(*pair, cast.officer)
    merge(*(pair if keep_later else pair[::-1]), None)
    asset = Asset.objects.get()
    assert (asset.unit, asset.in_service_from, asset.in_service_to) == (cast.neighbour, make.day("2020-01-01"), None)
    assert [each.state for each in asset.placements.all()] == ["on_duty", "laid_up", "on_duty"]
    assert [each.unit for each in Record.objects.order_by("started")] == [cast.station, cast.neighbour]


def test_contradictions_between_assets_are_all_named(cast):
    old, kept = make.asset(cast.station, "Ladder"), make.asset(cast.neighbour)
    for asset in (old, kept):
        make.record(asset, "2024-01-01", number="7")
        make.reading(asset, "2024-01-01", odometer_km=asset.pk)
    with pytest.raises(ValidationError, match=r"different types.*another unit.*No\. 7.*meter readings"):
        merge(old, kept, None)


def test_a_printed_label_leads_to_the_asset_that_stayed(cast, client):
    old, kept = make.asset(cast.station), make.asset(cast.station)
    merge(old, kept, None)
    client.force_login(cast.technician)
    assert client.get(old.get_absolute_url()).url == kept.get_absolute_url()
    assert client.get(reverse("record_new"), {"asset": old.pk}).url.endswith(f"?asset={kept.pk}")
    client.force_login(cast.outsider)
    assert client.get(old.get_absolute_url()).status_code == 404
