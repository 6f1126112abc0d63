"""What SQLite's single writer rules out, and PostgreSQL does not."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction

from apps.core import clock, locks
from apps.equipment import catalogue
from apps.equipment.models import Asset, TypePart
from apps.exchange.importing import import_file
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from apps.failures import logbook
from apps.failures.models import Record
from apps.orders import workflow
from apps.orders.requisitions import Wanted, draft
from apps.spares import ledger
from apps.spares.models import KitLine
from apps.units import changes
from tests import make
from tests.together import at_once, overtaking

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def unit():
    return make.unit("A")


def log(asset, *parts):
    record = Record(asset=asset, started=clock.now(), is_open=True)
    return logbook.save(record, None, dict.fromkeys(parts, Decimal(1)))


def stock():
    return list(KitLine.objects.order_by("pk").values_list("on_hand", flat=True))


def load(text):
    return import_file(text.encode(), "file.csv", Options(), None)


def test_requisitions_submitted_at_once_get_consecutive_numbers(unit):
    drafts = [draft(unit, [Wanted(make.line(unit, name).pk, 1)], None, None) for name in "KLMN"]
    done = at_once(*[lambda each=each: workflow.submit(each, None) for each in drafts])
    assert sorted(each.number for each in done) == [1, 2, 3, 4]


def test_of_four_repairs_one_gets_the_last_piece_and_all_are_logged(unit):
    part = make.line(unit, on_hand=1).part
    records = at_once(*[lambda asset=asset: log(asset, part) for asset in [make.asset(unit) for _ in range(4)]])
    assert sorted(record.uses.get().taken for record in records) == [0, 0, 0, 1]
    assert stock() == [0]


@pytest.mark.postgres
def test_two_repairs_may_be_the_first_to_use_a_part(unit):
    one, two, part = make.asset(unit), make.asset(unit), make.part()
    with overtaking() as meanwhile:
        log(one, part)
        second = meanwhile(lambda: log(two, part))
    assert second.result().uses.get().part == TypePart.objects.get().part


@pytest.mark.postgres
@pytest.mark.parametrize("thing", ["part", "type", "component"])
def test_two_people_naming_a_new_thing_get_the_same_one(unit, thing):
    name, within = getattr(catalogue, f"{thing}_named"), make.equipment_type()
    arguments = (within, "Valve", None) if thing == "component" else ("Valve", unit, None)
    with overtaking() as meanwhile:
        first = name(*arguments)
        second = meanwhile(transaction.atomic(lambda: name(*arguments)))
    assert second.result() == first


@pytest.mark.postgres
@pytest.mark.parametrize("voiding", [False, True])
def test_a_repair_and_a_stocktake_take_lines_in_one_order(unit, voiding):
    parts = [make.part("Seal"), make.part("Belt")]
    first, second = make.line(unit, "Belt", on_hand=5), make.line(unit, "Seal", on_hand=5)
    record = log(make.asset(unit), *parts)
    with overtaking() as meanwhile:
        ledger.stocktake(first, 7, None)
        repair = meanwhile(lambda: logbook.void(record, "twice", None) if voiding else log(record.asset, *parts))
        ledger.stocktake(second, 7, None)
    repair.result()
    assert stock() == ([8, 8] if voiding else [6, 6])


@pytest.mark.postgres
def test_an_undo_gives_way_to_a_writer(unit):
    line, asset = make.line(unit, on_hand=5), make.asset(unit)
    batch = Import.objects.get(pk=load("code,name\nB,Second\n").batch)
    with overtaking() as meanwhile:
        ledger.issue(line, 1, None)
        undo = meanwhile(lambda: undoing.undo(batch, None))
        log(asset, line.part)
    assert (undo.result(), stock()) == (True, [3])


@pytest.mark.postgres
def test_an_undo_that_never_gets_its_turn_says_so(unit, monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 0)
    asset, batch = make.asset(unit), Import.objects.get(pk=load("code,name\nB,Second\n").batch)
    with overtaking() as meanwhile:
        changes.locked(asset)
        with pytest.raises(ValidationError, match="Nothing was undone"):
            meanwhile(lambda: undoing.undo(batch, None)).result()
    assert Import.objects.get().undone_at is None


@pytest.mark.postgres
def test_an_import_that_loses_a_deadlock_tries_again(unit):
    one, two = make.asset(unit, number="1"), make.asset(unit, number="2")
    with overtaking() as meanwhile:
        with transaction.get_connection().cursor() as cursor:
            cursor.execute("SET LOCAL deadlock_timeout = '30s'")  # so that the import is the one to lose
        changes.locked(two)
        outcome = meanwhile(lambda: load("asset,type,unit,plate\n1,Tanker,A,P1\n2,Tanker,A,P2\n"))
        changes.locked(one)
    assert outcome.result().stored
    assert (list(Asset.objects.values_list("plate", flat=True)), Import.objects.count()) == (["P1", "P2"], 1)
