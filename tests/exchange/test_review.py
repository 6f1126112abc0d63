"""The questions about a file, its preview, and what is remembered."""

import io

import xlsxwriter

from apps.core import clock
from apps.exchange.forms import review
from apps.exchange.models import Chunk, Import, RememberedMapping, Upload
from apps.failures.models import Record
from tests import make

LOG = "Інв. №,Дата відмови,Вид робіт\n1052,05.01.2023,ремонт\n417,06.01.2023,ТО-1\n"
ODD = "Car,When,Job\n1025,03/04/2023,ремнот\n"


def stored():
    return [(each.asset.number, each.started.astimezone().month, each.kind) for each in Record.objects.order_by("pk")]


def settle_odd(officer):
    officer.send(ODD)
    officer.press("check", kind="records")
    officer.press("check", column_asset="0", column_started="1", column_kind="2")
    return officer.press("check", {"1025": "1052", "ремнот": "defect"}, dates="mdy")


def test_an_ordinary_file_takes_one_confirmation(officer):
    page = officer.send(LOG)
    assert (officer.questions, officer.counts, stored()) == ([], (2, 0, 0, 0), [])
    assert "ТО-1 → Maintenance" in page.text
    assert not {"sheet", "encoding", "dates", "decimal"} & set(page.context["form"].fields)
    assert "2 added" in officer.press("import").text
    assert stored() == [("1052", 1, "failure"), ("00417", 1, "maintenance")]
    assert not Chunk.objects.exists()
    assert not RememberedMapping.objects.exists()
    assert "already stored." in officer.send(LOG).text


def test_an_odd_file_is_settled_by_questions(officer):
    officer.send(ODD)
    assert officer.questions == ["kind"]
    page = officer.press("check", kind="records")
    assert "which column holds: Asset." in page.text
    page = officer.press("check", column_asset="0", column_started="1", column_kind="2")
    assert officer.questions == ["dates", "word_0", "word_1", "create"]
    assert [page.context["form"][name].value() or None for name in officer.questions] == [None] * 4
    assert "Nearest: 1052" in officer.word("1025").help_text
    assert "Nearest: Failure" in officer.word("ремнот").help_text
    assert "1053" not in page.text
    assert " --" not in page.text
    assert 'value="import"' not in page.text
    officer.press("check", {"1025": "1052", "ремнот": "defect"}, dates="mdy")
    assert "are remembered" in officer.press("import").text
    assert stored() == [("1052", 3, "defect")]


def test_answers_are_remembered_for_the_person_and_can_be_forgotten(cast, officer):
    settle_odd(officer)
    assert "were remembered and applied" in officer.send(ODD.replace("2023", "2024")).text
    assert (officer.counts, officer.word("1025").value()) == ((1, 0, 0, 0), "1052")
    officer.client.force_login(cast.outsider)
    officer.send(ODD)
    assert officer.questions == ["kind"]
    officer.client.force_login(cast.officer)
    officer.send(ODD)
    officer.press("forget")
    assert (officer.questions, RememberedMapping.objects.count()) == (["kind"], 0)


def test_memory_yields_to_the_file_and_to_a_real_asset(cast, officer):
    settle_odd(officer)
    make.asset(cast.station, number="1025")
    officer.send(ODD + "1025,25/04/2023,ремнот\n")
    officer.press("import")
    assert stored() == [("1025", 4, "defect")] * 2


def test_a_file_without_the_word_does_not_erase_its_meaning(officer):
    settle_odd(officer)
    officer.send("Car,When,Job\n1052,2023-01-01,огляд\n")
    officer.press("check", {"огляд": "maintenance"})
    officer.send(ODD)
    assert officer.counts == (1, 0, 0, 0)


def test_a_known_word_can_be_given_another_meaning(officer):
    officer.send(LOG)
    assert "Nothing is stored yet" in officer.press("import", {"ремонт": "defect"}).text
    assert stored() == []
    officer.press("import")
    assert stored()[0] == ("1052", 1, "defect")


def test_new_assets_need_leave_a_unit_and_a_type(officer):
    officer.send("asset,started\n<b>1,2023-01-05\n")
    officer.press("check", create="on")
    assert "unit" in officer.questions
    officer.press("check", unit="ST-1")
    assert "type" in officer.questions
    page = officer.press("check", type="Car")
    assert "&lt;b&gt;1" in page.text
    assert "<b>" not in page.text
    officer.send("asset,started\n7,2023-01-05\n", follows=officer.upload.pk)
    officer.press("import")
    assert (Record.objects.get().unit.code, Record.objects.get().asset.type.name) == ("ST-1", "Car")
    officer.send("asset,started\n8,2023-01-05\n")
    assert officer.counts == (0, 0, 0, 1)


def test_in_a_large_fleet_the_number_is_typed(officer, monkeypatch):
    monkeypatch.setattr(review, "_LONGEST_LIST", 1)
    officer.send("asset,started\n9,2023-01-05\n")
    assert "Nothing in your units" in officer.press("check", {"9": "1053"}).text
    officer.press("check", {"9": "417"})
    officer.press("import")
    assert stored() == [("00417", 1, "failure")]


def test_columns_are_chosen_between_but_never_shared(officer):
    officer.send("asset,Дата,Дата\n1052,2023-01-05,2023-02-05\n")
    officer.press("check", kind="records")
    assert "column_started" in officer.questions
    assert "already chosen for “Asset”" in officer.press("check", column_started="0").text
    officer.press("check", column_started="2")
    officer.press("import")
    assert stored() == [("1052", 2, "failure")]


def test_a_sheet_can_be_picked_and_encoding_and_decimal_mark_are_asked_when_they_matter(officer):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, meter in (("Січень", "5"), ("Лютий", "1,234")):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["asset", "date", "odometer_km"])
            sheet.write_row(1, 0, ["1052", "2023-02-01", meter])
    officer.send(content.getvalue(), "a.xlsx")
    assert (officer.questions, officer.page.context["rows"]) == (["decimal"], 2)
    assert "The file has “1,234”" in officer.press("check", sheet="Лютий").text
    officer.press("check", decimal=".")
    assert officer.counts == (1, 0, 0, 0)
    assert "encoding" in officer.send(LOG.encode("cp1251")).context["form"].fields
    assert "Дата відмови" not in officer.press("check", encoding="koi8-u").text


def test_confirming_twice_imports_once(officer):
    officer.send(LOG)
    confirmation = officer.filled("import")
    pages = [officer.client.post(officer.address, confirmation, follow=True) for _click in range(2)]
    assert all("2 added" in page.text for page in pages)
    assert Import.objects.count() == 1
    assert "2 added" in officer.client.post(officer.address, {"action": "discard"}, follow=True).text


def test_only_the_latest_preview_can_be_confirmed(officer):
    officer.send(LOG)
    in_another_tab = officer.filled("import")
    officer.press("check", {"ремонт": "defect"})
    assert "checked again" in officer.client.post(officer.address, in_another_tab, follow=True).text
    assert stored() == []


def test_the_result_tells_the_real_counts(officer, load):
    officer.send(LOG)
    load(LOG.rsplit("417", 1)[0])
    assert "these counts differ" in officer.press("import").text
    assert officer.counts == (1, 0, 1, 0)


def test_a_row_that_turns_bad_after_the_preview_stores_nothing(cast, officer):
    officer.send(LOG)
    make.asset(cast.station, number="0417")
    assert "This is the new preview" in officer.press("import").text
    assert (officer.counts, stored()) == ((1, 0, 0, 1), [])


def test_a_file_can_be_discarded(officer):
    officer.send(LOG)
    assert "was not imported" in officer.press("discard").text
    assert (Upload.objects.count(), Chunk.objects.count(), stored()) == (0, 0, [])


def test_the_result_says_when_the_import_was_undone(officer):
    officer.send(LOG)
    assert "since been undone" not in officer.press("import").text
    Import.objects.update(undone_at=clock.now())
    assert "since been undone" in officer.look().text
