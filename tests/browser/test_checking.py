"""A technician looks for a cause on a phone."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE, sign_in
from tests.diagnosis.conftest import tanker  # noqa: F401

pytestmark = pytest.mark.browser


def test_ticking_off_and_finding_the_cause(page, tanker):  # noqa: F811
    page.set_viewport_size(PHONE)
    sign_in(page, "technician")
    page.goto(tanker.record.get_absolute_url())
    answer = page.locator("#checking .answer")
    expect(answer).to_contain_text("Start with “Valve”")
    page.get_by_role("button", name="Not this").first.click()
    expect(answer).to_contain_text("Start with “Pump”")
    expect(page.get_by_role("button", name="Put back on the list")).to_be_focused()
    page.get_by_text("How this was calculated").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.get_by_role("button", name="This is the cause").first.click()
    expect(page.locator(".notice[role=status]")).to_contain_text("The cause is recorded: Pump")
    page.get_by_role("link", name="Finish the work").click()
    expect(page.locator("[name=component]")).to_have_value(str(tanker.pump.pk))
