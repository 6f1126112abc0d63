import re

import pytest
from playwright.sync_api import expect

from apps.exchange.flow import jobs
from tests.browser.conftest import PHONE, from_menu, go_to, sign_in
from tests.shared import EXAMPLES

pytestmark = pytest.mark.browser


def expect_charts(page, count):
    expect(page.locator(".chart.drawn")).to_have_count(count, timeout=60_000)
    for chart in page.locator(".chart").all():
        assert chart.locator(".scatterlayer .trace path").count() > 0


def test_an_officer_uploads_files_and_sees_the_three_analyses(page, owner, monkeypatch):
    monkeypatch.setattr(jobs, "AT_ONCE_BYTES", (EXAMPLES / "paper" / "records.csv").stat().st_size - 1)
    sign_in(page, "owner")
    for kind in ("units", "assets", "kits", "records"):
        page.get_by_role("link", name="Import", exact=True).click()
        page.set_input_files("[type=file]", EXAMPLES / "paper" / f"{kind}.csv")
        page.get_by_role("button", name="Check the file").click()
        page.get_by_role("button", name="Import the file").click()
        expect(page.get_by_role("heading", name="The file is imported")).to_be_visible()
    page.click(".brand")

    go_to(page, "Spares")
    page.click(".question summary")
    page.fill("[name=from]", "2021-01-01")
    page.fill("[name=to]", "2023-12-31")
    page.click(".question button")
    line = page.locator(".advice tbody tr")
    expect(line).to_contain_text(re.compile(r"Order 9 now.*Norm not rejected.*test: 15%", re.S))
    expect_charts(page, 1)
    page.get_by_role("link", name="Emergency mode").click()
    expect(line).to_contain_text(re.compile(r"Order 13 now.*Norm too small.*test: 3%", re.S))

    go_to(page, "Readiness")
    expect(page.locator(".figures").first).to_contain_text(re.compile(r"Ready on 31\sDec\s2023\s*1\sof\s1"))
    expect_charts(page, 2)

    page.set_viewport_size(PHONE)
    go_to(page, "Equipment")
    page.get_by_role("link", name="Блок живлення").first.click()
    from_menu(page, "Українська")
    expect(page.get_by_text("Частка вузлів, що працюють без відмови")).to_be_visible()
    page.get_by_text("Як це розраховано").click()
    expect(page.get_by_text("Імовірнісний графік Вейбулла")).to_be_visible()
    expect_charts(page, 3)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
