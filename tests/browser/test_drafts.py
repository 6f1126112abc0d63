"""What was typed outlives a dead server, a lost answer and a closed browser."""

import pytest
from playwright.sync_api import expect

from apps.failures.models import Record
from tests.browser.conftest import PHONE, from_menu, sign_in
from tests.failures.conftest import shop  # noqa: F401

pytestmark = pytest.mark.browser

TYPED = "Тече <i>сальник</i>\nзліва"
SAVE = "main form .primary"


@pytest.fixture
def browser_of(chromium, live_server):
    """Unlike `page`, it expects requests to fail."""
    contexts, errors = [], []

    def start(state=None):
        contexts.append(
            chromium.new_context(base_url=live_server.url, locale="en-GB", viewport=PHONE, storage_state=state)
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        return page

    yield start
    for context in contexts:
        context.close()
    assert errors == []


def drafts(page):
    return page.evaluate("Object.values(localStorage)")


def test_a_failure_outlives_the_server_and_the_browser_and_is_stored_once(browser_of, shop):  # noqa: F811
    page = browser_of()
    sign_in(page, "technician")
    page.goto(shop.url)
    page.fill("[name=description]", TYPED)
    page.select_option("[name=part_0]", str(shop.seal))
    page.check("[name=kind][value=defect]")

    page.route("**/log/new/*", lambda route: route.abort("connectionrefused"))
    page.click(SAVE)
    expect(page.get_by_role("alert")).to_contain_text("What you typed is still here")
    page.route("**/log/new/*", lambda route: route.fulfill(status=503, content_type="text/plain", body="Disk full."))
    page.click(SAVE)
    expect(page.get_by_role("alert")).to_contain_text("Disk full.")
    page.route("**/log/new/*", lambda route: (route.fetch(), route.abort("connectionreset")))
    page.click(SAVE)
    expect(page.get_by_role("alert")).to_contain_text("not known whether this was saved")
    assert Record.objects.count() == 1
    assert "csrf" not in drafts(page)[0]
    page.context.clear_cookies(name="messages")  # it came with the answer that is meant to be lost

    page = browser_of(page.context.storage_state())
    page.goto("/units/")
    expect(page.locator(".draft")).to_contain_text("saving was not confirmed: Log a failure · 00417")
    page.get_by_role("link", name="Bring it back").click()
    expect(page.locator("[name=description]")).to_have_value(TYPED)
    page.click(SAVE)
    expect(page.locator(".notice.success")).to_have_text("Logged.")
    assert (Record.objects.get().kind, shop.on_hand(), drafts(page)) == ("defect", 1, [])

    page.route("**/log/new/*", lambda route: route.abort() if "q=" in route.request.url else route.continue_())
    page.goto("/log/new/")
    page.get_by_label("Which asset?").fill("4")
    expect(page.get_by_role("alert")).to_contain_text("The server is not answering")
    page.unroute("**/log/new/*")
    page.get_by_label("Which asset?").fill("41")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_draft_is_one_persons_and_goes_when_they_sign_out(browser_of, shop):  # noqa: F811
    page, address = browser_of(), f"/stock/{shop.line.pk}/receive/"
    sign_in(page, "officer")
    page.goto(address)
    page.fill("[name=quantity]", "many")
    page.click(SAVE)
    expect(page.locator(".error-summary")).to_be_focused()
    page.fill("[name=quantity]", "5")

    page.context.clear_cookies(name="sessionid")
    page.click(SAVE)
    page.get_by_text("Your session had ended").wait_for()
    sign_in(page, "administrator")
    page.goto(address)
    expect(page.locator(".draft")).to_have_count(0)
    from_menu(page, "Sign out")

    sign_in(page, "officer")
    page.goto(address)
    page.get_by_role("button", name="Bring it back").click()
    expect(page.locator("[name=quantity]")).to_have_value("5")
    from_menu(page, "Sign out")
    page.wait_for_url("**/sign-in/**")
    assert (drafts(page), shop.on_hand()) == ([], 2)
