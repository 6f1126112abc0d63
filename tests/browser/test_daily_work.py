import pytest
from playwright.sync_api import expect

from apps.operations import first_administrator
from tests.browser.conftest import PHONE, go_to
from tests.conftest import PASSWORD

pytestmark = pytest.mark.browser


def submit(page, **typed):
    for name, value in typed.items():
        page.fill(f"main [name={name}]", value)
    with page.expect_navigation():  # some forms are sent by a script, which a click does not wait for
        page.locator("main form .primary").first.click()
    expect(page.locator(".error-summary")).to_have_count(0)


def test_from_an_empty_installation_to_a_repair_that_changes_stock_and_figures(page):
    page.set_viewport_size(PHONE)
    page.goto(first_administrator.link())
    submit(page, username="admin", password1=PASSWORD, password2=PASSWORD)
    page.get_by_role("link", name="Add a unit").first.click()
    submit(page, code="1", name="1 ДПРЧ")
    page.click(".brand")
    page.get_by_role("link", name="Add equipment").first.click()
    submit(page, number="00417", plate="АА 1234 ВК", type_name="АЦ-40")
    page.click(".brand")
    page.get_by_role("link", name="Add a part to a kit").first.click()
    submit(page, part_name="Сальник", norm="3", counted="3")

    page.click("header >> text=Log a failure")
    page.get_by_label("Which asset?").press_sequentially("aa12")
    page.get_by_role("link", name="00417").click()
    submit(page, new_component="Насос", started="5.3.24 8:00")
    page.click(".brand")
    page.goto(page.url + "readiness/?to=2024-03-31")
    readiness = page.url
    expect(page.locator(".figures").first).to_contain_text("0 of 1")

    page.click("header >> text=Log a failure")
    page.get_by_role("link", name="Failure · Насос").click()
    page.get_by_role("link", name="Finish the work").click()
    page.select_option("[name=part_0]", label="Сальник (on hand: 3)")
    submit(page, restored="7.3.24")

    page.goto(readiness)
    expect(page.locator(".figures").first).to_contain_text("1 of 1")
    # Down for 48 − 8 of the 647 hours from 5 to 31 March, which has a clock change.
    expect(page.locator(".answer")).to_contain_text("Over the period, Kг was 0.94: about 23 days out of action")
    go_to(page, "Spares", "Stock")
    expect(page.locator("td[data-label='On hand']")).to_have_text("2")
    expect(page.locator("td[data-label='Shortage']")).to_have_text("1")
