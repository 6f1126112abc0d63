"""Chromium against the live server. Every test also fails on a console error or a request that leaves the server."""

import os
import shutil
import threading

import pytest
from django.core.signals import request_finished, request_started
from playwright.sync_api import Error, expect, sync_playwright

from tests.conftest import PASSWORD

# CI runs both databases and a browser on two cores.
expect.set_options(timeout=30_000)
PHONE = {"width": 360, "height": 740}
# A page lives for a second here, which is too short for optimising its scripts or freeing their memory to pay.
SHORT_LIVED = "--no-turbofan --no-maglev --no-flush-bytecode --min-semi-space-size=64 --initial-old-space-size=1024"
FLAGS = ["--disable-gpu", "--disable-quic", f"--js-flags={SHORT_LIVED}"]


@pytest.fixture(scope="package")
def chromium():
    # The shell is the same engine without the browser's own windows, which cost more than our pages.
    first = os.environ.get("HOTOVNIST_CHROMIUM", "chromium-headless-shell")
    names = [first, "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    # Playwright keeps an event loop running in this thread, which Django takes for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        try:
            browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        except Error:
            stop = pytest.fail if os.environ.get("HOTOVNIST_REQUIRE_BROWSER") else pytest.skip
            stop("Chromium is not installed, so the browser tests did not run")
        yield browser
        browser.close()


@pytest.fixture(autouse=True)
def _server_at_rest(_live_server_helper):
    """A page asks for the header's count by itself. Emptying the tables under that request could deadlock."""
    busy, changed = set(), threading.Condition()

    def note(signal, **_details):
        with changed:
            (busy.add if signal is request_started else busy.discard)(threading.get_ident())
            changed.notify_all()

    for signal in (request_started, request_finished):
        signal.connect(note)
    yield
    with changed:
        changed.wait_for(lambda: not busy, timeout=10)
    for signal in (request_started, request_finished):
        signal.disconnect(note)


@pytest.fixture
def page(chromium, live_server):
    context = chromium.new_context(base_url=live_server.url, locale="en-GB", viewport={"width": 1280, "height": 900})
    page = context.new_page()
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    local = (live_server.url, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield page
    context.close()
    assert faults == []


def sign_in(page, username, password=PASSWORD):
    page.goto("/sign-in/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    page.click("main button[type=submit]")


def go_to(page, entry, label=None):
    """Opens one of a unit's six entries, and then one of its pages."""
    page.locator(".entries").get_by_role("link", name=entry, exact=True).click()
    if label:
        pages = page.locator(".entry-pages")
        page.wait_for_load_state()
        if pages.locator("summary").is_visible():
            pages.locator("summary").click()
        pages.get_by_role("link", name=label, exact=True).click()


def from_menu(page, label):
    page.click(".menu > summary")
    page.locator(".menu").get_by_text(label, exact=True).click()
