from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError
from django.urls import reverse

from apps.analysis.engine.analysis import Analysis
from apps.core import clock
from apps.equipment.models import FormerName, Part
from apps.exchange.models import Import
from apps.failures import logbook
from apps.failures.models import PartUse, Record
from apps.merging import merge as merging
from apps.merging.merge import merge, preview
from apps.orders import receiving, requisition_paper, requisitions, workflow
from apps.orders.requisitions import Wanted
from apps.spares import ledger
from apps.spares.models import KitLine, Movement
from apps.units import history
from apps.units.models import Change
from tests import make
from tests.analysis.conftest import analyse


@pytest.fixture
def lines(cast):
    make.part("Seal oil", code="S-2"), make.part("Oil seal")
    return make.line(cast.station, "Seal oil", 2, 3, set_size=2), make.line(cast.station, "Oil seal", 4, 5)


def logged(unit, parts):
    record = Record(asset=make.asset(unit), started=make.at("2024-03-01"))
    return logbook.save(record, None, {part: Decimal(quantity) for part, quantity in parts.items()})


def stock():
    return list(KitLine.objects.values_list("part__name", "norm", "on_hand"))


@pytest.mark.each_database
def test_two_lines_and_two_uses_become_one_and_a_void_returns_all(cast, lines):
    old, kept = lines
    record = logged(cast.station, {old.part: 1, kept.part: 2})
    before = list(Movement.objects.values())
    work = merge(old.part, kept.part, cast.officer)
    assert any("“Set size” stays 1, not 2" in note for note in work.notes)
    assert stock() == [("Oil seal", 6, 5)]
    assert list(PartUse.objects.values_list("quantity", "taken", "line")) == [(3, 3, kept.pk)]
    assert list(Movement.objects.values())[2:] == before
    logbook.void(Record.objects.get(pk=record.pk), "slip", None)
    assert stock() == [("Oil seal", 6, 8)]


def test_a_kept_line_takes_the_place_of_a_retired_one(cast):
    old, kept = make.line(cast.station, "A", 2, 3), make.line(cast.station, "B", 9, retired=True)
    merge(old.part, kept.part, None)
    assert stock() == [("B", 2, 3)]
    assert not KitLine.objects.get().retired


def test_a_past_period_has_the_stock_and_norms_of_both_lines(cast):
    lines = make.line(cast.station, "Seal oil", 2), make.line(cast.station, "Oil seal", 4)
    make.record(make.asset(cast.station), "2024-01-10", parts={"Seal oil": 1})
    ledger.count_many([(lines[0], Decimal(3)), (lines[1], Decimal(5))], None, at=make.at("2024-01-01"))
    merge(lines[0].part, lines[1].part, None)
    past = analyse(cast.station, last="2024-06-30")
    (line,) = Analysis(past.scope, past.period, as_it_stood=True).lines.all
    assert (line.norm, line.on_hand) == (6, 8)


def test_merges_follow_one_another(cast, lines):
    third = make.line(cast.station, "Gland", 1, 1)
    merge(lines[0].part, lines[1].part, None)
    merge(lines[1].part, third.part, None)
    assert stock() == [("Gland", 7, 9)]
    assert FormerName.objects.meant(Part, "seal oil") == third.part


@pytest.mark.each_database
def test_a_submitted_requisition_prints_as_before_and_is_received_into_the_kept_line(cast, lines, owner):
    wanted = [Wanted(lines[0].pk, 2), Wanted(lines[1].pk, 4)]
    order = workflow.approve(workflow.submit(requisitions.draft(cast.station, wanted, owner, "a"), owner), owner)
    draft = requisitions.draft(cast.station, wanted, owner, "b")
    printed = requisition_paper.document(order, owner).blocks
    merge(lines[0].part, lines[1].part, None)
    assert requisition_paper.document(order, owner).blocks == printed
    assert [(str(item), item.quantity) for item in draft.items.all()] == [("Oil seal", 6)]
    receiving.receive(order, owner, receiving.Delivery(dict(order.items.values_list("pk", "quantity")), clock.today()))
    assert stock() == [("Oil seal", 6, 14)]


def test_the_change_log_keeps_the_old_name_and_says_who_merged(cast, owner):
    old, kept = make.part("Seal oil"), make.part("Oil seal")
    line = make.line(cast.station, "Seal oil")
    merge(old, kept, cast.officer)
    (entry,) = history.entries(history.changes_of(line, owner), owner)
    assert entry.differences == [("Part", "Seal oil", "Oil seal")]
    (entry,) = history.entries(history.changes_of(kept, owner), owner)
    assert (entry.who, entry.differences) == ("officer", [("Merged into this entry", "", "Seal oil")])


@pytest.mark.parametrize(("its", "kept"), [("мл", "л"), ("компл", ""), ("", "кг")])
def test_different_measures_are_refused(cast, its, kept):
    old, other = make.part("A", measure=its), make.part("B", measure=kept)
    make.line(cast.station, "A", 1, 1)
    with pytest.raises(ValidationError, match="cannot be added up"):
        merge(old, other, None)
    assert stock() == [("A", 1, 1)]


def test_a_failure_half_way_changes_nothing(lines, monkeypatch):
    before = stock(), Change.objects.count(), Movement.objects.count()
    monkeypatch.setattr(merging.FormerName, "save", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        merge(lines[0].part, lines[1].part, None)
    assert (stock(), Change.objects.count(), Movement.objects.count()) == before


def test_another_units_record_needs_the_right_there_and_the_unit_is_not_named(cast, lines, client):
    PartUse.objects.create(record=make.record(make.asset(cast.neighbour), "2024-01-01"), part=lines[0].part, quantity=1)
    with pytest.raises(PermissionDenied):
        merge(lines[0].part, lines[1].part, cast.officer)
    client.force_login(cast.officer)
    page = client.get(reverse("merge_part", args=[lines[0].part_id]), {"into": lines[1].part_id})
    assert page.status_code == 403
    assert cast.neighbour.name not in page.text
    assert merge(lines[1].part, lines[0].part, cast.officer)


def test_the_page_merges_only_what_was_seen_and_only_once(cast, lines, client):
    client.force_login(cast.officer)
    url, into = reverse("merge_part", args=[lines[0].part_id]), {"into": lines[1].part_id}
    assert "Oil seal" in client.get(url).text
    seen = client.get(url, into).context["work"].digest
    logged(cast.station, {lines[0].part: 1})
    seen = client.post(url, into | {"seen": seen}).context["work"].digest
    assert len(stock()) == 2
    for _again in range(2):
        assert client.post(url, into | {"seen": seen}).url == lines[1].part.get_absolute_url()
    assert stock() == [("Oil seal", 6, 7)]


def test_the_command_previews_merges_and_may_be_repeated(lines, command):
    assert "Kit lines: 1" in command("merge", "part", "S-2", "oil seal", "--dry-run")
    assert len(stock()) == 2
    assert "is merged" in command("merge", "part", "Seal oil", "Oil seal")
    assert "already merged" in command("merge", "part", "Seal oil", "Oil seal")
    with pytest.raises(CommandError, match="Nearest: Oil seal"):
        command("merge", "part", "Oil seel", "Oil seal")
    with pytest.raises(ValidationError, match="itself"):
        preview(lines[1].part, lines[1].part, None)


STOCK = "unit,part,code,norm,on_hand\nST-1,Gland,G-1,2,3\nST-1,Oil seal,S-1,4,5\n"
LOG = """asset,type,unit,record,started,part,quantity
101,Tanker,ST-1,1,2024-01-01,Gland,1
101,Tanker,ST-1,1,2024-01-01,Oil seal,1
101,Tanker,ST-1,,2024-02-01,Gland,1
101,Tanker,ST-1,,2024-02-01,Oil seal,1
101,Tanker,ST-1,,2024-03-01,Gland,2
"""


def test_the_old_files_load_again_and_change_nothing(cast, load, command):
    load(STOCK), load(LOG, "--create")
    command("merge", "part", "Gland", "Oil seal")
    load(STOCK), load(LOG, "--create")
    assert stock() == [("Oil seal", 6, 8)]
    assert list(Part.objects.values_list("name", "code")) == [("Oil seal", "S-1")]
    assert sorted(PartUse.objects.values_list("quantity", flat=True)) == [2, 2, 2]
    assert Record.objects.count() == 3


def test_only_the_imports_that_a_merge_touched_can_no_longer_be_undone(cast, load, command):
    load(STOCK), load(LOG, "--create"), load("unit,part,norm\nST-2,Belt,1\n")
    command("merge", "part", "Gland", "Oil seal")
    *touched, other = Import.objects.order_by("pk")
    for batch in touched:
        with pytest.raises(CommandError, match="Oil seal: Another entry was merged"):
            command("undo-import", batch.pk)
    command("undo-import", other.pk)
    assert stock() == [("Oil seal", 6, 8)]
