"""An officer who imports a large log through the pages."""

import re
import time

from . import country, log_files
from .serving import Form, Page, Visitor
from .staffing import OFFICER, PASSWORD

_BOUNDARY = "hotovnist-benchmark-boundary"
_STAGES = {
    "running": "You may leave this page",
    "interrupted": "The work was interrupted",
    "checked": 'value="import"',
}


def log_file(rows: int, seed: int) -> bytes:
    assets = [country.asset_number(1, each) for each in range(country.ASSETS)]
    return "".join(log_files.records(rows, assets, seed)).encode()


class Uploader:
    def __init__(self, port: int) -> None:
        self.visitor = Visitor(port, "en").sign_in(OFFICER, PASSWORD)
        self.address, self.silences = "", 0

    def send(self, content: bytes) -> Page:
        token = Form(self.visitor.get("/import/").text).values["csrfmiddlewaretoken"]
        part = f"--{_BOUNDARY}\r\nContent-Disposition: form-data; name="
        head = f'{part}"csrfmiddlewaretoken"\r\n\r\n{token}\r\n{part}"file"; filename="log.csv"\r\n\r\n'
        body = head.encode() + content + f"\r\n--{_BOUNDARY}--\r\n".encode()
        page = self.visitor.request(
            "POST", "/import/", body, {"Content-Type": f"multipart/form-data; boundary={_BOUNDARY}"}
        )
        self.address = page.location
        return page

    def press(self, action: str) -> None:
        values = Form(self.visitor.get(self.address).text).values
        if (page := self.visitor.post(self.address, values | {"action": action})).status != 302:
            raise RuntimeError(f"“{action}” was answered with status {page.status}.")

    def stage(self) -> str:
        """As the page shows it, polling as its script would."""
        page = self.visitor.get(self.address)
        if page.status != 200:
            raise RuntimeError(f"The import's page answered with status {page.status}.")
        if "hx-post" in page.text:
            self.silences += 1
            self.visitor.post(self.address, Form(page.text).values)
        shown = next((stage for stage, sign in _STAGES.items() if sign in page.text), None)
        return shown or ("stored" if re.search(r"\d added", page.text) else "unknown")

    def expect(self, wanted: str, timeout: float = 400) -> None:
        until = time.monotonic() + timeout
        while (stage := self.stage()) == "running" and time.monotonic() < until:
            time.sleep(1)
        if stage != wanted:
            raise RuntimeError(f"The import is {stage}, not {wanted}.")
