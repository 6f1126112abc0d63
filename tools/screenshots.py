"""Remakes the pictures in docs/ by following the tutorial in Chromium, on throwaway installations on loopback.

Run it with `make screenshots`. The pictures are replaced only when every step has worked.
"""

import argparse
import os
import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer

from playwright.sync_api import Browser, Error, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs" / "pictures"
PATIENCE_SECONDS = 180
WIDTH = 1040
MARGIN = 6
PASSWORD = "only-for-the-tutorial"
WORDING = {
    "uk": {
        "addressee": "Начальнику навчального управління",
        "approver_post": "Начальник загону",
        "signer_post": "Офіцер із забезпечення",
    },
    "en": {
        "addressee": "Head of the training directorate",
        "approver_post": "Head of the detachment",
        "signer_post": "Logistics officer",
    },
}


@contextmanager
def serving(command: str, data: Path, language: str) -> Iterator[str]:
    """Yields the last address that the server prints. On a first start, that one creates the administrator."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # The developer's own settings could lead to a real database.
    env = {name: value for name, value in os.environ.items() if not re.match("HOTOVNIST_|DJANGO_|DATABASE_URL", name)}
    env |= {"HOTOVNIST_DATA": str(data), "HOTOVNIST_LANGUAGE": language}
    line = [sys.executable, str(ROOT / "manage.py"), command, "--port", str(port)]
    data.mkdir()
    with subprocess.Popen(
        line, env=env, cwd=data, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as server:
        (watchdog := Timer(PATIENCE_SECONDS, server.kill)).start()
        try:
            printed = ""
            while "Ctrl+C" not in printed:
                if not (server.stdout and (more := server.stdout.readline())):
                    sys.exit(f"“hotovnist {command}” did not start:\n{printed}")
                printed += more
            watchdog.cancel()
            yield re.findall(r"http://\S+", printed)[-1]
        finally:
            watchdog.cancel()
            server.terminate()
            server.communicate()


@dataclass
class Reader:
    """Does what a reader of the tutorial does. It finds things by address and field name, in either language."""

    page: Page
    folder: Path

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        print(f"{self.folder.name}: {name}", flush=True)
        try:
            yield
        except Error as error:
            shown = self.page.inner_text("body")[:1500]
            sys.exit(f"The step “{name}” no longer works at {self.page.url}\n{error.message}\nThe page says:\n{shown}")

    def follow(self, address_end: str, within: str = "main") -> None:
        self.press(f'{within} a[href$="{address_end}"]')

    def press(self, selector: str = "main form[method=post] button.primary") -> None:
        with self.page.expect_navigation():
            self.page.locator(selector).locator("visible=true").first.click()
        if self.page.locator(".error-summary").count():
            raise Error("The form was refused.")

    def fill(self, **fields: str) -> None:
        for name, value in fields.items():
            self.page.fill(f"main [name={name}]", value)

    def picture(self, name: str, first: str, last: str) -> None:
        """Takes the page from the top of one element to the bottom of another."""
        self.page.locator(last).first.wait_for()
        for chart in self.page.locator(".chart:visible").all():
            chart.scroll_into_view_if_needed()
            chart.locator(".main-svg").first.wait_for()
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.fonts.ready.then(() => scrollTo(0, 0))")
        top = self.page.locator(first).first.evaluate("each => each.getBoundingClientRect().top") - MARGIN
        bottom = self.page.locator(last).first.evaluate("each => each.getBoundingClientRect().bottom") + MARGIN
        top, width = max(top, 0), self.page.evaluate("innerWidth")
        self.page.screenshot(
            path=self.folder / f"{name}.png",
            full_page=True,
            clip={"x": 0, "y": top, "width": width, "height": bottom - top},
        )


@contextmanager
def reading(browser: Browser, folder: Path, language: str, width: int) -> Iterator[Reader]:
    folder.mkdir(parents=True, exist_ok=True)
    locale = {"en": "en-GB", "uk": "uk-UA"}[language]
    with browser.new_context(locale=locale, viewport={"width": width, "height": 800}) as context:
        context.set_default_timeout(60_000)
        yield Reader(context.new_page(), folder)


def follow_tutorial(reader: Reader, first_link: str, language: str, downloads: Path) -> None:
    page = reader.page
    with reader.step("1. Get the workbook"):
        page.goto(first_link)
        reader.fill(username="practice", full_name=WORDING[language]["signer_post"])
        reader.fill(password1=PASSWORD, password2=PASSWORD)
        reader.press()
        page.wait_for_selector('main a[href$="/manual/tutorial/"]')
        reader.follow("/import/", "header")
        with page.expect_download() as download:
            page.click('a[href$="/import/practice/"]')
        download.value.save_as(workbook := downloads / download.value.suggested_filename)
    with reader.step("2. Import it"):
        page.set_input_files("[name=file]", workbook)
        reader.press()
        page.wait_for_selector("button.primary[value=import]")
        reader.picture("import", "main .answer", "main .table")
        reader.press("button.primary[value=import]")
        page.wait_for_selector('main a.primary[href*="/plan/"]')
        reader.press("main .actions a.file-name")
    with reader.step("3. See how ready the detachment is"):
        reader.follow("/readiness/", ".entries")
        reader.picture("readiness", ".unit-name", ".figures")
    with reader.step("4. See what wears out"):
        reader.follow("/lives/", ".entries")
        reader.picture("wear", ".answer-block", ".chart-frame")
    with reader.step("5. Check the kits"):
        reader.follow("/kits/", ".entries")
        reader.picture("kits", ".answer-block", "table.advice tbody tr:nth-child(3)")
    with reader.step("6. Make the plan"):
        reader.press('.answer-block a[href*="/plan/"]')
        reader.picture("plan", ".answer-block", ".figures")
        reader.press('.answer-block a[href*="/plan/norms/"]')
        reader.press("button[name=everything]")
    with reader.step("7. Say who signs"):
        reader.follow("/documents/", ".entries")
        reader.follow("/wording/")
        reader.fill(**WORDING[language])
        reader.press()
    with reader.step("8. Draw up and print the requisition"):
        reader.follow("/kits/", ".entries")
        reader.follow("/plan/", ".entry-pages")
        reader.press('form[action*="/plan/order/"] button.primary')
        reader.picture("draft", "main h2", ".answer-block")
        for address in ("/submit/", "/approve/"):
            reader.follow(address)
            reader.press()
        reader.follow("/document/")
        page.wait_for_selector("[data-print]")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 760, "height": 800})
        page.add_style_tag(content="body { padding: 24px !important }")
        reader.picture("requisition", ".paper", ".paper .closing")


def show_dashboard(reader: Reader, address: str) -> None:
    with reader.step("The demo's dashboard"):
        reader.page.goto(address)
        reader.fill(username="commander", password="demo")
        reader.press()
        reader.picture("dashboard", "body", "main .figures")


def main() -> None:
    everything = [*WORDING, "demo"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=everything, help="remake one language's pictures, or the demo's")
    only = parser.parse_args().only
    names = [os.environ.get("HOTOVNIST_CHROMIUM", "chromium-headless-shell"), "chromium", "chromium-browser"]
    path = next(filter(None, map(shutil.which, [*names, "google-chrome"])), None)
    with TemporaryDirectory() as temporary, sync_playwright() as playwright:
        work = Path(temporary)
        made = work / "pictures"
        try:
            # Grey edges of letters compress far better than coloured ones.
            browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-lcd-text"])
        except Error as error:
            sys.exit(f"Chromium did not start. Install it, or name it in HOTOVNIST_CHROMIUM.\n{error.message}")
        for part in [only] if only else everything:
            if part == "demo":
                with serving("demo", work / part, "en") as address, reading(browser, made, "en", 1280) as reader:
                    show_dashboard(reader, address)
            else:
                with serving("serve", work / part, part) as link, reading(browser, made / part, part, WIDTH) as reader:
                    follow_tutorial(reader, link, part, work)
        shutil.copytree(made, PICTURES, dirs_exist_ok=True)
    size = sum(each.stat().st_size for each in PICTURES.rglob("*.png"))
    print(f"The pictures in docs/pictures take {size / 1e6:.1f} MB. Look at them before you commit.")


if __name__ == "__main__":
    main()
