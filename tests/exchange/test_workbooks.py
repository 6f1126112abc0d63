"""The files in files/ are one small log with 1904 dates, saved by LibreOffice. The password is x."""

import io
import zipfile
from pathlib import Path

import pytest

from apps.exchange.outcome import BadFile
from apps.exchange.reading import grid, workbooks

pytestmark = pytest.mark.usefixtures("station")
FILES = Path(__file__).parent / "files"
FORMATS = pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def edited(name, member, old, new):
    archive = zipfile.ZipFile(FILES / name)
    members = {each: archive.read(each) for each in archive.namelist()}
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new)})


def ods(rows):
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("table", "text"))
    return zipped({"content.xml": f"<d {names}><table:table>{rows}</table:table></d>"})


def ods_row(*values, down=1, across=1):
    cell = f'<table:table-cell table:number-columns-repeated="{across}"><text:p>{{}}</text:p></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{down}">{"".join(map(cell.format, values))}</table:table-row>'


@FORMATS
def test_merges_errors_formulas_and_dates_are_read_alike_in_every_format(load, exported, form):
    outcome = load((FILES / f"log.{form}").read_bytes(), skip_bad=True)
    assert [problem[:3] for problem in outcome.problems] == [(6, "Пробіг, км", "#DIV/0!"), (7, "Інв. №", "")]
    assert "“Журнал”, and not: Титул, Старий" in outcome.notes[0]
    assert exported("records", "asset", "started", "restored", "odometer_km", "description") == [
        ("00417", "2023-03-05 08:30", "2023-03-06 14:00", "41200.5", "Тече  з’єднання\nзамінено"),
        ("00417", "2023-03-09 09:30", "2023-03-10 14:00", "41300.5", ""),
    ]


@FORMATS
def test_a_hidden_sheet_is_read_only_by_name(load, exported, form):
    load((FILES / f"log.{form}").read_bytes(), sheet="старий")
    assert exported("records", "asset", "started") == [("1052", "2023-02-01 00:00")]


@FORMATS
def test_a_password_gets_a_sentence(load, form):
    with pytest.raises(BadFile, match="password"):
        load((FILES / f"password.{form}").read_bytes())


@FORMATS
def test_a_workbook_cut_anywhere_gets_a_sentence(load, form):
    content = (FILES / f"log.{form}").read_bytes()
    for length in range(8, len(content) - 600, 397):
        with pytest.raises(BadFile, match="cut short"):
            load(content[:length])


@FORMATS
def test_every_format_keeps_to_the_limit_on_cells(load, monkeypatch, form):
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    with pytest.raises(BadFile, match="more than"):
        load((FILES / f"log.{form}").read_bytes())


def test_the_unpacked_size_is_limited(load, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(BadFile, match="Unpacked"):
        load((FILES / "log.ods").read_bytes())


@pytest.mark.parametrize("result", [b"", b"<v/>", b"<v></v>"])
def test_a_formula_without_a_result_is_not_a_blank(load, result):
    problem = load(edited("log.xlsx", "xl/worksheets/sheet2.xml", b"<v>41300.5</v>", result)).problems[0]
    assert (problem.row, problem.column) == (5, "Пробіг, км")
    assert "no saved result" in problem.cause


def test_the_zero_that_a_program_stores_for_a_formula_is_not_a_reading(load):
    import xlsxwriter

    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["asset", "date", "odometer_km"])
        sheet.write_row(1, 0, ["1052", "2023-01-05", "=100+5"])
    assert "no saved result" in load(content.getvalue()).problems[0].cause


def test_repeats_in_ods_count_only_when_filled(load):
    table = ods_row("asset", "started") + ods_row("1052", "2023-01-05", down=2)
    assert load(ods(table + ods_row("", down=10**9, across=16_384))).added == 2
    for flood in (ods_row("x", down=10**9), ods_row("x", across=10**9), ods_row("", down=10**9) + ods_row("x")):
        with pytest.raises(BadFile, match="more than"):
            load(ods(table + flood))


PAGE = """<html><meta charset="windows-1251"><table><tr><td colspan=3>Журнал
<tr><th>Інв.&nbsp;№<th>Дата<br>відмови<th>Опис
<tr><td rowspan=2>00417</td><td>05.03.2023</td><td>Тиск &lt; 5<script>x</script></td>
<tr><td>06.03.2023<td></table></html>"""
XML = """<?xml version="1.0" encoding="windows-1251"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Журнал"><Table>
<Row><Cell><Data>Інв. №</Data></Cell><Cell><Data>Дата відмови</Data></Cell><Cell><Data>Опис</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="Number">417</Data></Cell>
<Cell><Data ss:Type="DateTime">2023-03-05T00:00:00.000</Data></Cell><Cell><Data>Тиск &lt; 5</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data>06.03.2023</Data></Cell></Row></Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("text", [PAGE, XML], ids=["html", "xml"])
def test_markup_saved_as_xls_is_read_unless_cut_short(load, exported, text):
    with pytest.raises(BadFile, match="cut short"):
        load(text.encode("cp1251")[:-30])
    load(text.encode("cp1251"))
    assert exported("records", "asset", "started", "description") == [
        ("00417", "2023-03-05 00:00", "Тиск < 5"),
        ("00417", "2023-03-06 00:00", ""),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"<?xml version='1.0'?><log><row/></log>", "save it as XLSX"),
        (b"MIME-Version: 1.0\n\n<table></table>", "save it as XLSX"),
        (zipped({"word/document.xml": "<d/>"}), "not a table"),
    ],
    ids=["xml", "web archive", "docx"],
)
def test_another_kind_of_document_gets_a_sentence(load, content, words):
    with pytest.raises(BadFile, match=words):
        load(content)


def test_an_xls_whose_sectors_loop_gets_a_sentence(load):
    content = bytearray((FILES / "log.xls").read_bytes())
    short_sector_table = 512 * (1 + int.from_bytes(content[60:64], "little"))
    content[short_sector_table + 4 : short_sector_table + 8] = bytes(4)  # the second sector leads back to the first
    with pytest.raises(BadFile, match="damaged"):
        load(bytes(content))
