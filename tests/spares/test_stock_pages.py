from decimal import Decimal

import pytest
from django.urls import reverse

from apps.spares import ledger
from apps.spares.models import KitLine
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


@pytest.fixture
def varied(cast):
    """No column stands in the order of the ids. «Їжак» follows «Ізолятор» and precedes «Клапан» only in Ukrainian."""
    post = make.unit("Перша застава", cast.station)
    valve = make.line(cast.station, "Клапан", norm=10, store="warehouse")
    spike = make.line(post, "Їжак", norm=9)
    insulator = make.line(cast.station, "Ізолятор", norm=30)
    make.line(cast.station, "Вал", norm=2, store="warehouse")
    make.line(make.unit("Склад", cast.station), "Not sought", on_hand=1)
    for line, name, level in ((valve, "Гараж", "local"), (spike, "Бокс", "state"), (insulator, "Ангар", "regional")):
        line.kit.name, line.kit.level = name, level
        line.kit.save()
    for line, kind, change, day in [
        (valve, "stocktake", 20, 3),
        (spike, "receipt", 4, 1),
        (valve, "issue", -8, 4),
        (insulator, "stocktake", 5, 2),
    ]:
        ledger.move(line, kind, Decimal(change), None, at=make.at(f"2024-03-0{day} 10:00"))
    for line, short in ((spike, 3), (insulator, 1)):
        record = make.record(make.asset(line.kit.unit), "2024-03-05T10:00", parts={line.part.name: 9}, is_open=True)
        record.uses.update(line=line, short=short)


# What each sortable column shows, going up.
ORDERS = {
    "stock": {
        "Part": ["Вал", "Ізолятор", "Їжак", "Клапан"],
        "Kit": ["Бокс", "Ангар", "Гараж", "Гараж"],  # by unit first
        "Norm": ["2", "9", "10", "30"],
        "On hand": ["4", "5", "12", "not counted"],
        "Shortage": ["0", "5", "25", ""],
        "Open repairs lack": ["1", "3", "", ""],
    },
    "stock_kits": {
        "Kit": ["Ангар", "Бокс", "Гараж"],
        "Unit": ["Перша застава", "Перша частина", "Перша частина"],
        "Kind of store": ["Group kit", "Group kit", "Warehouse"],
        "Reserve level": ["Local reserve", "Regional reserve", "State reserve"],
        "Lines": ["1", "1", "2"],
        "Lines short": ["0", "1", "1"],
        "Never counted": ["0", "0", "1"],
    },
    "ledger": {
        "When": [f"{day}\xa0Mar\xa02024 10:00" for day in (1, 2, 3, 4)],
        "Part": ["Ізолятор", "Їжак", "Клапан", "Клапан"],
        "Movement": ["Issue", "Receipt", "Stocktake", "Stocktake"],
        "Change in stock": ["−8", "4", "5", "20"],
    },
}


@pytest.mark.parametrize("name", ORDERS)
def test_every_list_sorts_searches_and_exports(officer, cast, varied, name):
    url = reverse(name, args=[cast.station.pk])
    columns = {str(each.label): each.order for each in officer.get(url).context["listing"].columns if each.order}

    def shown(label, sort):
        return [row[label].text for row in table(officer.get(url, {"sort": sort, "q": "перша", "since": "1.1.20"}))]

    assert {label: shown(label, order) for label, order in columns.items()} == ORDERS[name]
    for label, rising in ORDERS[name].items():
        # What is unknown comes last either way.
        known = [text for text in rising if text not in ("", "not counted")]
        assert shown(label, f"-{columns[label]}") == known[::-1] + rising[len(known) :], label
    assert officer.get(url, {"export": "xlsx"}).content.startswith(b"PK")


def test_a_country_is_joined_from_its_regions(client, owner, monkeypatch):
    top = make.unit("Top")
    east, west, _empty = (make.unit(code, top) for code in ("East", "West", "Empty"))
    station = make.unit("Station", west)
    for unit, stocks in ((top, [0, 5]), (east, [None, None]), (west, [1, 0, None]), (station, [0, 2, 1])):
        for name, on_hand in zip(("Seal", "Belt", "Hose"), stocks, strict=False):
            line = make.line(unit, name, norm=2, on_hand=on_hand, store="warehouse")
    make.line(east, "Retired", norm=2, retired=True)
    client.force_login(owner)
    url = reverse("stock", args=[top.pk])
    monkeypatch.setattr("apps.core.paging.PAGE_SIZE", 3)
    monkeypatch.setattr("apps.spares.views.stock.KITS_SHOWN", 2)
    direct = [client.get(url, {"page": number}).context for number in (1, 2, 3)]

    monkeypatch.setattr("apps.units.branch.REGION_UNITS", 2)
    monkeypatch.setattr("apps.core.paging.COUNTED_UP_TO", 4)
    monkeypatch.setattr("apps.spares.listings.FIRST_KITS", (1, 3))
    joined = [client.get(url, {"page": number}).context for number in (1, 2, 3)]
    assert [list(each["page"]) for each in joined] == [list(each["page"]) for each in direct]
    assert joined[0]["totals"] == direct[0]["totals"] == (10, 7, 5)
    assert [kit.unit for kit in joined[0]["kits"]] == [station, west]

    KitLine.objects.filter(pk=line.pk).update(on_hand=2)
    page = client.get(url)
    regions = [(region.name, counts) for region, counts in page.context["overview"].by_region()]
    assert regions == [("West", (6, 5, 3)), ("Top", (2, 2, 1)), ("East", (2, 0, 0))]
    assert [(part.name, counts) for part, counts in page.context["parts"]] == [("Seal", (4, 3, 3)), ("Belt", (4, 3, 1))]
    seal = page.context["parts"][0][0]
    assert f'href="?part={seal.pk}&amp;short=on"' in page.text
    _header, *rows = client.get(url, {"part": seal.pk, "short": "on", "export": "csv"}).getvalue().decode().splitlines()
    assert [row.split(",")[:2] for row in rows] == [["Seal", "Station"], ["Seal", "Top"], ["Seal", "West"]]
    assert rows[2].split(",")[5:8] == ["2", "1", "1"]
