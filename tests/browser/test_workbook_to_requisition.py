"""From an empty installation and a garage's own workbook to a requisition on paper."""

import json

import pytest
from django.db.models import Sum
from playwright.sync_api import expect

from apps.equipment.models import Asset, Part
from apps.failures.models import Record
from apps.operations import first_administrator
from apps.spares.models import KitLine
from apps.units.models import Unit
from tests.conftest import PASSWORD
from tests.shared import EXAMPLES

pytestmark = pytest.mark.browser
GARAGE = EXAMPLES / "import" / "garage"


def test_a_garages_workbook_becomes_a_printed_requisition(page, transactional_db):
    pages, clicks = [], []
    page.on("domcontentloaded", lambda page: pages.append(page.url))
    page.expose_function("counted", lambda: clicks.append(page.url))
    page.add_init_script(
        "addEventListener('mousedown', () => counted(), true); window.print = () => window.printed = 1"
    )

    def press(name):
        page.locator("main").get_by_text(name, exact=True).first.click()

    page.goto(first_administrator.link())
    for name, value in {"username": "chief", "password1": PASSWORD, "password2": PASSWORD}.items():
        page.click(f"[name={name}]")
        page.fill(f"[name={name}]", value)
    page.click("main form button.primary")
    press("Import a file")
    with page.expect_file_chooser() as chooser:
        page.click("[type=file]")
    chooser.value.set_files(GARAGE / "garage.xlsx")
    press("Check the file")
    expect(page.get_by_label("The name of your unit")).to_have_value("3 ДПРЗ")
    press("Import the file")
    expect(page.get_by_role("link", name="Norms: missing on 10 of 10 lines")).to_be_visible()
    press("Plan the requisition")
    press("Draw up the requisition")
    press("Submit for approval")
    page.click("main form[method=post] button.primary")
    press("Approve")
    page.click("main form[method=post] button.primary")
    press("View and print")
    press("Print")
    expect(page.locator(".paper")).to_contain_text("Стартер СТ-230")
    assert page.evaluate("window.printed")
    assert 0 < len(pages) <= 12, pages
    assert len(pages) < len(clicks) <= 25, clicks

    expected = json.loads((GARAGE / "expected.json").read_text("utf-8"))
    assert dict(Part.objects.values_list("name").annotate(Sum("uses__quantity"))) == expected["pieces_used"]
    warehouse = KitLine.objects.filter(kit__store="warehouse", kit__unit__code="3 ДПРЗ")
    assert dict(warehouse.values_list("part__name", "on_hand")) == expected["on_hand"]
    counts = Unit.objects.filter(parent__code="3 ДПРЗ").count(), Asset.objects.count(), Record.objects.count()
    assert counts == (expected["stations"], expected["assets"], expected["records"])
