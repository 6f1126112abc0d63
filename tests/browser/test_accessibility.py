"""The main pages, with markup typed into every name."""

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import reverse
from playwright.sync_api import expect

from tests.access.world import MARKUP, furnish
from tests.browser.conftest import PHONE, sign_in

pytestmark = pytest.mark.browser

UNIT_PAGES = ("unit", "kits", "readiness", "lives", "records", "assets", "stock", "maintenance", "unit_settings")
UNIT_PAGES += ("plan", "requisitions", "norms", "backtest")
UNIT_PAGES += ("compare_category", "compare_types", "compare_units")
UNIT_PAGES += ("review", "today", "shift_check", "turnout")
OTHER_PAGES = {
    "today": ("unit_id",),
    "my_work": (),
    "units": (),
    "search": (),
    "catalogue": (),
    "import": (),
    "people": (),
    "second_factor": (),
    "calculators": (),
    "calculator_weibull": (),
    "component_simulation": ("unit_id", "component_id"),
    "record_new": (),
    "part_request": ("request_id",),
    "record": ("record_id",),
    "record_correct": ("record_id",),
    "checking": ("record_id",),
    "asset": ("asset_id",),
    "asset_ageing": ("asset_id",),
    "type_ageing": ("unit_id", "type_id"),
    "line": ("line_id",),
    "systems": ("unit_id",),
    "system": ("unit_id", "system_id"),
    "subsystem_edit": ("subsystem_id",),
    "kit_line": ("unit_id", "line_id"),
    "type_readiness": ("unit_id", "type_id"),
    "life": ("unit_id", "component_id"),
}


def serious_violations(page):
    # Only these leave the browser: handing over all that passed takes longer than the checks.
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then(results => results.violations)")
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    return [(page.url, each["id"], each["nodes"][0]["html"]) for each in serious]


def test_pages_are_accessible_fit_a_phone_and_keep_markup_as_text(page, cast):
    ids = furnish(cast.station, "Ours")
    page.add_init_script(AXE_SCRIPT)
    page.goto(reverse("sign_in"))
    violations = serious_violations(page)
    sign_in(page, "administrator")
    for name, parameters in (dict.fromkeys(UNIT_PAGES, ("unit_id",)) | OTHER_PAGES).items():
        page.set_viewport_size({"width": 1280, "height": 900})
        page.goto(reverse(name, args=[ids[parameter] for parameter in parameters]))
        expect(page.locator(".chart:not(.drawn), [hx-trigger=load].htmx-request")).to_have_count(0, timeout=60_000)
        assert page.locator("main img[src=x], main b, .chart tspan[style*=bold]").count() == 0, name
        violations += serious_violations(page)
        page.set_viewport_size(PHONE)
        page.wait_for_function("width => document.documentElement.scrollWidth <= width", arg=PHONE["width"])
        assert page.evaluate("[...document.querySelectorAll('.entries')].every(e => e.scrollWidth <= e.clientWidth)")
    assert violations == []


def test_markup_stays_text_in_a_charts_labels_and_tooltips(page, cast):
    ids = furnish(cast.station, "Ours")
    sign_in(page, "viewer")
    page.goto(reverse("kits", args=[ids["unit_id"]]))
    expect(page.locator(".chart.drawn .annotation")).to_contain_text(MARKUP, timeout=60_000)
    page.locator(".chart .scatterlayer .point").hover(force=True)
    expect(page.locator(".chart .hovertext")).to_contain_text(MARKUP)
