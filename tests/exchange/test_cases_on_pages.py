"""The shared import cases through the pages, with nothing but the proposed answers, and the proposals themselves."""

import io

import pytest
import xlsxwriter
from django.db.models import Sum

from apps.equipment.models import Asset, Part
from apps.exchange.flow import jobs, proposals
from apps.exchange.models import Import, Upload
from apps.failures.models import Record
from apps.spares.models import KitLine
from apps.units.models import Unit
from tests import make
from tests.exchange.visitor import Visitor
from tests.shared import SHARED, needs_shared

pytestmark = pytest.mark.one_database

FLEET = [["Підрозділ", "Марка", "Держ. номер"], ["5 ДПРЧ", "АЦ-40", "АА 1111 ВВ"], ["6 ДПРЧ", "АЦ-40", "АА 2222 ВВ"]]
STOCK = [["Найменування", "Залишок"], ["Сальник насоса", 2], ["Ремінь", 1]]


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def log(*rows):
    return [["Держ. номер", "Дата відмови", "Запчастина"], *rows]


def used():
    return dict(Part.objects.values_list("name").annotate(Sum("uses__quantity")))


def records():
    return Record.objects.count()


CASES = {
    "yearly-numbers": (records, 2),
    "log-filled-in-later": (lambda: list(Record.objects.values_list("is_open", flat=True)), [False, False]),
    "parts-in-one-cell": (used, {"Сальник": 4, "Підшипник": 2}),
    "row-per-part": (lambda: (records(), len(used())), (1, 3)),
    "two-components-one-order": (lambda: (records(), len(used())), (1, 2)),
    "measure-ignored": (lambda: (used()["Олива"], KitLine.objects.get(part__name="Олива").on_hand), (0.5, 30)),
    "duplicate-part": (used, {"Фільтр оливний": 6}),
    "renumbered-asset": (lambda: set(Asset.objects.values_list("number", flat=True)), {"10150001", "102", "103"}),
    "unit-means-measure": (lambda: (Unit.objects.count(), KitLine.objects.count()), (1, 2)),
    "monthly-sheets": (records, 3),
    "vehicle-card": (lambda: list(Record.objects.values_list("asset__number", flat=True)), ["101", "101"]),
    "empty-date-from-accounts": (lambda: set(Asset.objects.values_list("in_service_to", flat=True)), {None}),
    "far-cell": (records, 1),
}


@pytest.fixture
def chief(client, owner):
    return Visitor(client, owner)


@needs_shared
@pytest.mark.parametrize("case", CASES)
def test_a_case_is_right_with_the_proposed_answers(chief, case, monkeypatch):
    monkeypatch.setattr(jobs, "AT_ONCE_BYTES", 2**31)
    for file in sorted((SHARED / "cases" / case).glob("[0-9]*")):
        page = chief.send(file.read_bytes(), file.name)
        if "tonnes" in file.name:
            assert (page.context["can_import"], chief.counts[3]) == (False, 1)
        else:
            assert "The file is imported" in chief.press("import").text
            assert chief.counts[3] == 0
    found, right = CASES[case]
    assert found() == right


def test_the_first_unit_must_be_named_and_one_undo_takes_everything_back(chief):
    chief.send(workbook(Техніка=FLEET, Журнал=log(["AA1111BB", "05.01.2024", "ремінь"])), "a.xlsx")
    assert chief.counts == (3, 0, 0, 0)
    assert list(chief.press("import").context["form"].errors) == ["unit"]
    chief.press("check", unit="Загін")
    page = chief.press("import")
    assert dict(Unit.objects.values_list("code", "parent__code")) == {
        "Загін": None,
        "5 ДПРЧ": "Загін",
        "6 ДПРЧ": "Загін",
    }
    assert page.context["next"].unit.code == "Загін"
    assert "A stock list" in page.text
    chief.client.post(f"/import/history/{Import.objects.get().pk}/undo/")
    assert (Unit.objects.count(), Asset.objects.count(), records()) == (0, 0, 0)


@pytest.mark.parametrize("has_unit", [False, True])
def test_a_first_log_alone_brings_its_assets(chief, has_unit):
    if has_unit:
        make.unit("7 ДПРЧ")
    rows = [["Журнал ремонтів 7 ДПРЧ"], ["Дата відмови", "Держ. номер", "Марка"], ["01.02.2024", "АА1111ВВ", "АЦ-40"]]
    chief.send(workbook(Журнал=rows), "a.xlsx")
    chief.press("import")
    assert Record.objects.values_list("unit__code", "asset__plate").get() == ("7 ДПРЧ", "АА1111ВВ")


def test_stations_are_proposed_only_to_an_administrator_who_has_none(cast, client):
    fleet = workbook(Техніка=FLEET)
    officer = Visitor(client, cast.officer)
    officer.send(fleet, "a.xlsx")
    assert officer.counts == (0, 0, 0, 2)
    administrator = Visitor(client, cast.administrator)
    administrator.send(fleet, "a.xlsx")
    administrator.press("import")
    assert cast.station.children.count() == 2
    administrator.send(workbook(Техніка=[FLEET[0], ["7 ДПРЧ", "АЦ-40", "АА 3333 ВВ"]]), "a.xlsx")
    assert administrator.counts == (0, 0, 0, 1)


def test_a_slip_and_a_strange_name_are_pointed_at_what_the_same_workbook_lists(chief):
    make.unit("Загін")
    rows = log(["AA1111BB", "05.01.2024", "Манжета"], ["AA2223BB", "06.01.2024", "Манжета"])
    page = chief.send(workbook(Техніка=FLEET, Склад=STOCK, Журнал=rows), "a.xlsx")
    assert "3 («Журнал»)" in page.text
    assert chief.word("AA2223BB").name in chief.questions
    chief.press("check", {"AA2223BB": "АА 2222 ВВ"})
    (strange,) = (field.name for field in chief.page.context["form"] if "Манжета" in field.label)
    chief.press("check", **{strange: "Сальник насоса"})
    assert "Prices: missing on 2 of 2 lines" in chief.press("import").text
    assert used() == {"Сальник насоса": 2, "Ремінь": None}


def test_one_sheets_columns_can_be_changed_and_are_remembered(chief):
    make.unit("Загін")
    content = workbook(Техніка=FLEET, Склад=[[*STOCK[0], "Ціна"], ["Ремінь", 1, 5]])
    chief.send(content, "a.xlsx")
    chief.press("check", t1_column_price="")
    assert "were remembered" in chief.send(content, "a.xlsx").text
    chief.press("import")
    assert KitLine.objects.values_list("on_hand", "price").get() == (1, None)


def test_a_replaced_value_is_shown_before_and_after(officer, load):
    load("asset,type,unit,plate\n1052,Tanker,ST-1,AA 1\n")
    page = officer.send("asset,type,unit,plate\n1052,Tanker,ST-1,BB <2>\n")
    assert [(each["before"], each["after"]) for each in page.context["outcome"]["replacements"]] == [("AA 1", "BB <2>")]
    assert "Stored values that will be replaced" in page.text
    assert "<2>" not in page.text


def test_a_question_that_does_not_fit_is_never_answered_unseen(officer, monkeypatch):
    monkeypatch.setattr(proposals, "MOST_QUESTIONS", 1)
    officer.send("unit,part,norm\nST-1,Сальник насоса,1\nST-1,Фільтр паливний,1\n")
    officer.press("import")
    page = officer.send(
        "asset,started,part,quantity\n1052,2024-01-05,Салник насоса,1\n417,2024-01-05,Фільтр палівний,5\n"
    )
    assert (list(officer.upload.options["answers"].values()), page.context["questions_waiting"]) == (
        ["Фільтр паливний"],
        1,
    )
    officer.press("check")
    officer.press("import")
    assert used() == {"Сальник насоса": 1, "Фільтр паливний": 5}


def test_a_small_workbook_of_many_cells_is_not_checked_in_the_request(officer, monkeypatch):
    monkeypatch.setattr(jobs.Job, "work_in_background", lambda job, language: None)
    content = workbook(Журнал=[["asset", "started", "description"], *[["1052", "2024-01-05", "Leak"]] * 7000])
    assert len(content) < jobs.AT_ONCE_BYTES
    assert "Checking the file" in officer.send(content, "a.xlsx").text


def test_a_preview_of_an_earlier_release_is_checked_again(officer):
    officer.send("asset,started\n1052,2024-01-05\n")
    Upload.objects.update(report={"header": ["asset", "started"]}, options={"kind": "records", "values": {}})
    assert "Try again" in officer.look().text
    assert "ready to import" in officer.client.post(officer.address, {"action": "retry"}, follow=True).text
