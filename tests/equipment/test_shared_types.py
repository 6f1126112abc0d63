"""One station's mistake stays its own, and a second user of a type takes no right from the first."""

from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.urls import reverse

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.kits import Demand, Lines
from apps.equipment.models import Component, ServicePlan, TypePart
from apps.exchange.importing import import_file
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from apps.failures import logbook
from apps.failures.models import Record
from apps.maintenance.due import due_list
from apps.units import changes
from apps.units.models import Role
from tests import make
from tests.conftest import person
from tests.failures.conftest import send


@pytest.fixture
def both(cast):
    """Each station has a tanker and two pumps, and keeps impellers, which only pumps use."""
    for unit in (cast.station, cast.neighbour):
        make.line(unit, "Impeller", norm=2)
        for kind in ("Pump", "Pump", "Tanker"):
            make.asset(unit, kind, since="2023-01-01")
    tanker, impeller = cast.station.assets.get(type__name="Tanker"), make.part("Impeller")
    TypePart.objects.create(type=make.equipment_type("Pump"), part=impeller)
    chief = person("chief", cast.region, Role.OFFICER)
    return SimpleNamespace(tanker=tanker, kind=tanker.type, impeller=impeller, chief=chief)


def served(unit, asked_from=None):
    """How many assets the unit's line of impellers is judged on."""
    events = Analysis(Scope(asked_from or unit), Period(make.day("2023-01-01"), make.day("2024-12-31"))).events
    lines = Lines(events)
    counts = Demand(events, lines).total(events.fleet.present * 1.0)
    return next(n for line, n in zip(lines.all, counts, strict=True) if line.id and line.unit_id == unit.pk)


def pick(both, user, started="2024-03-01 10:00"):
    record = Record(asset=both.tanker, started=make.at(started))
    return logbook.save(record, user, {both.impeller: Decimal(1)}, from_stock=False)


@pytest.mark.each_database
def test_a_wrong_part_counts_at_its_own_station_until_the_record_is_voided(cast, both):
    record = pick(both, cast.technician)
    for asked_from in (None, cast.region):
        assert (served(cast.station, asked_from), served(cast.neighbour, asked_from)) == (3, 2)
    logbook.void(record, "Wrong part", cast.technician)
    assert (served(cast.station), served(cast.neighbour)) == (2, 2)


def test_a_part_stays_while_any_record_names_it_however_old(cast, both):
    old, new = pick(both, cast.technician, "2022-03-01 10:00"), pick(both, cast.technician)
    logbook.save(new, cast.technician, {})
    assert served(cast.station) == 3
    logbook.save(old, cast.technician, {})
    assert served(cast.station) == 2


def test_an_editors_own_use_is_listed_for_all_and_goes_too(cast, both):
    logbook.save(pick(both, cast.technician), both.chief, {both.impeller: Decimal(2)})
    assert served(cast.neighbour) == 2
    logbook.void(Record.objects.get(), "Wrong", both.chief)
    record = pick(both, both.chief)
    assert served(cast.neighbour) == 3
    logbook.void(record, "Wrong", both.chief)
    assert served(cast.neighbour) == 2


def test_a_use_on_a_stations_own_type_leaves_the_part_to_its_neighbours_assets(cast, both):
    TypePart.objects.all().delete()
    both.tanker = make.asset(cast.station, "Boat", since="2023-01-01")
    pick(both, cast.officer)
    assert (served(cast.station), served(cast.neighbour)) == (1, 3)


def test_a_stations_import_counts_for_it_alone_and_goes_when_corrected_or_undone(cast, both):
    def load(part):
        rows = f"asset,started,record,part\n{both.tanker.number},2024-03-01,7,{part}"
        assert import_file(rows.encode(), "log.csv", Options(), cast.officer).problems == []
        return served(cast.station), served(cast.neighbour)

    assert load("Impeller") == (3, 2)
    undoing.undo(Import.objects.latest("pk"), cast.officer)
    assert served(cast.station) == 2
    assert (load("Impeller"), load("Belt")) == ((3, 2), (2, 2))
    logbook.void(Record.objects.get(), "Never happened", cast.officer)
    assert load("Impeller") == (2, 2)


def test_whoever_may_change_the_type_declines_or_accepts(cast, both, client):
    record = pick(both, cast.technician)
    accept, decline = (reverse(f"type_part_{x}", args=[both.kind.pk, both.impeller.pk]) for x in ("accept", "decline"))
    client.force_login(cast.outsider)
    assert client.post(accept).status_code == 403
    assert "Impeller" not in client.get(both.kind.get_absolute_url()).text
    client.force_login(both.chief)
    assert "#own-parts" in client.get(reverse("catalogue")).text
    assert decline in client.get(both.kind.get_absolute_url()).text
    client.post(decline)
    assert "#own-parts" not in client.get(reverse("catalogue")).text
    assert (served(cast.station), served(cast.neighbour)) == (3, 2)
    client.post(accept)
    logbook.void(record, "Twice", cast.technician)
    assert (served(cast.station), served(cast.neighbour)) == (3, 3)


def test_a_part_listed_by_hand_at_a_station_is_its_own(cast, both, client):
    client.force_login(cast.officer)
    client.post(reverse("type_part_new", args=[both.kind.pk]), {"name": "Impeller"})
    assert (served(cast.station), served(cast.neighbour)) == (3, 2)
    client.post(reverse("unit_part_remove", args=[both.kind.unit_parts.get().pk]))
    assert served(cast.station) == 2


def due(unit):
    return [(each.plan.name, each.plan.every_days, each.last_done) for each in due_list(unit)]


@pytest.mark.each_database
def test_a_second_user_of_a_type_locks_nobody_out_and_gets_no_plans(cast, client):
    asset = make.asset(cast.station)
    kind = asset.type
    client.force_login(cast.officer)
    send(client, reverse("plan_new", args=[kind.pk]), name="ТО-1", every_days="30")
    send(client, reverse("component_new", args=[kind.pk]), name="Pump")
    send(client, reverse("type_part_new", args=[kind.pk]), name="Seal")
    make.asset(cast.neighbour)
    plan, component, seal = ServicePlan.objects.get(), Component.objects.get(), make.part("Seal")
    urls = [reverse("plan_edit", args=[plan.pk]), reverse("component_edit", args=[component.pk])]
    urls.append(reverse("type_part_remove", args=[kind.pk, seal.pk]))
    assert [client.get(url).status_code for url in urls] == [200, 200, 200]
    assert client.get(reverse("type_edit", args=[kind.pk])).status_code == 403
    send(client, urls[0], every_days="60")
    assert (due(cast.station), due(cast.neighbour)) == ([("ТО-1", 60, None)], [])

    client.force_login(cast.outsider)
    assert [client.get(url).status_code for url in urls] == [404, 403, 403]
    send(client, reverse("plan_new", args=[kind.pk]), name="ТО-1", every_days="90")
    make.record(asset, "2024-03-01 10:00", kind="maintenance", plan=plan)
    make.move(asset, "2024-04-01", cast.neighbour)
    assert set(due(cast.neighbour)) == {("ТО-1", 90, None), ("ТО-1", 90, make.day("2024-03-01"))}


def test_a_higher_units_plan_holds_over_a_stations_of_the_same_name(cast, both, client):
    url = reverse("plan_new", args=[both.kind.pk])
    for user, days in ((cast.officer, "90"), (both.chief, "30")):
        client.force_login(user)
        send(client, url, name="ТО-1", every_days=days)
    assert due(cast.station) == due(cast.neighbour) == [("ТО-1", 30, None)]
    client.force_login(cast.outsider)
    assert "already has a plan" in send(client, url, name="то-1", every_days="900").text


def test_an_upgrade_gives_stored_entries_to_the_unit_that_added_them(cast, both, client):
    alone = make.asset(cast.station, "Boat").type
    plans = [changes.save(ServicePlan(type=x, name=x.name, every_days=30), cast.officer) for x in (alone, both.kind)]
    line = changes.save(TypePart(type=both.kind, part=both.impeller), cast.technician)
    before = due(cast.station), due(cast.neighbour), served(cast.neighbour)
    import_module("apps.equipment.migrations.0012_owners_of_stored_entries").find_owners(apps, None)
    make.asset(cast.neighbour, "Boat")
    assert (due(cast.station), due(cast.neighbour), served(cast.neighbour)) == before
    client.force_login(cast.officer)
    assert [client.get(reverse("plan_edit", args=[plan.pk])).status_code for plan in plans] == [200, 200]
    client.post(reverse("type_part_remove", args=[both.kind.pk, line.part_id]))
    assert served(cast.neighbour) == 2
