import pytest
from django.urls import reverse

from apps.spares import ledger
from tests import make


def table(page):
    return [{str(cell.column.label): cell for cell in row} for row in page.context["cells"]]


@pytest.fixture
def stock(cast):
    make.part("Foam", measure="l")
    make.line(cast.station, "Belt", norm=2)
    make.line(cast.station, "Foam", norm=200, on_hand=300, store="warehouse")
    make.line(cast.station, "Hose", norm=2, on_hand=0, retired=True)
    make.line(cast.station, "Seal", norm=5, on_hand=2)
    make.line(cast.neighbour, "Valve", norm=5, on_hand=0)
    return reverse("stock", args=[cast.station.pk])


def test_lines_show_shortage_cover_and_what_is_unknown(officer, stock):
    page = officer.get(stock, {"sort": "part__sort_key"})
    rows = table(page)
    assert [(row["On hand"].text, row["Shortage"].text) for row in rows] == [
        ("not counted", ""),
        ("300", "0"),
        ("2", "3"),
    ]
    assert rows[1]["On hand"].hint == "l · Cover of the norm: 150%"
    assert "1 of 2 counted" in page.text
    assert "unknown: 1" in page.text


@pytest.mark.parametrize(
    ("query", "parts"),
    [
        ("short=on", ["Seal"]),
        ("material=bulk", ["Foam"]),
        ("store=warehouse", ["Foam"]),
        ("level=state", []),
        ("state=uncounted", ["Belt"]),
        ("state=retired", ["Hose"]),
        ("q=hose", ["Hose"]),
        ("sort=-gap", ["Seal", "Foam", "Belt"]),
    ],
)
def test_filters(officer, stock, query, parts):
    assert [row["Part"].text for row in table(officer.get(f"{stock}?{query}"))] == parts


def test_only_open_valid_repairs_lack_parts(officer, cast):
    line, asset = make.line(cast.station, on_hand=0), make.asset(cast.station)
    for short, fields in [(1, {}), (2, {}), (4, {"voided": True}), (8, {"is_open": False})]:
        record = make.record(asset, "2024-03-05T10:00", parts={"Seal": 9}, **{"is_open": True} | fields)
        record.uses.update(line=line, short=short)
    make.record(make.asset(cast.neighbour), "2024-03-05T10:00", parts={"Seal": 9}, is_open=True).uses.update(short=9)
    page = officer.get(reverse("stock", args=[cast.station.pk]))
    assert table(page)[0]["Open repairs lack"].text == "3"
    assert sorted(each["short"] for each in page.context["lacking"]) == [1, 2]


def test_the_ledger_names_only_what_the_reader_may_see(officer, cast, owner):
    mine, theirs = make.line(cast.station), make.line(cast.neighbour, on_hand=3)
    ledger.transfer(theirs, mine, 1, cast.outsider, "<b>x</b>")
    for url in (mine.get_absolute_url(), reverse("ledger", args=[cast.station.pk])):
        page = officer.get(url)
        (row,) = table(page)
        assert (row["Source or destination"].text, row["Who"].text) == ("another unit", "Somebody in another unit")
        assert cast.neighbour.name not in page.text
        assert "<b>x" not in page.text
    officer.force_login(owner)
    assert table(officer.get(mine.get_absolute_url()))[0]["Source or destination"].link == theirs.get_absolute_url()


def test_a_movement_links_to_its_record(officer, cast):
    line, record = make.line(cast.station, on_hand=3), make.record(make.asset(cast.station), "2024-03-05T10:00")
    ledger.take_for_record(line, 1, cast.technician, record.pk)
    assert table(officer.get(line.get_absolute_url()))[0]["Source or destination"].link == record.get_absolute_url()


@pytest.mark.parametrize("name", ["stock", "stock_kits", "ledger"])
def test_every_list_sorts_searches_and_exports(officer, cast, stock, name):
    url = reverse(name, args=[cast.station.pk])
    for column in officer.get(url).context["listing"].columns:
        assert table(officer.get(url, {"sort": column.order, "q": "перша", "since": "1.1.20"}))
    assert officer.get(url, {"export": "xlsx"}).content.startswith(b"PK")
