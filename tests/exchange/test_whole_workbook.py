import io
import tracemalloc

import pytest
import xlsxwriter
from django.core.management import CommandError

from apps.equipment.models import Asset, Part
from apps.exchange import bad_rows, importing
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.outcome import BadFile
from apps.exchange.reading import grid, workbooks
from apps.exchange.reading.weight import weight
from apps.failures.models import Record
from apps.spares.models import KitLine
from apps.units.models import Change, Unit
from tests.exchange.books import CASES, asked, book, run_case
from tests.exchange.test_workbooks import ods, ods_row, zipped

LOG = "Дата;Держ. номер;Несправність;Замінені запчастини"
GARAGE = {
    "2024": [LOG, "05.01.2024;АА 1111 АА;Теча;сальник 2 шт"],
    "Титул": ["Гараж"],
    "2025": ["Журнал", LOG, "05.01.2025;АА 2222 АА;Теча;сальник"],
    "Склад": ["Найменування;Од. виміру;Кількість", "Сальник;шт.;3"],
    "Техніка": ["Марка;Держ. номер", "АЦ-40;АА 1111 АА", "АЦ-40;АА 2222 АА"],
    "Частини": ["Код;Назва підрозділу;Початок обліку", "U2;Друга;01.01.2020"],
}


@pytest.fixture
def unit(load):
    load("code,name\nU1,One\n")


def stored():
    return [model.objects.count() for model in (Unit, Asset, KitLine, Record, Import, Change)]


def test_a_workbook_is_one_preview_one_import_and_one_undo(load, unit, command, exported):
    before = stored()
    preview = load(book(GARAGE), unit="U1", dry_run=True)
    assert stored() == before
    outcome = load(book(GARAGE), unit="U1")
    assert [table[:3] for table in outcome.tables] == [
        ("units", ["Частини"], 1),
        ("assets", ["Техніка"], 2),
        ("kits", ["Склад"], 1),
        ("records", ["2024", "2025"], 2),
    ]
    assert preview.tables == outcome.tables
    assert "These sheets were not read: Титул." in outcome.notes
    assert exported("records", "part", "quantity") == [("Сальник", "2"), ("Сальник", "1")]
    assert "Kit lines: 1 added, 0 updated, 0 already stored. Records: 2 added" in command("imports")
    assert Import.objects.count() == 2
    assert "Record — 2" in command("undo-import", outcome.batch)
    assert stored()[:4] == [1, 0, 1, 0]
    assert KitLine.objects.get().retired
    assert load(book(GARAGE), unit="U1").stored
    assert load(book(GARAGE), unit="U1").unchanged == 6


def test_a_bad_row_on_the_last_sheet_stores_no_sheet(load, unit):
    sheets = GARAGE | {"2025": ["Журнал", LOG, "32.01.2025;АА 2222 АА;Теча;"], "2026": [LOG, "", "колись;АА 2222 АА;;"]}
    before, outcome = stored(), load(content := book(sheets), unit="U1")
    assert (stored(), Part.objects.count(), outcome.bad_rows) == (before, 0, 2)
    assert [str(problem).split(",")[0] for problem in outcome.problems] == ["Row 3 («2025»)", "Row 3 («2026»)"]
    written, _format = bad_rows.of_book(importing.load_book(content, Options(unit="U1")), outcome.problems, "csv")
    assert [line[:6] for line in written.decode().splitlines()[1:]] == ["32.01.", "колись"]
    assert load(content, unit="U1", skip_bad=True).added == 5


def test_options_go_to_the_sheets_that_they_fit(load, unit, exported):
    sheets = GARAGE | {"2024": [LOG + ";Що", "05.01.2024;АА 1111 АА;Теча;манжета;Насос"]}
    load(book(sheets), unit="U1", columns={"component": "Що"}, values={"part": {"манжета": "Сальник"}})
    assert exported("records", "component", "part") == [("Насос", "Сальник"), ("", "Сальник")]
    with pytest.raises(BadFile, match="No sheet has a column “Де”"):
        load(book(sheets), unit="U1", columns={"component": "Де"})
    assert [table.kind for table in load(book(sheets), unit="U1", kind="kits").tables] == ["kits"]


def test_a_copy_of_a_sheet_is_asked_about(load, unit):
    content = book(GARAGE | {"Копія": GARAGE["2024"]})
    assert asked(load(content, unit="U1"))["copies:Копія"] == ("same", True)
    assert not Record.objects.exists()
    load(content, unit="U1", answers={"copies:Копія": "same"})
    assert Record.objects.count() == 2


def test_sheets_of_fuel_and_servicing_do_not_become_failures(load, unit, exported):
    fuel, servicing = ["Дата;Держ. номер;Літрів", "06.01.2024;АА 1111 АА;40"], [LOG, "07.01.2024;АА 1111 АА;;"]
    content = book(GARAGE | {"Пальне": fuel, "ТО": servicing})
    assert [each.key for each in load(content, unit="U1").unanswered] == ["sheet:Пальне"]
    load(content, unit="U1", answers={"sheet:Пальне": "skip"})
    assert exported("records", "kind") == ["failure", "maintenance", "failure"]


def test_a_sheet_for_each_station(load, unit, exported):
    load(book({"11 ДПРЧ": GARAGE["Склад"], "12 ДПРЧ": GARAGE["Склад"]}), unit="U1", create=True)
    assert exported("kits", "unit", "on_hand") == [("11 ДПРЧ", "3"), ("12 ДПРЧ", "3")]


def test_monthly_sheets(command):
    assert "3 added" in run_case(command, "monthly-sheets")


def test_a_card_takes_its_asset_from_the_option(command, exported):
    run_case(command, "vehicle-card", "--asset", "101")
    assert exported("records", "asset") == ["101", "101"]


def test_a_card_proposes_the_asset_in_its_title(command, exported):
    with pytest.raises(CommandError, match=r"(?s)Questions to answer: 1.*--answer card:101=101"):
        run_case(command, "vehicle-card")
    card = CASES / "vehicle-card/3-card.xlsx"
    for wrong in (["--asset", "102"], ["--answer", "card:101=999"]):
        with pytest.raises(CommandError, match="Needs an answer"):
            command("import", card, *wrong)
    assert not Record.objects.exists()
    command("import", card, "--answer", "card:101=101")
    assert exported("records", "asset") == ["101", "101"]


def test_cards_beside_their_fleet(load, unit, exported):
    card = ["Дата відмови;Опис", "05.01.2024;Теча"]
    sheets = {"Техніка": GARAGE["Техніка"], "а": ["АЦ-40 АА1111АА", *card], "б": ["Картка АА 2222 АА", *card]}
    answers = {each.key: each.choices[0][0] for each in load(book(sheets), unit="U1").unanswered}
    load(book(sheets), unit="U1", answers=answers)
    assert exported("records", "asset") == ["АА 1111 АА", "АА 2222 АА"]


def test_the_command_shows_replaced_values(command, unit, tmp_path):
    (path := tmp_path / "units.csv").write_text("code,name\nU1,First\n")
    assert "“One” → “First”" in command("import", path, "--dry-run")


def test_far_cell(command):
    assert "1 added" in run_case(command, "far-cell")
    grids = workbooks.read((CASES / "far-cell/3-log.xlsx").read_bytes(), "", "", extent := grid.Extent()).grids
    assert (len(grids), extent.cells < 100) == (4, True)


def test_a_far_cell_in_ods_takes_no_room():
    content = ods(ods_row("a", "b") + ods_row("", down=1_000_000) + ods_row("x"))
    tracemalloc.start()
    (sheet,) = workbooks.read(content, "", "", grid.Extent()).grids.values()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (sheet.numbers[-1], peak < 10**6) == (1_000_002, True)


def test_merges_and_errors_keep_their_places_beside_a_far_cell():
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.merge_range("B3:B4", "101")
        sheet.write("D4", "=1/0", None, "#DIV/0!")
        sheet.write("Z90000", "x")
    (found,) = workbooks.read(content.getvalue(), "", "", grid.Extent()).grids.values()
    rows = {number: row for number, row in zip(found.numbers, found.rows, strict=True) if row}
    assert rows == {3: ["", "101"], 4: ["", "101", "", "#DIV/0!"], 90_000: [""] * 25 + ["x"]}


def test_cells_that_leave_their_places_unsaid():
    archive = workbooks.zipfile.ZipFile(io.BytesIO(book({"a": []})))
    members = {name: archive.read(name) for name in archive.namelist()}
    rows = b'<sheetData><row><c><v>1</v></c><c/><c><v>2</v></c></row><row r="900000"><c><v>3</v></c></row></sheetData>'
    members["xl/worksheets/sheet1.xml"] = members["xl/worksheets/sheet1.xml"].replace(b"<sheetData/>", rows)
    found = workbooks.read(zipped(members), "", "", grid.Extent()).grids["a"]
    assert (found.rows[0], found.rows[-1], found.numbers[-1]) == ([1, "", 2], [3], 900_000)


def test_the_limits_hold_for_all_sheets_together(load, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    with pytest.raises(BadFile, match="more than"):
        load(book(GARAGE))
    assert load(book(GARAGE), sheet="Частини").added == 1


def test_weight_follows_the_cells_and_not_the_bytes():
    assert weight((CASES / "far-cell/3-log.xlsx").read_bytes()) < 20_000
    assert weight(ods(ods_row("x", down=100_000, across=10))) > 500_000
    assert weight(b"PK\x03\x04 damaged") == 12
