import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from apps.core.listing import Column, Filters, Listing
from apps.units.models import Unit
from tests import make

IN_ORDER = ["Гай", "Ґанок", "ДПРЧ-2", "ДПРЧ-10", "Еней", "Євген", "Ірпінь", "Їжак", "Кам’янка"]


class UnitFilters(Filters):
    search_keys = ("key",)


class ProseFilters(Filters):
    search_prose = ("name",)


@pytest.fixture
def listing(db, rf):
    for name in sorted(IN_ORDER):
        make.unit(name)

    def build(filters=UnitFilters, refine=None, **query):
        columns = [Column("Name", str, "sort_key")]
        return Listing(rf.get("/", query), "Units: 1/2", Unit.objects.order_by("pk"), columns, filters, refine)

    return build


def names(listing):
    return [str(row) for row in listing.rows]


@pytest.mark.parametrize("refine", [None, lambda rows, _filters: list(rows)])
def test_names_sort_by_the_ukrainian_alphabet(listing, refine):
    assert names(listing(refine=refine, sort="sort_key")) == IN_ORDER
    assert names(listing(refine=refine, sort="-sort_key")) == IN_ORDER[::-1]
    assert names(listing(refine=refine, sort="parent__name")) == sorted(IN_ORDER)


@pytest.mark.parametrize("filters", [UnitFilters, ProseFilters])
@pytest.mark.parametrize(
    ("sought", "found"), [("10 дпрч", ["ДПРЧ-10"]), ("їЖАК", ["Їжак"]), ("кам'ян", ["Кам’янка"]), (".*", []), ("%", [])]
)
def test_search_ignores_case_and_takes_no_patterns(listing, filters, sought, found):
    assert names(listing(filters, q=sought)) == found


def test_the_export_holds_what_is_shown_and_no_formula(listing):
    make.unit("=1+1")
    content = listing(q="1", sort="-sort_key", export="xlsx").respond("", {}).content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert rows == [["Name"], ["ДПРЧ-10"], ["=1+1"]]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize("word", ["a*b", "a?b", "a[b]", "a]b", "a^b", "a\\b", "a-b", "a_b"])
def test_signs_in_prose_are_sought_as_they_are(listing, word):
    for name in (word.upper(), "axb", "ab"):
        make.unit(name)
    assert names(listing(ProseFilters, q=word)) == [word.upper()]


def test_every_part_of_a_cell_stays_text_and_long_ones_are_cut(db, rf):
    Unit.objects.create(code="1", name="<i>" + "я" * 197)
    parts = {"link": lambda unit: '"><i>', "hint": lambda unit: unit.name * 2}
    columns = [Column("<i>", str, **parts), Column('"><i>', str, status=lambda unit: '"><i>')]
    html = Listing(rf.get("/"), "", Unit.objects.all(), columns, UnitFilters).respond("core/listing.html", {}).text
    assert "<i>" not in html
    assert html.count("&lt;i&gt;" + "я" * 197) == 2
    assert "я" * 196 + "…" in html
