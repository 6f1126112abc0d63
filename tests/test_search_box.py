import pytest
from django.urls import reverse

from apps.core import clock, text
from apps.equipment.models import FormerName, PartName
from apps.orders.models import Item, Requisition
from apps.search import finding
from tests import make


def found(user, sought):
    return [row for group in finding.find(user, sought) for row in group.rows]


def formerly(name, code="", **successor):
    FormerName.objects.create(former_id=900, name=name, code=code, key=text.key(name), **successor)


def submitted(unit, number):
    return Requisition.objects.create(unit=unit, status="submitted", year=2026, number=number, submitted=clock.now())


@pytest.mark.each_database
def test_each_kind_is_found_however_it_is_spelt_and_never_by_an_outsider(cast):
    post = make.unit("ДПРЧ-1", cast.station)
    make.unit("ДПРЧ-11", cast.station)
    tanker = make.asset(post, number="00417", plate="АА 1234 ВК")
    seal = make.part("Сальник насоса", code="14-207", unit=cast.station)
    requisition = submitted(cast.station, 98)
    formerly("Б-555", "ВС 9090 НН", asset=tanker)
    formerly("Манжета", part=seal)
    PartName.objects.create(unit=cast.station, part=seal, name="Гумка")
    spellings = {
        post: ["1 ДПРЧ", "дпрч1", "1-ша дпрч", "ДПPЧ - 1"],
        tanker: ["417", "aa1234bk", "аа 1234", "AA - 1234", "tanker 417", "б555", "BC9090HH"],
        seal: ["НАСОСА сальник", "14-207", "манжет", "гумка"],
        requisition: ["98/2026", "Заявка № 98", str(requisition)],
    }
    for thing, typed in spellings.items():
        for sought in typed:
            assert found(cast.viewer, sought) == [thing], sought
            assert found(cast.outsider, sought) == [], sought


def test_an_exact_match_leads_its_kind_and_its_kind_leads_the_page(cast, monkeypatch):
    monkeypatch.setattr(finding, "SHOWN", 2)
    unit = make.unit("Пост 77", cast.station)
    first, _second, exact = (make.asset(cast.station, number=number) for number in ("1-77", "2-77", "77"))
    assets, units = finding.find(cast.viewer, "77")
    assert (assets.rows, assets.has_more) == ([exact, first], True)
    assert (units.rows, units.has_more) == ([unit], False)


def test_the_page_leads_to_a_parts_stock_and_names_no_unit_beyond_the_persons(cast, client):
    line = make.line(cast.station, "Seal 5")
    theirs = submitted(cast.region, 5)
    Item.objects.create(requisition=theirs, line=line, quantity=1)
    client.force_login(cast.viewer)
    page = client.get(reverse("search"), {"q": "5"}).text
    assert f'{reverse("stock", args=[cast.station.pk])}?part={line.part_id}"' in page
    assert f'{reverse("records", args=[cast.station.pk])}?q=5"' in page
    assert theirs.get_absolute_url() in page
    assert cast.region.name not in page
    page = client.get(reverse("search"), {"q": "перша"}).text
    assert (cast.station.code in page, cast.region.name in page) == (True, False)


def test_odd_input_finds_nothing_and_stays_text(cast, client):
    make.asset(cast.station)
    client.force_login(cast.viewer)
    for sought in ("", " - ", "%", "9" * 500, "заявка" * 33, '"><b>я'):
        page = client.get(reverse("search"), {"q": sought})
        assert (page.status_code, page.context.get("groups", []), "<b>" in page.text) == (200, [], False), sought
