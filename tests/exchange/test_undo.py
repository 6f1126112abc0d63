"""An undo gives back the exports of before, or refuses and changes nothing."""

import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.db import connection

from apps.equipment import placements
from apps.equipment.models import Asset, Component, EquipmentType, Part, Reading, TypePart
from apps.exchange import exporting, importing
from apps.exchange.columns import KINDS
from apps.exchange.models import Import
from apps.exchange.undo import undoing
from apps.failures import logbook
from apps.failures.models import Record
from apps.orders import workflow
from apps.orders.requisitions import Wanted, draft
from apps.spares import ledger
from apps.spares.models import KitLine, Movement
from apps.systems import editing
from apps.systems.models import Subsystem, System
from apps.units import changes
from apps.units.models import Change, Unit
from tests import make

LOG = "asset,record,started,restored,component,part,quantity\n"
KITS = "unit,part,norm,on_hand,price,level\n"
FIRST = {
    "units": "code,name,parent\nR,Region,\nA,Alpha,R\nB,Beta,R\n",
    "assets": "asset,type,unit,plate\n1,Tanker,A,AA1\n2,Tanker,B,\n",
    "readings": "asset,date,odometer_km\n1,2023-01-01,100\n2,2023-01-01,200\n",
    "kits": KITS + "A,Seal,2,5,10,\nA,Hose,1,,,\n",
    "records": LOG + "1,r1,2023-02-01 10:00,2023-02-02 10:00,Pump,Seal,1\n2,,2023-08-01 10:00,2023-08-01 12:00,,,\n",
    "requirements": "unit,type,required\nA,Tanker,2\nB,Tanker,0\n",
}
# Each repeats one row of the first, updates what it can, and adds one.
SECOND = {
    "units": "code,name,parent\nR,Region,\nA,Alef,C\nC,Gamma,B\n",
    "assets": "asset,type,unit,plate,since\n1,Ladder,A,BB2,\n2,Tanker,B,,\n2,Tanker,A,,2023-06-01\n3,Boat,B,,\n",
    "readings": "asset,date,odometer_km\n1,2023-01-01,150\n2,2023-01-01,200\n2,2023-03-01,300\n",
    "kits": KITS + "A,Seal,3,1,12.5,local\nA,Hose,1,4,,local\nB,Belt,1,7,99,state\nB,Lamp,1,,,state\n",
    "records": LOG + "1,r1,2023-02-01 09:00,2023-02-03 10:00,Valve,Gasket,2\n"
    "2,,2023-08-01 10:00,2023-08-01 12:00,,,\n2,,2023-09-01 10:00,2023-09-01 12:00,Pump,Seal,1\n",
    "requirements": "unit,category,required,since\nA,Tanker,1,\nB,Tanker,0,\nB,Tanker,1,2023-05-01\n",
}


def everything():
    return {kind: list(exporting.rows(kind)) for kind in KINDS}


@pytest.fixture
def publish(load):
    def run(content, user=None, **options):
        outcome = load(content, user, **options)
        assert outcome.stored, outcome.problems
        return Import.objects.latest("pk")

    return run


@pytest.fixture
def first(publish):
    batches = {kind: publish(content) for kind, content in FIRST.items()}
    # Only an asset known from a log alone may get another type once its records name components.
    Asset.objects.filter(number="1").update(from_assumed=True)
    return batches


def refusal(batch, user=None):
    before = everything(), Change.objects.count()
    with pytest.raises(ValidationError) as caught:
        undoing.undo(batch, user)
    assert (everything(), Change.objects.count()) == before
    assert Import.objects.get(pk=batch.pk).undone_at is None
    return "\n".join(caught.value.messages)


@pytest.mark.parametrize("kind", KINDS)
def test_undo_gives_back_the_exports_and_the_file_loads_again(first, publish, kind):
    before = everything()
    batch = publish(SECOND[kind])
    after = everything()
    assert batch.added
    assert batch.updated
    assert undoing.undo(batch, None)
    assert everything() == before
    logged = Change.objects.count(), Movement.objects.count()
    assert not undoing.undo(batch, None)
    assert (Change.objects.count(), Movement.objects.count()) == logged
    again = publish(SECOND[kind])
    assert everything() == after
    undoing.undo(again, None)
    assert everything() == before


@pytest.mark.parametrize("kind", KINDS)
def test_repeated_and_overlapping_files_add_nothing_twice(first, publish, kind):
    before = everything()
    repeat = publish(FIRST[kind])
    assert (repeat.added, repeat.updated, everything()) == (0, 0, before)
    assert f"Import {repeat.pk}, “file.csv”" in refusal(first[kind])
    assert publish(SECOND[kind]).added == (2 if kind == "kits" else 1)
    after = everything()
    repeat = publish(SECOND[kind])
    assert (repeat.added, repeat.updated, everything()) == (0, 0, after)


def test_a_log_takes_along_all_that_it_created(cast, publish):
    batch = publish(
        FIRST["records"].replace("\n", ",New\n").replace("quantity,New", "quantity,unit"),
        create=True,
        type="Tanker",
        unit="REG",
    )
    assert Unit.objects.filter(code="New").exists()
    undoing.undo(batch, None)
    assert not any(model.objects.exists() for model in (Record, Asset, EquipmentType, Part, Component, TypePart))
    assert not Unit.objects.filter(code="New").exists()
    removed = Change.objects.get(model="equipment.asset", action="removed", before__number="1")
    assert (removed.unit, removed.batch) == (cast.region, batch.pk)


def test_assumed_service_dates_come_back(cast, publish):
    publish("asset,started\n7,2023-05-01\n", create=True, type="Tanker", unit="ST-1")
    batch = publish("asset,started\n7,2021-01-01\n")
    assert Asset.objects.get().in_service_from == make.day("2021-01-01")
    undoing.undo(batch, None)
    assert Asset.objects.get().in_service_from == make.day("2023-05-01")


def test_a_transfer_to_a_new_unit_takes_back_records_and_the_object_kit(first, publish):
    publish("unit,asset,part,norm\nB,2,Seal,1\n")
    before = everything()
    batch = publish("asset,type,unit,since,state\n2,Tanker,N,2023-06-01,reserve\n", create=True, unit="R")
    assert Record.objects.get(asset__number="2").unit.code == "N"
    undoing.undo(batch, None)
    assert everything() == before
    assert Asset.objects.filter(number="2", unit__code="B", state="on_duty").exists()


def test_stocktakes_are_reversed_by_new_entries(first, publish, owner):
    undoing.undo(publish(SECOND["kits"]), owner)
    lines = {line.part.name: line for line in KitLine.objects.all()}
    assert {name: (line.on_hand, line.retired) for name, line in lines.items()} == {
        "Seal": (5, False),
        "Hose": (None, False),
        "Belt": (None, True),
    }
    entries = lines["Seal"].movements.values_list("kind", "change", "balance", "user")
    assert list(entries) == [("reversal", 4, 5, owner.pk), ("stocktake", -4, 1, None), ("stocktake", 5, 5, None)]
    publish("unit,part,norm\nB,Belt,1\n")
    assert KitLine.objects.filter(part__name="Belt", retired=False, price=None, kit__level="").exists()


def test_the_ledger_keeps_its_unit_and_says_so(first, command):
    said = [command("undo-import", batch.pk) for batch in reversed(first.values())]
    assert "Kept, because the stock ledger or other data refer to them: Unit — 2" in said[-1]
    assert {unit.code for unit in Unit.objects.all()} == {"R", "A"}


def test_a_catalogue_entry_in_other_use_stays(first, publish):
    batch = publish(SECOND["records"])
    make.line(Unit.objects.get(code="B"), "Gasket")
    undoing.undo(batch, None)
    assert Part.objects.filter(name="Gasket").exists()
    assert not Component.objects.filter(name="Valve").exists()


def edit(instance, user, **values):
    for name, value in values.items():
        setattr(instance, name, value)
    changes.save(instance, user)


def asset(number):
    return Asset.objects.get(number=number)


def log(number, user):
    return logbook.save(Record(asset=asset(number), started=make.at("2024-01-01")), user)


LATER_WORK = [
    ("records", lambda user: logbook.void(Record.objects.latest("started"), "slip", user), "It was voided since"),
    ("records", lambda user: edit(Record.objects.get(number="r1"), user, description="x"), "Failure · 1"),
    ("readings", lambda user: changes.remove(Reading.objects.get(odometer_km=150), user), "It was removed since"),
    ("kits", lambda user: ledger.issue(KitLine.objects.get(part__name="Seal"), 1, user), "Seal · Group kit · Alpha"),
    ("kits", lambda user: ledger.receive(KitLine.objects.get(part__name="Lamp"), 1, user), "Its stock has moved"),
    ("assets", lambda user: log("3", user), "needs what this import created"),
    ("assets", lambda user: log("2", user), "the unit to which this import moved"),
    ("assets", lambda user: log("1", user), "the type that this import gave"),
    ("assets", lambda user: placements.move(asset("2"), user, make.at("2023-01-01"), state="reserve"), ": 2: "),
    (
        "assets",
        lambda user: changes.save(Reading(asset=asset("3"), taken=make.at("2024-01-01"), odometer_km=1), user),
        "Meter reading: 3",
    ),
    (
        "units",
        lambda user: changes.save(Unit(code="D", name="Delta", parent=Unit.objects.get(code="C")), user),
        "Delta",
    ),
]


@pytest.mark.parametrize(("kind", "work", "named"), LATER_WORK)
def test_later_work_stops_it_and_is_named(first, publish, owner, kind, work, named):
    batch = publish(SECOND[kind])
    work(owner)
    said = refusal(batch)
    assert named in said
    assert "(owner, " in said


def test_unrelated_later_work_does_not_stop_it(first, owner):
    record = log("1", owner)
    undoing.undo(first["records"], None)
    assert list(Record.objects.all()) == [record]


def test_a_restored_parent_cannot_close_a_loop(first, publish, owner):
    publish("code,name,parent\nB,Beta,A\nD,Delta,R\n")
    batch = publish("code,name,parent\nB,Beta,D\n")
    edit(Unit.objects.get(code="A"), owner, parent=Unit.objects.get(code="B"))
    assert "Its former parent unit now stands under it" in refusal(batch)


@pytest.mark.django_db(transaction=True)
def test_a_former_value_that_is_gone_stops_it(first, publish):
    batch = publish(SECOND["records"].replace("Pump", "Valve"))
    changes.remove(Component.objects.get(name="Pump"), None)
    assert "removed since" in refusal(batch)


@pytest.mark.django_db(transaction=True)
def test_two_undos_at_once_reverse_the_stock_once(first):
    def undo(pk):
        try:
            return undoing.undo(Import.objects.get(pk=pk), None)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(undo, [first["kits"].pk] * 2)) == [False, True]
    assert Movement.objects.filter(kind="reversal").count() == 1


def test_a_component_of_a_former_type_is_not_restored(first, publish):
    batch = publish(LOG + "1,r1,2023-02-01 10:00,2023-02-02 10:00,,Seal,1\n")
    publish("asset,type,unit\n1,Boat,A\n")
    assert "a type that the asset no longer has" in refusal(batch)


def test_an_asset_goes_back_to_its_placements_as_they_are_now(first, publish):
    placements.move(asset("1"), None, make.at("2023-03-01"), state="reserve")
    batch = publish("asset,type,unit,since,state\n1,Tanker,A,2023-06-01,laid_up\n")
    placements.withdraw(asset("1").placements.get(state="reserve"), None)
    undoing.undo(batch, None)
    assert asset("1").state == "on_duty"


def test_an_undo_during_planning_makes_the_import_plan_again(first, load, monkeypatch):
    plan = importing._Attempt._plan

    def plan_then_undo(*arguments):
        planned = plan(*arguments)
        undoing.undo(first["records"], None)
        return planned

    monkeypatch.setattr(importing._Attempt, "_plan", plan_then_undo)
    assert load(FIRST["records"]).added == Record.objects.count() == 2


def random_file(pick):
    def rows(header, row, keys):
        return header + "".join(row(key) + "\n" for key in pick.sample(keys, 2))

    def one(*choices):
        return pick.choice(choices)

    def record(key):
        day = f"2023-0{one(3, 7)}-0{key}"
        return f"{key},n{one(1, 2)},{day} 10:00,{day} 1{one(1, 2)}:00,{one('Pump', 'Axle', '')},{one('Seal', 'Nut')},2"

    return one(
        rows("code,name,parent\n", lambda key: f"{key},{key}{one(1, 2)},{one('R', 'B')}", ["A", "C", "D"]),
        rows(
            "asset,type,unit,since\n",
            lambda key: f"{key},{one('Tanker', 'Boat')},{one('A', 'B')},{one('', '2023-02-01', '2023-05-01')}",
            [1, 2, 3, 4],
        ),
        rows("asset,date,odometer_km\n", lambda key: f"{key},2023-0{one(1, 2)}-01,{one(100, 500)}", [1, 2, 3]),
        rows(
            KITS, lambda key: f"{one('A', 'B')},{key},{one(1, 2)},{one('', 0, 3)},{one('', 9)},", ["Seal", "Nut", "Cap"]
        ),
        rows(LOG, record, [1, 2, 3, 5]),
    )


@pytest.mark.parametrize("seed", range(2))
def test_any_run_of_imports_and_undos_leads_back(first, load, seed):
    pick, done = random.Random(seed), []
    for _step in range(14):
        if done and pick.random() < 0.3:
            batch, before = done.pop()
            undoing.undo(batch, None)
            assert everything() == before
        else:
            before = everything()
            if load(random_file(pick), create=True, type="Tanker", unit="R").stored:
                done.append((Import.objects.latest("pk"), before))
    assert done
    for batch, before in reversed(done):
        undoing.undo(batch, None)
        assert everything() == before


def test_the_commands(first, command):
    number = first["records"].pk
    assert "To be removed: Record — 2" in command("undo-import", number, "--dry-run")
    assert Record.objects.count() == 2
    with pytest.raises(CommandError, match="Undo it first"):
        command("undo-import", first["assets"].pk)
    assert "Removed: Record — 2" in command("undo-import", number)
    assert "undone earlier" in command("undo-import", number)
    assert ["Undone: Command line" in line for line in command("imports").splitlines()] == [
        kind == "records" for kind in FIRST
    ]
    assert "New components (1): Pump" in command("imports", number)
    with pytest.raises(CommandError, match="There is no import"):
        command("undo-import", 10**30)


def test_the_pages_undo_and_say_who_did(cast, publish, client):
    batch = publish(FIRST["records"], cast.officer, create=True, type="Tanker", unit="ST-1")
    log("1", cast.technician)
    other = publish("asset,started\n1,2024-02-02\n", cast.officer)
    client.force_login(cast.officer)
    url = other.get_absolute_url()
    assert url in client.get("/import/history/").text
    link = f"/units/{cast.station.pk}/log/?batch={other.pk}"
    assert link in client.get(url).text
    assert len(client.get(link).context["cells"]) == 1
    assert "To be removed" in client.get(url + "undo/").text
    assert "The import is undone." in client.post(url + "undo/", follow=True).text
    assert Import.objects.get(pk=other.pk).undone_by == cast.officer
    refused = client.post(batch.get_absolute_url() + "undo/").text
    assert "cannot be undone now" in refused
    assert "technician" in refused


def test_an_import_is_seen_within_all_its_units_and_undone_with_its_role(cast, publish, client):
    both = publish("asset,type,unit\n1,Tanker,ST-1\n2,Tanker,ST-2\n")
    repeat = publish("asset,type,unit\n1,Tanker,ST-1\n2,Tanker,ST-2\n")
    units = publish("code,name,parent\nP,Post,ST-1\n", cast.administrator)
    top = publish("code,name\nTOP,Top\nST-1,Renamed\n")
    assert list(Import.objects.visible_to(cast.officer)) == [units]
    client.force_login(cast.officer)
    answers = [client.post(each.get_absolute_url() + "undo/").status_code for each in (both, repeat, top, units)]
    assert answers == [404, 404, 404, 403]
    assert undoing.undo(units, cast.administrator)
    assert list(Import.objects.visible_to(cast.officer)) == [units]
    assert not Import.objects.visible_to(cast.outsider).exists()


def test_a_refusal_names_nothing_of_other_units(cast, publish):
    batch = publish("asset,type,unit\n1,Tanker,ST-1\n", cast.officer)
    readings = publish("asset,date,odometer_km\n1,2023-01-01,5\n", cast.officer)
    placements.move(asset("1"), None, make.at("2023-06-01"), cast.neighbour)
    logbook.save(Record(asset=asset("1"), started=make.at("2024-01-01")), cast.outsider, {make.part(): Decimal(1)})
    later = publish("asset,started\n1,2024-03-01\n", cast.outsider)
    said = refusal(batch, cast.officer)
    assert "Record (not in your units): It was added since" in said
    assert "(Somebody in another unit, " in said
    assert "outsider" not in said
    assert f"Import {later.pk}," not in said
    assert "not a logistics officer" in refusal(readings, cast.officer)


def test_a_requisition_stops_the_undo_until_it_is_over(first, publish):
    batch = publish(SECOND["kits"])
    lamp = KitLine.objects.get(part__name="Lamp")
    made = draft(lamp.kit.unit, [Wanted(lamp.pk, 1)], None, None)
    assert f"Draft requisition #{made.pk} · Beta: It needs kit lines" in refusal(batch)
    workflow.submit(made, None)
    assert "Requisition No. 1/" in refusal(batch)
    workflow.close(made, None, "Wrong file")
    assert undoing.undo(batch, None)
    assert made.items.get().line.retired


def test_a_system_stops_the_undo_of_its_unit_and_of_its_type(publish):
    units, assets = publish(FIRST["units"]), publish(FIRST["assets"])
    system = changes.save(System(unit=Unit.objects.get(code="A"), name="Sirens", required=0.9, hours=24), None)
    subsystem = changes.save(Subsystem(system=system, name="Main", main_type=EquipmentType.objects.get()), None)
    assert "Sirens: Its reliability comes from a type" in refusal(assets)
    editing.remove(subsystem, None)
    assert undoing.undo(assets, None)
    assert "Sirens: It was added since" in refusal(units)
    editing.remove(system, None)
    assert undoing.undo(units, None)


def test_a_corrected_type_takes_every_component_of_a_record_along_and_back(cast, publish, client):
    publish(
        "asset,record,started,component\n1,r,2023-02-01,Pump\n1,r,2023-02-01,Valve\n",
        create=True,
        unit="ST-1",
        type="Car",
    )
    named = Record.objects.values_list("component__type__name", "further_components__component__type__name")
    batch = publish("asset,type,unit\n1,Tanker,ST-1\n")
    assert named.get() == ("Tanker", "Tanker")
    client.force_login(cast.officer)
    assert "Pump; Valve" in client.get(asset("1").get_absolute_url()).text
    undoing.undo(batch, None)
    assert named.get() == ("Car", "Car")
