from datetime import timedelta

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.core import clock
from apps.units.models import Role
from tests import make
from tests.browser.conftest import sign_in
from tests.conftest import person

pytestmark = pytest.mark.browser


def test_a_short_kit_is_filled_by_a_transfer_and_a_purchase(page, cast):
    # 18 seals in three years: 6 a year, for which the forecast recommends 12.
    cast.region.log_start = clock.today() - timedelta(days=1095)
    cast.region.save()
    asset = make.asset(cast.station)
    for days in range(20, 1090, 60):
        day = clock.today() - timedelta(days=days)
        make.record(asset, f"{day} 08:00", f"{day} 18:00", {"Seal": 1})
    short = make.line(cast.station, norm=3, on_hand=1, price=250)
    rich = make.line(cast.neighbour, norm=2, on_hand=6)
    person("regional", cast.region, Role.OFFICER)
    sign_in(page, "regional")

    def click(name):
        page.locator("main .actions").get_by_text(name, exact=True).click()

    def confirm():
        page.click("main form[method=post] button.primary")

    page.goto(reverse("kits", args=[cast.station.pk]))
    expect(page.locator("main table .status", has_text="Order")).to_have_count(1)
    page.get_by_role("link", name="Plan the requisition").click()
    expect(page.locator(".answer")).to_contain_text("move 4 pieces, buy 7 pieces for UAH 1,750")
    expect(page.locator(".chart.drawn")).to_contain_text("Today’s stock", timeout=60_000)
    click("Accept the plan’s norms")
    click("Accept all these norms as offered: 1")
    click("Draw up the requisition")
    click("Submit for approval")
    confirm()
    page.goto(reverse("plan", args=[cast.station.pk]))
    expect(page.locator(".answer")).to_contain_text("what is on hand and on order is enough")
    page.go_back()
    click("Approve")
    confirm()
    click("Book a delivery")
    confirm()
    expect(page.locator("main h2 .status")).to_have_text("Received in full")

    page.goto(reverse("kits", args=[cast.station.pk]))
    expect(page.locator("main table.cards")).to_contain_text("Seal")
    expect(page.locator("main table .status", has_text="Order")).to_have_count(0)
    short.refresh_from_db()
    rich.refresh_from_db()
    assert (short.on_hand, rich.on_hand) == (12, 2)
    assert short.norm == 12
