import io

import pytest
import xlsxwriter

from tests.exchange.conftest import places

pytestmark = pytest.mark.usefixtures("station")
TIMES = [("00417", "2023-03-05 08:30", "2023-03-06 14:00"), ("1052", "2023-04-18 09:00", "2023-04-18 17:00")]
FIRST, SECOND = "00417;05.03.2023 08:30;06.03.2023 14:00", "1052;18.04.2023 09:00;18.04.2023 17:00"
HEADER = "Інв. №;Дата відмови;Дата відновлення"


@pytest.mark.parametrize(
    "lines",
    [
        ["Журнал", "Інв. №;Дата;", ";відмови;відновлення", "1;2;3", FIRST, SECOND],
        [
            "Інв. №;Відмова;;Відновлення;",
            ";дата;час;дата;час",
            FIRST.replace(" ", ";"),
            SECOND.replace(" ", ";"),
        ],
        ["ЖУРНАЛ", HEADER, "1;2;3", FIRST, "Разом;1", "Начальник ____", "ЖУРНАЛ", HEADER, "1;2;3", SECOND],
        [HEADER, FIRST, SECOND, "Начальник частини;І. Франко", "(посада);(ПІБ)", "05.05.2023", "тел. 101"],
        [HEADER + ";Пробіг", ";;;км", "1;2;3;4", FIRST + ";", SECOND + ";"],
        [f";;{line};;" for line in ("", HEADER, "", FIRST, "", SECOND)],
    ],
    ids=["two rows", "date and time under one title", "pages", "captions", "units", "empty rows and columns"],
)
def test_a_paper_form_stores_only_its_rows(load, exported, lines):
    outcome = load("\n".join(lines) + "\n")
    assert outcome.problems == []
    assert exported("records", "asset", "started", "restored") == TIMES


def test_a_header_merged_across_and_down(load, exported):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:A2", "Інв. №")
        sheet.merge_range("B1:C1", "Дата")
        sheet.merge_range("D1:D2", "Опис")
        sheet.write_row("B2", ["відмови", "відновлення"])
        for row, line in enumerate((FIRST, SECOND), 2):
            sheet.write_row(row, 0, line.split(";"))
    load(content.getvalue())
    assert exported("records", "asset", "started", "restored") == TIMES


def test_whatever_is_skipped_is_listed(load):
    outcome = load("\n".join(["Журнал", HEADER, FIRST, "", HEADER, SECOND, "Разом;2", ""]))
    assert outcome.notes[:2] == [
        "Rows left out as titles, totals or signatures: 1 (Журнал), 5 (Інв. № Дата відмови Дата відновлення), "
        "7 (Разом 2).",
        "Empty rows: 4.",
    ]


@pytest.mark.parametrize("last", ["1052", "1052;", "Перша частина"])
def test_an_unfinished_last_row_is_refused_and_not_taken_for_a_caption(load, last):
    assert {row for row, _column in places(load(f"{HEADER}\n{FIRST}\n{last}\n"))} == {3}


def test_a_first_row_of_words_is_not_taken_for_a_second_header(load, exported):
    load("code,name,note\nNORTH,Північ,parent\nSOUTH,Південь,\n")
    assert {"NORTH", "SOUTH"} <= set(exported("units", "code"))
