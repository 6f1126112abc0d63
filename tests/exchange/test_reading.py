import io
from datetime import datetime

import pytest
import xlsxwriter
from django.core.management import CommandError

from apps.exchange.outcome import BadFile
from apps.exchange.reading import grid
from apps.failures.models import Record
from tests.exchange.conftest import PEOPLE, places

pytestmark = pytest.mark.usefixtures("station")
LOG = "Інв. №;Дата відмови;Опис\nМП-3;05.03.2023;Тече з'єднання\n"


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, (rows, finish) in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if finish:
                finish(sheet)
    return content.getvalue()


@pytest.mark.parametrize("path", sorted((PEOPLE / "same-as-clean").iterdir()), ids=lambda path: path.name)
def test_a_file_as_people_save_it_stores_what_the_clean_one_does(command, path):
    assert "4 added" in command("import", path)
    before = command("export", "records")
    assert "0 added, 0 updated, 4 already stored" in command("import", PEOPLE / "clean.csv")
    assert command("export", "records") == before
    assert "00417,2023-03-05 08:30,,failure,Насос,Сальник,1,,2023-03-06 14:00,closed,41200.5," in before


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cut-short.xlsx", "damaged or cut short"),
        ("day-or-month.csv", "Row 2, column “started”, value “03/04/2023”: .*--dates"),
        ("no-such-date.csv", "Row 4, column “started”, value “31.06.2023 13:15”: There is no such date"),
        ("restored-before-started.csv", "Row 3, column “restored”, value “2023-04-17 17:00”: .*before it started"),
        ("unknown-asset.csv", "Row 3, column “asset”, value “1025”: .*Nearest: 1052"),
        ("unknown-kind.csv", "Row 5, column “kind”, value “інше”"),
    ],
)
def test_a_bad_file_stores_nothing_and_names_the_cause(command, name, words):
    with pytest.raises(CommandError, match=words):
        command("import", PEOPLE / "refused" / name)
    assert not Record.objects.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_encodings_are_recognised(load, exported, encoding):
    load(LOG.encode(encoding))
    assert exported("records", "asset", "description") == [("МП-3", "Тече з'єднання")]


@pytest.mark.parametrize(("encoding", "word"), [("koi8-u", "Тече з'єднання"), ("cp1252", "Ölpumpe défectueuse")])
def test_a_code_page_is_told_from_its_letters_and_named(load, exported, encoding, word):
    outcome = load(f"asset,started,description\n1052,2023-03-05,{word}\n".encode(encoding))
    assert exported("records", "description") == [word]
    assert "--encoding" in outcome.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (bytes(range(256)) * 9, "not a table"),
        (b"PK\x03\x04 nothing", "damaged"),
        (b"a,b\n1,2\n", "not clear from its header: a, b"),
        (b"asset,component\n1052,x\n", "needs the columns: started"),
        (b"asset,started,started\n1052,2023-01-01,2023-01-02\n", "Several columns could be “started”"),
        (b'asset,started,description\n1052,2023-01-01,"a\n1052,2023-01-02,b\n', "Row 2: a quotation mark"),
        (b"asset,date,odometer_km,description\n1052,2023-01-01,5,x\n", "readings or records"),
        (LOG.encode() + b"\xff\n", "Line 3 is not in the encoding utf-8"),
    ],
)
def test_a_file_without_a_readable_table_gets_a_sentence(load, content, words):
    with pytest.raises(BadFile, match=words):
        load(content)


@pytest.mark.parametrize("names", [["АЦ-4-60 515М"] * 9 + ["Мотопомпа"], ["АЦ-40"], ["НАСОС"], ["ДПРЧ"], ["гак"]])
def test_capitals_in_windows_1251_are_not_taken_for_another_code_page(load, exported, names):
    load(("asset,started,description\n" + "".join(f"1052,2023-03-05,{name}\n" for name in names)).encode("cp1251"))
    assert exported("records", "description") == names


def test_an_unknown_code_page_is_asked_for(load):
    content = "asset,started,description\n1052,2023-03-05,ポンプの故障\n".encode("cp932")
    with pytest.raises(BadFile, match="encoding is not clear"):
        load(content)
    assert load(content, encoding="cp932").added == 1


def test_limits_are_stated(load, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 10)
    with pytest.raises(BadFile, match="larger than"):
        load(LOG)


def test_a_stray_cell_far_away_does_not_exhaust_memory(load):
    rows = [["asset", "started"], [1052, datetime(2023, 1, 5)]]
    outcome = load(workbook(Log=(rows, lambda sheet: sheet.write(1_000_000, 16_000, "x"))))
    assert outcome.added == 1
    assert "1000001 (x)" in outcome.notes[0]


def test_shifted_and_cut_rows_are_bad(load):
    outcome = load("asset,started,description\n1052,2023-01-01,a,b\n1052,2023-01-02,c\n1052,2023-01-03")
    assert places(outcome) == [(2, ""), (4, "")]


def test_skipped_rows_are_listed(load):
    outcome = load("sep=|\nЖурнал\nasset|started\n1052|1.2.23\nasset|started\n1052|2.2.23\nРазом|2\n\nНачальник ____\n")
    assert outcome.added == 2
    assert "2 (Журнал), 5 (asset started), 7 (Разом 2), 9 (Начальник ____)" in outcome.notes[0]


def test_an_ambiguous_number_needs_evidence_or_an_option(load, exported):
    file = 'asset,date,odometer_km\n1052,2023-01-01,"1,234"\n'
    assert "--decimal" in load(file).problems[0].cause
    load(file, decimal=".")
    load(file.replace("1052", "00417") + '00417,2023-02-01,"7,5 км"\n')
    assert exported("readings", "asset", "odometer_km") == [("00417", "1.2340"), ("00417", "7.5"), ("1052", "1234")]


def test_options_settle_dates_columns_and_words(command, exported, tmp_path):
    (path := tmp_path / "log.csv").write_text("Car,When,Job\n1052,03/04/2023,інше\n", "utf-8")
    columns = ["--map", "asset=Car", "--map", "started=2", "--map", "kind=job"]
    command("import", path, *columns, "--value", "kind:Інше=defect", "--dates", "mdy")
    assert exported("records", "started", "kind") == [("2023-03-04 00:00", "defect")]


def test_a_repeated_hour_is_read_with_a_note(load):
    assert "clocks changed" in load("asset,started\n1052,2023-10-29 03:30\n").notes[0]


def test_an_error_cell_is_not_a_blank(load):
    rows = [["asset", "started", "odometer_km"], [1052, datetime(2023, 1, 5)]]
    outcome = load(workbook(Log=(rows, lambda sheet: sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!"))))
    assert [problem[:3] for problem in outcome.problems] == [(2, "odometer_km", "#DIV/0!")]


def test_only_a_merged_cell_takes_the_value_above(load):
    rows = [["asset", "started"], *([None, datetime(2023, 1, day)] for day in (5, 6, 7))]
    assert places(load(workbook(Log=(rows, lambda sheet: sheet.merge_range(1, 0, 2, 0, "1052"))))) == [(4, "asset")]


def test_one_sheet_of_a_workbook_can_be_picked(load):
    table = ([["asset", "started"], [1052, datetime(2023, 1, 5)]], None)
    content = workbook(One=table, Two=table)
    assert load(content, sheet="two").added == 1
