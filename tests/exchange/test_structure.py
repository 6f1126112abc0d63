"""Units and assets that a file proposes, and the forms' rules that it obeys."""

import pytest
from django.urls import reverse

from apps.equipment.models import Asset
from apps.units.models import Grant, Role, Unit
from tests import make
from tests.exchange.conftest import places


@pytest.fixture
def received(cast):
    """The neighbour held it until 2024, and the officer's station since."""
    truck = make.asset(cast.neighbour, number="1", since="2020-01-01")
    make.move(truck, "2024-01-01", cast.station)
    return truck


@pytest.mark.parametrize(
    ("field", "value", "in_form"),
    [
        ("in_service_from", "2023-06-01", "in_service_from"),
        ("in_service_from", "2019-01-01", "in_service_from"),
        ("in_service_from", "", "in_service_from"),
        ("type", "Boat", "type_name"),
    ],
)
def test_a_receiver_cannot_rewrite_the_former_holders_time(cast, received, load, client, field, value, in_form):
    row = {"asset": "1", "type": "Tanker", "unit": "ST-1", field: value}
    file = f"{','.join(row)}\n{','.join(row.values())}\n"
    outcome = load(file, cast.officer)
    assert places(outcome) == [(2, field)]
    client.force_login(cast.officer)
    typed = {"number": "1", "type_name": "Tanker", "in_service_from": "01.01.2020", in_form: value}
    page = client.post(reverse("asset_edit", args=[received.pk]), typed)
    assert page.context["form"].errors[in_form] == [outcome.problems[0].cause]
    Grant.objects.create(user=cast.officer, unit=cast.neighbour, role=Role.OFFICER)
    assert load(file, cast.officer).updated == 1


def test_a_receiver_writes_off_only_within_its_own_time(cast, received, load):
    file = "asset,type,unit,in_service_to\n1,Tanker,ST-1,{}\n"
    assert places(load(file.format("2023-06-01"), cast.officer)) == [(2, "in_service_to")]
    assert load(file.format("2024-06-01"), cast.officer).updated == 1
    assert "after the asset’s last day" in load("asset,type,unit,state\n1,Tanker,ST-1,reserve\n").problems[0].cause


def test_a_receivers_log_leaves_an_assumed_start_alone(cast, received, load):
    Asset.objects.update(from_assumed=True)
    make.asset(cast.station, number="2")
    assert load("asset,started\n2,2018-01-05\n", cast.officer).stored
    assert Asset.objects.get(number="1").in_service_from == make.day("2020-01-01")


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("type,in_service_from", "Tanker,2024-01-01", "records before"),
        ("type,in_service_to", "Tanker,2022-01-01", "records after"),
        ("type", "Boat", "type cannot change"),
    ],
)
@pytest.mark.parametrize("by_command", [False, True])
def test_an_assets_own_records_bind_an_import_too(cast, load, columns, cells, cause, by_command):
    make.record(make.asset(cast.station, number="1"), "2023-01-05", of="Pump")
    assert (
        cause in load(f"asset,unit,{columns}\n1,ST-1,{cells}\n", None if by_command else cast.officer).problems[0].cause
    )


def test_a_dated_state_leaves_the_asset_where_it_was_then(received, load, exported):
    load("asset,state,since\n1,reserve,2022-01-01\n", unit="REG", type="Tanker", kind="assets")
    assert exported("assets", "unit", "state") == [("ST-2", "on_duty"), ("ST-2", "reserve"), ("ST-1", "on_duty")]


def test_units_obey_their_forms(cast, load):
    assert places(load("code,name,log_start\nST-1,First,2999-01-01\n")) == [(2, "log_start")]
    Grant.objects.create(user=cast.administrator, unit=cast.neighbour, role=Role.ADMINISTRATOR)
    assert places(load("code,name,parent\nST-1,Перша частина,ST-2\n", cast.administrator)) == [(2, "parent")]


def test_new_stations_go_under_the_persons_unit(cast, load):
    load("asset,type,unit\n1,Car,Post\n", cast.administrator, create=True)
    load("asset,type,unit\n2,Car,11 ДПРЧ\n", create=True, unit="3 ДПРЗ")
    parents = dict(Unit.objects.values_list("code", "parent__code"))
    assert (parents["Post"], parents["11 ДПРЧ"], parents["3 ДПРЗ"]) == ("ST-1", "3 ДПРЗ", None)


def test_a_fleet_known_by_plates_is_named_by_them_and_numbered_later(cast, load, exported):
    fleet = "Держ. номер,Марка,Підрозділ\nАА 1111 ВВ,Car,ST-1\nАА 2222 ВВ,Car,ST-1\n"
    assert load(fleet).added == 2
    assert load("asset,started\nAA1111BB,2023-01-05\nАЦ-40 (АА 2222 ВВ),2023-01-06\n").added == 2
    numbered = "asset,type,unit,plate\n7,Car,ST-1,AA1111BB\n"
    (question,) = load(numbered, dry_run=True).questions
    assert question.blocking
    assert load(numbered, answers={question.key: "same"}).updated == 1
    assert load(fleet).added == 0
    assert sorted(exported("records", "asset")) == ["7", "АА 2222 ВВ"]


def test_a_stored_plate_makes_another_vehicle_only_on_purpose(cast, load):
    load("asset,type,unit,plate\n1,Car,ST-1,AA1111BB\n2,Car,ST-1,б/н\n")
    head = "asset,type,unit,plate\n"
    assert places(load(head + "1,Car,ST-1,AA1111BB\n3,Car,ST-1,AA1111BB\n")) == [(3, "plate")]
    log = "asset,plate,started,description\n3,AA1111BB,2023-01-05,Leak\n"
    assert places(load(log, create=True, unit="ST-1", type="Car")) == [(2, "asset")]
    assert load(head + "1,Car,ST-1,AA9999BB\n3,Car,ST-1,AA1111BB\n4,Car,ST-1,б/н\n").added == 2
    assert load(head + "5,Car,ST-1,AA1111BB\n", answers={"new-numbers": "other"}).added == 1


def test_a_unit_that_both_the_options_and_the_file_name_is_created_once(load):
    outcome = load("code,name\nS1,Station\nU1,Detachment\n", create=True, unit="U1")
    assert (outcome.stored, outcome.added) == (True, 2)
    stored = set(Unit.objects.values_list("code", "name", "parent__code"))
    assert stored == {("U1", "Detachment", None), ("S1", "Station", "U1")}
