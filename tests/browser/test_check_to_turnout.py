"""A day on a phone: a failed check, a loan, a part from the warehouse, and a station that can turn out again."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.core import clock
from apps.failures.models import Record
from apps.units.models import Role
from tests import make
from tests.browser.conftest import PHONE, sign_in
from tests.conftest import person

pytestmark = pytest.mark.browser


def test_from_a_failed_check_to_a_station_that_can_turn_out(page, cast):
    make.equipment_type("Tanker", category="Tankers")
    tanker = make.asset(cast.station, "Tanker", number="T-1")
    spare, _other = (make.asset(cast.neighbour, "Tanker", number=number) for number in ("T-2", "T-3"))
    for asset in (tanker, spare):
        day = clock.today() - timedelta(days=30)
        make.record(asset, f"{day} 08:00", f"{day} 12:00", {"Clutch disc": 1})
    stores = make.line(cast.region, "Clutch disc", norm=5, on_hand=41, store="warehouse")
    person("regional", cast.region, Role.OFFICER)
    page.set_viewport_size(PHONE)

    def become(username):
        page.goto("about:blank")
        page.context.clear_cookies()
        sign_in(page, username)
        expect(page.get_by_role("link", name="My work")).to_be_visible()

    def follow(control):
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url
        with page.expect_navigation():
            control.first.click()

    def press(name, role="button"):
        follow(page.locator("main").get_by_role(role, name=name))

    def station_is(colour):
        page.goto(reverse("unit", args=[cast.station.pk]))
        expect(page.locator("section.turnout")).to_have_class(re.compile(colour))

    become("technician")
    page.locator(f"main a[href='{reverse('shift_check', args=[cast.station.pk])}']").last.click()
    page.click(f"#asset-{tanker.pk} summary")
    page.locator(f"[name='a{tanker.pk}-failed']").first.check()
    page.check(f"[name='a{tanker.pk}-verdict'][value=failure]")
    follow(page.locator(".check-actions button"))
    station_is("bad")
    page.goto(reverse("home"))
    press("Ask for a part", "link")
    page.select_option("[name=part]", str(stores.part_id))
    press("Ask for the part")
    expect(page.locator("main")).not_to_contain_text(re.compile(r"\b41\b(?![:.])(?<!:41)"))

    become("regional")
    press("Borrow T-")
    station_is("good|warn")
    follow(page.get_by_role("link", name="My work"))
    press("Send or order", "link")
    press("Send from here")

    become("technician")
    press("Receive the part", "link")
    press("The part has arrived")
    press("Finish the work", "link")
    follow(page.locator("main form[method=post] button.primary"))

    become("regional")
    press("Return T-")
    station_is("good")
    repair = Record.objects.filter(asset=tanker).latest("started")
    stores.refresh_from_db()
    assert (repair.is_open, repair.parts_arrived is not None, repair.uses.get().quantity) == (False, True, 1)
    assert stores.on_hand == 40
    assert sorted(cast.neighbour.assets.values_list("number", flat=True)) == ["T-2", "T-3"]
