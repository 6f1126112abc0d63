"""Formats, languages and the wording around a document."""

import io
import zipfile
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import translation

from apps.documents.letterhead import addressee, letterhead
from apps.documents.models import Wording
from apps.documents.paper import Column, Table, TableRow, cells
from apps.documents.paper.layout import TEXT_WIDTH_MM, lay_out
from apps.documents.paper.money import in_words
from apps.units.tree import Tree
from tests import make
from tests.documents.conftest import NAMES, sheets, word_file, word_text

TYPED = "=1+1 <b>&%(x)s {{ x }}"


@pytest.mark.parametrize("name", NAMES)
def test_what_people_typed_stays_text(station, get, name):
    truck = make.asset(station, TYPED)
    make.record(truck, "2023-03-01", parts={TYPED: 9}, description="bell\x07 \x0b\uffff", is_open=True)
    Wording.objects.create(unit=station, organisation=f"{TYPED}\x01", signer_name=TYPED)
    page = get(name, station).text
    assert "=1+1 &lt;b&gt;&amp;%(x)s {{ x }}" in page
    assert "<b>" not in page
    assert TYPED in word_text(get(name, station, format="docx")).split("\n")
    book = get(name, station, format="xlsx")
    assert TYPED in [cell for table in sheets(book)[1:] for row in table for cell in row]
    parts = zipfile.ZipFile(io.BytesIO(book.content))
    assert not any(b"<f>" in parts.read(part) for part in parts.namelist())


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_unit_gets_a_document_in_every_format(station, get, name):
    assert {get(name, station, format=form).status_code for form in ("html", "xlsx", "docx")} == {200}


def test_a_ukrainian_docx_is_a4_with_an_approval_block(station, get):
    make.record(make.asset(station), "2023-03-01", parts={"Seal": 9})
    Wording.objects.create(unit=station.parent, approver_post="Начальник загону", approver_name="Ірина КОВАЛЬ")
    file = word_file(get("kit_justification", station, format="docx", language="uk"))
    approval = [each.text.strip("_ ") for each in file.paragraphs if each.style.name == "Approval"]
    assert approval[:3] == ["ЗАТВЕРДЖУЮ", "Начальник загону", "Ірина КОВАЛЬ"]
    assert (round(file.sections[0].page_width.mm), round(file.sections[0].page_height.mm)) == (210, 297)
    assert set(file.styles.element.xpath("//w:lang/@w:val")) == {"uk-UA"}
    assert file.tables[0].rows[0]._tr.xpath("w:trPr/w:tblHeader")


def test_the_documents_language_does_not_change_the_pages(station, get):
    page = get("readiness_report", station, language="uk").text
    assert "ЗВІТ ПРО ГОТОВНІСТЬ" in page
    assert ">Print</button>" in page


@pytest.mark.parametrize(
    ("query", "cause"),
    [({"format": "pdf"}, "html, xlsx, docx"), ({"language": "de"}, "uk, en"), ({"mission": "soon"}, "Mission, h")],
)
def test_a_wrong_option_is_named(station, get, query, cause):
    response = get("readiness_report", station, **query)
    assert response.status_code == 400
    assert cause in response.text


def test_a_spreadsheet_does_not_round_a_chance_to_a_certainty():
    assert cells.percent(0.99999) == (0.99999, "over 99.9%", '"over 99.9%"')
    assert cells.percent(0.5) == (0.5, "50.0%", "0.0%")


def test_wording_is_inherited_but_a_name_never_joins_anothers_post(cast, client):
    Wording.objects.create(unit=cast.region, approval_heading="AGREED", approver_post="Chief", approver_name="Koval")
    client.force_login(cast.officer)
    url = reverse("wording_edit", args=[cast.station.pk])
    opened = {"seen_version": client.get(url).context["form"]["seen_version"].value()}
    assert "Saved." in client.post(url, opened | {"approver_post": "Head of station"}, follow=True).text
    assert letterhead(Tree.around(cast.station), cast.station.pk).approval == ("AGREED", "Head of station", "")
    assert letterhead(Tree.around(cast.neighbour), cast.neighbour.pk).approval == ("AGREED", "Chief", "Koval")
    assert "Somebody else changed" in client.post(url, opened | {"approver_post": "Deputy"}).text


@pytest.mark.parametrize(
    ("language", "amount", "words"),
    [
        ("uk", "0.01", "нуль гривень 01 копійка"),
        ("uk", "1", "одна гривня 00 копійок"),
        ("uk", "2.02", "дві гривні 02 копійки"),
        ("uk", "11.11", "одинадцять гривень 11 копійок"),
        ("uk", "21.21", "двадцять одна гривня 21 копійка"),
        ("uk", "1000", "одна тисяча гривень 00 копійок"),
        ("uk", "2001.5", "дві тисячі одна гривня 50 копійок"),
        ("uk", "1000000", "один мільйон гривень 00 копійок"),
        ("uk", "2002005", "два мільйони дві тисячі п’ять гривень 00 копійок"),
        ("en", "1.01", "one hryvnia 01 kopiyka"),
        ("en", "2001.5", "two thousand and one hryvnias 50 kopiykas"),
    ],
)
def test_a_sum_in_words_agrees_in_gender_and_number(language, amount, words):
    with translation.override(language):
        assert in_words(Decimal(amount)) == words


def test_a_narrow_column_grows_to_hold_a_date():
    columns = [Column("Day", 0.1), Column("Cause", 10), Column("Note", below=True)]
    layout = lay_out(Table("", columns, [TableRow(["24.12.2026", "Leak", "Urgent"])]))
    # In Times at 9 points a digit is 1.59 mm wide and a stop 0.79 mm. A cell's margins take 1.6 mm.
    assert 8 * 1.59 + 2 * 0.79 + 1.6 < layout.shares[0] * TEXT_WIDTH_MM < 25
    assert layout.lines[0][1:] == (["24.12.2026", "Leak"], "Note: Urgent")


def test_a_requisition_goes_to_the_unit_above_unless_its_own_unit_names_somebody(cast, owner):
    def lines(reader):
        return addressee(letterhead(Tree.around(cast.station), cast.station.pk), cast.station, reader)

    Wording.objects.create(unit=cast.region, addressee="To the head of the service")
    assert lines(owner)[0] == f"To: {cast.region.name}"
    assert [line.strip("_ ") for line in lines(cast.officer)] == ["To:", ""]
    Wording.objects.create(unit=cast.station, addressee="To the chief")
    assert lines(cast.officer) == ["To the chief"]
