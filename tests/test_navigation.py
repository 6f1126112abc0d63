import re

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.test import RequestFactory
from django.urls import get_resolver, resolve, reverse

from apps.navigation import table
from apps.units.models import Unit

# The menu leads to the unit's settings, and they lead to these.
SETTINGS = {"unit_settings", "unit_settings_edit", "unit_changes", "unit_edit", "unit_delete", "emergency_new"}


def frame(route, *arguments, keep=""):
    request = RequestFactory().get(reverse(route, args=[7, *arguments]))
    request.resolver_match = resolve(request.path)
    return render_to_string("units/frame.html", {"unit": Unit(pk=7), "keep": keep}, request)


def test_every_address_of_a_unit_has_one_place_in_the_navigation():
    routes = {name: found[0][0][0] for name, found in get_resolver().reverse_dict.items() if isinstance(name, str)}
    pages = [page for entry in table.ENTRIES for page in entry.pages]
    placed = [route for page in pages for route in (page.route, *page.within.split())]
    assert len(placed) == len(set(placed))
    assert set(placed) <= set(routes)
    assert {name for name, path in routes.items() if path.startswith("units/%(unit_id)s/")} - set(placed) == SETTINGS


def test_every_page_is_two_clicks_from_the_overview():
    for entry in table.ENTRIES:
        first = entry.pages[0].route
        assert f'href="{reverse(first, args=[7])}"' in frame("unit")
        opened = frame(first)
        assert all(f'href="{reverse(page.route, args=[7])}"' in opened for page in entry.pages), first


def test_a_detail_marks_its_page_and_only_analyses_keep_the_question():
    page = frame("kit_line", 3, keep="?load=emergency")
    marked = set(re.findall(r'href="([^"]+)" aria-current="(\w+)">([^<]+)', page))
    kits = reverse("kits", args=[7]) + "?load=emergency"
    assert marked == {(kits, "true", "Spares"), (kits, "page", "Kit sufficiency")}
    assert f'href="{reverse("stock", args=[7])}"' in page


def test_the_menu_opens_a_units_settings_and_other_pages_lead_back(cast, client):
    client.force_login(cast.viewer)
    inside, outside = client.get(reverse("ledger", args=[cast.station.pk])).text, client.get(reverse("account")).text
    assert reverse("unit_settings", args=[cast.station.pk]) in inside
    assert ("way-back" in inside, "way-back" in outside) == (False, True)


def test_what_the_frames_style_names_is_shipped(settings):
    named = re.findall(r'url\("([^"]+)"\)', (settings.RESOURCES / "static/frame.css").read_text())
    assert any(name.startswith("fonts/") for name in named)
    assert all(map(finders.find, named))
