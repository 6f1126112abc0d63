import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.units.models import Unit
from tests import make
from tests.shared import SHARED, needs_shared

TABS = ("unit", "kits", "readiness", "lives", "records")
DETAIL = re.compile(r'href="(/units/\d+/(?:kits|readiness|lives)/[^"?]+)[^"]*"')


def crawl(client, unit, limit=None, **query):
    """The text of a unit's pages, and of those that they lead to."""
    pages = {}
    for tab in TABS:
        response = client.get(reverse(tab, args=[unit.pk]), query)
        assert response.status_code == 200, tab
        pages[tab] = response.text
        links = list(dict.fromkeys(DETAIL.findall(response.text)))
        for url in links[:limit] + links[-1:]:
            detail = client.get(url, query)
            assert detail.status_code == 200, url
            pages[url] = detail.text
    for where, text in pages.items():
        assert not re.search(r"\b(None|nan|NaN|inf)\b", text), where
    return pages


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("load", ["normal", "emergency"])
def test_every_page_of_the_region_opens(example, client, owner, language, load):
    example("region")
    client.force_login(owner)
    client.cookies["django_language"] = language
    pages = crawl(client, Unit.objects.get(code="DPRCH-1"), load=load)
    assert len(pages) == len(TABS) + 5 + 3 + 6
    assert ("Kits" if language == "en" else "Комплекти").lower() in pages["kits"].lower()


def test_an_empty_unit_says_what_to_add(cast, client):
    client.force_login(cast.officer)
    pages = crawl(client, cast.station)
    assert "Add kits" in pages["kits"]
    assert "Readiness needs" in pages["readiness"]
    assert "Name the component" in pages["lives"]


@pytest.mark.parametrize("tab", TABS)
def test_a_person_sees_only_their_own_subtree(cast, client, tab):
    assert client.get(reverse(tab, args=[cast.station.pk])).url.startswith(reverse("sign_in"))
    client.force_login(cast.viewer)
    statuses = [client.get(reverse(tab, args=[u.pk])).status_code for u in (cast.station, cast.neighbour, cast.region)]
    assert statuses == [200, 404, 404]
    assert cast.region.name not in client.get(reverse(tab, args=[cast.station.pk])).text


def test_another_units_line_cannot_be_opened_through_ones_own_unit(cast, client):
    line = make.line(cast.neighbour)
    client.force_login(cast.viewer)
    assert client.get(reverse("kit_line", args=[cast.station.pk, line.pk])).status_code == 404


def test_a_wrong_period_is_explained_and_kept(cast, client):
    client.force_login(cast.viewer)
    page = client.get(reverse("kits", args=[cast.station.pk]), {"from": "2023-05-01", "to": "2023-01-01"}).text
    assert "The last day cannot be before the first." in page
    assert 'value="2023-05-01"' in page


@pytest.mark.parametrize("tab", TABS)
def test_queries_do_not_grow_with_the_number_of_units(station, client, owner, tab):
    def add(unit):
        asset = make.asset(unit, since="2023-01-01")
        make.line(unit)
        for month in (2, 5, 6):
            make.record(asset, f"2023-0{month}-01", f"2023-0{month}-02", {"Seal": 1}, of="Pump")

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(reverse(tab, args=[station.parent_id])).status_code == 200
        return len(captured)

    client.force_login(owner)
    add(station)
    few = queries()
    for number in range(5):
        add(make.unit(f"MORE-{number}", station.parent))
    assert queries() == few


@needs_shared
@pytest.mark.parametrize(
    ("name", "options"),
    [
        (
            "cincinnati-fire-2016-2023.csv",
            "--type Vehicle --map record=work_order_id --map asset=asset_id --map started=create_date "
            "--map kind=job_type --map unit=department_name --map component=location_name",
        ),
        (
            "excavators.csv",
            "--unit MINE --type Excavator --map asset=Asset --map started=BscStartDate --map component=MajorSystem "
            "--map part=Part --map description=OriginalShorttext",
        ),
    ],
)
def test_the_pages_of_a_real_log_say_what_it_lacks(command, client, owner, report, name, options):
    command("import", SHARED / "data" / name, "--create", *options.split())
    client.force_login(owner)
    for unit in Unit.objects.all():
        pages = crawl(client, unit, limit=2)
        assert "no meter readings" in pages["lives"]
        assert "No kit is entered" in pages["kits"] or "There are no kit lines" in pages["kits"]
        page = html.unescape(pages["readiness"])
        for admission in ("does not say when repairs ended", "assumed service dates", "ends at the last record"):
            assert admission in page
        figures = report(unit.code)["readiness"]
        assert (figures["observed"], figures["modelled"], figures["ready"]) == (None, None, None)
