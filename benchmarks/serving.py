"""`hotovnist serve` on a loopback port, and a visitor who uses it through its pages and forms."""

import http.client
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from html.parser import HTMLParser
from http.cookies import SimpleCookie
from pathlib import Path
from typing import Self
from urllib.parse import urlencode

ROOT = Path(__file__).resolve().parent.parent
HOST = "127.0.0.1"


def environment(folder: Path, database_url: str | None = None, **more: str) -> dict[str, str]:
    """For a process that must touch this installation, whatever the caller's shell names."""
    ours = ("HOTOVNIST_", "DATABASE_URL", "DJANGO_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"HOTOVNIST_DATA": str(folder)} | ({"DATABASE_URL": database_url} if database_url else {}) | more


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


class Server:
    """A context manager. After `stop` or `kill`, `start` serves again on the same port. POSIX only."""

    def __init__(self, folder: Path, database_url: str | None = None, port: int = 0, **variables: str) -> None:
        self.environment = environment(folder, database_url, **variables)
        self.port = port or free_port()
        self.process: subprocess.Popen[bytes] | None = None
        # Not in the data folder, which a benchmark may fill up.
        self._output = tempfile.TemporaryFile("a+b")  # noqa: SIM115

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def start(self, timeout: float = 300) -> None:
        command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", str(self.port)]
        self.process = subprocess.Popen(
            command, env=self.environment, stdout=self._output, stderr=subprocess.STDOUT, start_new_session=True
        )
        deadline = time.monotonic() + timeout
        try:
            while not self._answers():
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{self.log}")
                time.sleep(0.1)
        except BaseException:
            self.kill()
            raise

    def _answers(self) -> bool:
        with suppress(OSError, http.client.HTTPException):
            return Visitor(self.port, timeout=5).get("/healthz").status == 200
        return False

    def stop(self) -> None:
        if self.process:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(20)
            self.kill()

    def kill(self) -> None:
        """The master and its workers at once, with no chance to tidy up."""
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    @property
    def pid(self) -> int:
        assert self.process, "The server is not running."
        return self.process.pid

    @property
    def worker_pids(self) -> list[int]:
        listed = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True, check=True).stdout
        return [int(pid) for pid, parent in map(str.split, listed.splitlines()) if int(parent) == self.pid]

    @property
    def log(self) -> str:
        """All that it has printed, over every start."""
        size = os.fstat(self._output.fileno()).st_size
        return os.pread(self._output.fileno(), size, 0).decode(errors="replace")


@dataclass(frozen=True)
class Page:
    status: int
    text: str
    location: str
    seconds: float


class Form(HTMLParser):
    """What a browser would send from the page's main part, untouched, and the choices on offer."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.values: dict[str, str] = {}
        self.choices: dict[str, dict[str, str]] = {}
        self._list = ""
        self._option: str | None = None
        self._area = ""
        self.feed(html[max(html.find("<main"), 0) :].partition("</main>")[0])

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value or "" for key, value in attrs}
        name = given.get("name", "")
        if tag == "input" and name and (given.get("type") not in ("radio", "checkbox") or "checked" in given):
            self.values[name] = given.get("value", "on" if "checked" in given else "")
        elif tag == "textarea":
            self._area, self.values[name] = name, ""
        elif tag == "select":
            self._list, self.choices[name] = name, {}
        elif tag == "option" and self._list:
            self._option = given.get("value", "")
            self.choices[self._list][self._option] = ""
            if "selected" in given or self._list not in self.values:
                self.values[self._list] = self._option

    def handle_data(self, data: str) -> None:
        if self._area:
            self.values[self._area] += data.removeprefix("\n")
        elif self._option is not None:
            self.choices[self._list][self._option] += data

    def handle_endtag(self, tag: str) -> None:
        self._area, self._option = "", None
        if tag == "select":
            self._list = ""


class Visitor:
    """One person's browser. It follows no redirect and retries nothing; a broken connection raises."""

    def __init__(self, port: int, language: str = "uk", timeout: float = 120) -> None:
        self.port, self.language, self.timeout = port, language, timeout
        self.cookies: dict[str, str] = {}

    def request(self, method: str, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> Page:
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        connection = http.client.HTTPConnection(HOST, self.port, timeout=self.timeout)
        started = time.perf_counter()
        try:
            own = {"Accept-Language": self.language, "Cookie": cookies}
            connection.request(method, path, body, own | (headers or {}))
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        seconds = time.perf_counter() - started
        for line in response.headers.get_all("Set-Cookie", []):
            self.cookies |= {name: cookie.coded_value for name, cookie in SimpleCookie(line).items()}
        return Page(response.status, content.decode(errors="replace"), response.headers.get("Location", ""), seconds)

    def get(self, path: str, headers: dict[str, str] | None = None) -> Page:
        return self.request("GET", path, headers=headers)

    def post(self, path: str, values: dict[str, str]) -> Page:
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.request("POST", path, urlencode(values).encode(), headers)

    def sign_in(self, username: str, password: str) -> Self:
        form = Form(self.get("/sign-in/").text)
        page = self.post("/sign-in/", form.values | {"username": username, "password": password})
        if page.status != 302:
            raise RuntimeError(f"{username} could not sign in: status {page.status}.")
        return self

    def failure_form(self, asset_id: int, description: str, **typed: str) -> tuple[str, dict[str, str]]:
        """The address and the content of a finished repair that used the first part on offer, unless `typed` differs.

        Sending the same content again is how a person retries.
        """
        path = f"/log/new/?asset={asset_id}"
        page = self.get(path)
        if page.status != 200:
            raise NoForm(page)
        form = Form(page.text)
        lists = (name for name in ("component", "part_0") if name in form.choices)
        first = {name: next(filter(None, form.choices[name]), "") for name in lists}
        return path, form.values | first | {"kind": "failure", "progress": "closed", "description": description} | typed

    def log_failure(self, asset_id: int, description: str, **typed: str) -> Page:
        """The answer to Save. It is acknowledged if its status is 302, and `location` is then the record's page."""
        return self.post(*self.failure_form(asset_id, description, **typed))


class NoForm(RuntimeError):
    def __init__(self, page: Page) -> None:
        super().__init__(f"The form did not open: status {page.status}.")
        self.page = page
