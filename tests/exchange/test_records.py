from datetime import date

import pytest

from apps.equipment.models import Asset, Part, TypePart
from apps.exchange.models import Import
from apps.exchange.plans.records import RecordsPlan
from apps.failures import bulk
from apps.failures.models import PartUse, Record
from apps.spares.models import KitLine
from apps.units.models import Change
from tests.exchange.conftest import places

pytestmark = pytest.mark.usefixtures("station")
NUMBERED = "record,asset,started,restored,part,quantity\n"


def test_rows_with_one_number_are_one_record_and_update_it(load, exported):
    load(NUMBERED + "7,1052,2023-01-05 08:00,,Пас,2\n7,1052,2023-01-05 08:00,,Шків,\n7,00417,2023-01-06,,,\n")
    assert (Record.objects.count(), TypePart.objects.count()) == (2, 2)
    outcome = load(NUMBERED + "7,1052,2023-01-05 08:00,2023-01-05 12:00,Пас,3\n")
    assert (outcome.added, outcome.updated) == (0, 1)
    assert exported("records", "restored", "part", "quantity")[0] == ("2023-01-05 12:00", "Пас", "3")
    logged = Change.objects.filter(batch=Import.objects.latest("pk").pk, model="failures.record")
    assert {field for change in logged for field in change.before} == {"restored", "parts"}


def test_rows_of_one_record_must_agree(load):
    outcome = load(NUMBERED + "7,1052,2023-01-05,,Пас,\n7,1052,2023-01-06,,Шків,\n")
    assert places(outcome) == [(3, "started")]


def test_records_that_differ_only_in_their_numbers_are_two(load, exported):
    load(NUMBERED + "7,1052,2023-01-05,,,\n")
    outcome = load(NUMBERED + "8,1052,2023-01-05,,,\n")
    assert (outcome.added, outcome.updated) == (1, 0)
    assert exported("records", "record") == ["7", "8"]


def test_only_the_rows_with_too_large_a_meter_are_refused(load):
    rows = "1052,2023-01-05,5,\n1052,2023-01-06,99999999999,\n1052,2023-01-07,,99999999999\n"
    outcome = load("asset,started,odometer_km,engine_hours\n" + rows)
    assert places(outcome) == [(3, "odometer_km"), (4, "engine_hours")]
    assert {problem.cause for problem in outcome.problems} == {"This number is too large."}


def test_a_running_number_is_not_a_record_number(load, exported):
    load("№ з/п,asset,started\n1,1052,2023-01-05\n")
    load("№ з/п,asset,started\n1,1052,2023-02-05\n")
    assert exported("records", "record") == ["", ""]


def test_identical_rows_are_kept_but_overlap_adds_nothing_twice(load):
    row = "1052,2023-01-05\n"
    assert "separate records: 3." in load("asset,started\n" + row * 2).notes[0]
    outcome = load("asset,started\n" + row * 3 + "1052,2023-01-06\n")
    assert (outcome.added, outcome.unchanged, Record.objects.count()) == (2, 2, 4)


def test_only_the_latest_record_without_an_end_is_open(load, exported):
    load("asset,started,restored\n1052,2023-01-05,\n1052,2023-03-05,\n00417,2023-02-01,2023-02-03\n")
    assert exported("records", "status") == ["closed", "closed", "open"]


def test_a_log_without_ends_leaves_nothing_open_unless_the_status_says_so(load, exported):
    load("asset,started,restored,status\n1052,2023-01-05,,відкрито\n1052,2023-03-05,NA,\n")
    assert exported("records", "status") == ["open", "closed"]


def test_a_later_copy_closes_a_repair_and_an_older_copy_does_not_reopen_it(load, exported):
    old = "asset,started,restored\n00417,2023-02-01,2023-02-03\n1052,2023-03-05,\n"
    load(old)
    assert load(old.replace("03-05,", "03-05,2023-03-09")).updated == 1
    assert load(old).unchanged == 2
    assert exported("records", "restored", "status")[1] == ("2023-03-09 00:00", "closed")


def test_one_day_without_times_is_unknown_not_zero(load):
    load("asset,started,restored\n1052,2023-01-05,2023-01-05\n1052,2023-02-05 08:00,2023-02-05 09:29:59.7\n")
    assert [record.hours for record in Record.objects.order_by("started")] == [None, 1.5]


def test_a_voided_record_does_not_come_back(load):
    load(file := NUMBERED + "7,1052,2023-01-05,,,\n,1052,2023-01-06,,,\n")
    Record.objects.update(voided=True)
    assert load(file).added == 0


def test_history_does_not_move_stock(load):
    load("unit,part,norm,on_hand\nDPRCH-7,Пас,4,3\n")
    load(NUMBERED + "7,1052,2023-01-05,,пас,2\n")
    assert (KitLine.objects.get().on_hand, PartUse.objects.get().taken) == (3, 0)


def test_parts_issued_from_a_kit_are_not_overwritten(load):
    load("unit,part,norm,on_hand\nDPRCH-7,Пас,4,3\n")
    load(NUMBERED + "7,1052,2023-01-05,,Пас,2\n")
    PartUse.objects.update(line=KitLine.objects.get(), taken=2)
    assert places(load(NUMBERED + "7,1052,2023-01-05,,Пас,1\n")) == [(2, "part")]


def test_every_bad_cell_is_listed(load):
    outcome = load(
        NUMBERED + ",1052,,,Пас,x\n,1052,2099-01-01,,,\n,1052,2023-01-05,,Пас,1.5\n,1052,2023-01-05,,,4\n"
        ",1052,2023-01-05,,Пас,-1\n"
    )
    assert places(outcome) == [(2, "started"), (2, "quantity"), (3, "started"), *((n, "quantity") for n in (4, 5, 6))]
    assert not Part.objects.exists()


def test_skipping_a_row_skips_its_whole_record_and_all_it_would_create(load, exported):
    rows = "7,1052,2023-01-05,,Пас,1\n7,1052,2023-01-05,,Шків,0.5\n8,1052,2023-01-06,,Фільтр,1\n9,NEW,2099-01-01,,,\n"
    outcome = load(NUMBERED + rows, skip_bad=True, create=True, unit="DPRCH-7", type="Інший")
    assert (outcome.stored, outcome.bad_rows) == (True, 3)
    assert exported("records", "record") == ["8"]
    assert ([part.name for part in Part.objects.all()], Asset.objects.count()) == (["Фільтр"], 3)


def test_a_dry_run_stores_nothing(load):
    outcome = load(NUMBERED + "7,1052,2023-01-05,,Пас,2\n", dry_run=True)
    assert (outcome.added, outcome.created["New parts"]) == (1, ["Пас"])
    assert (Record.objects.count(), Part.objects.count()) == (0, 0)


def test_an_unknown_unit_is_an_error_with_the_nearest(load):
    assert "Nearest: DPRCH-7" in load("asset,started,unit\n1052,2023-01-05,DPRCH-8\n").problems[0].cause


def test_created_units_go_under_the_given_one_and_assets_move_as_the_log_says(load, exported):
    load("asset,started,unit\nN,2023-01-05,North\nN,2023-06-05,South\n", create=True, unit="7 ДПРЧ", type="Car")
    assert exported("units", "code", "parent")[1:] == [("North", "DPRCH-7"), ("South", "DPRCH-7")]
    assert exported("records", "unit") == ["North", "South"]
    assert Asset.objects.get(number="N").unit.code == "South"


def monthly(asset, year, months):
    return "".join(f"{asset},{year}-{month:02d}-10\n" for month in range(1, months + 1))


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_assumed_service_dates_follow_the_whole_log_in_any_order(load, order):
    files = [monthly("old", 2015, 5) + monthly("rare", 2016, 4), monthly("new", 2020, 5)]
    for position in order:
        load("asset,started\n" + files[position], create=True, unit="MINE", type="Car")
    assets = Asset.objects.filter(from_assumed=True)
    assert {each.number: (each.in_service_from, each.in_service_to) for each in assets} == {
        "old": (date(2015, 1, 10), date(2015, 5, 10)),
        "rare": (date(2015, 1, 10), None),
        "new": (date(2020, 1, 10), None),
    }


def test_a_failure_while_publishing_leaves_nothing(load, monkeypatch):
    monkeypatch.setattr(bulk.Staged, "publish", lambda *arguments: 1 / 0)
    imports = Import.objects.count()
    with pytest.raises(ZeroDivisionError):
        load(NUMBERED + "7,1052,2023-01-05,,Пас,2\n")
    assert (Part.objects.count(), Import.objects.count()) == (0, imports)


def test_an_import_published_meanwhile_is_not_repeated(load, monkeypatch):
    file, staged = "asset,started\n1052,2023-01-05\n", RecordsPlan.staged

    def overtaken(plan):
        monkeypatch.setattr(RecordsPlan, "staged", staged)
        load(file)
        return staged(plan)

    monkeypatch.setattr(RecordsPlan, "staged", overtaken)
    assert (load(file).unchanged, Record.objects.count()) == (1, 1)
