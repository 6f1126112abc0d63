"""People at work, each in a thread with their own session. They read, log failures with a part, and book receipts."""

import http.client
import random
import threading
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from .books import TAG
from .serving import Form, NoForm, Page, Visitor
from .staffing import PASSWORD

BROKEN = (OSError, http.client.HTTPException)
PAGES = ("", "log/", "stock/", "kits/", "readiness/")
NOT_SAVED = "<h1>This was not saved"
LONGEST_SECONDS = 600


def wait_for(what: str, condition: Callable[[], object], timeout: float = 120, step: float = 0.05) -> float:
    """How many seconds it took."""
    started = time.monotonic()
    while not condition():
        if time.monotonic() - started > timeout:
            raise TimeoutError(f"Waited {timeout:.0f} s in vain for {what}.")
        time.sleep(step)
    return time.monotonic() - started


class Tally:
    def __init__(self) -> None:
        self.acknowledged: set[str] = set()
        self.refused: set[str] = set()
        self.sent_again: set[str] = set()
        self.answers: list[int] = []  # statuses; 0 for none at all
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.surprises: list[str] = []

    def count(self, status: int) -> int:
        return self.answers.count(status)

    def problems(self) -> list[str]:
        return [f"{text} (×{times})" for text, times in Counter(self.surprises).items()]


class Person:
    def __init__(self, port: int, post: dict[str, Any]) -> None:
        self.visitor = Visitor(port, "en").sign_in(post["name"], PASSWORD)
        self.post, self.chance = post, random.Random(post["name"])

    def work(self, tally: Tally, over: threading.Event, pause: float) -> None:
        self.tally, self.until = tally, time.monotonic() + LONGEST_SECONDS
        while not over.wait(self.chance.uniform(0, 2 * pause)) and time.monotonic() < self.until:
            try:
                self.chance.choices([self._read, self._log, self._receive], [5, 4, 1])[0]()
            except BROKEN:
                tally.answers.append(0)
                over.wait(0.2)
            except NoForm as error:
                self._note("Open a form", error.page, 200)

    def _note(self, doing: str, page: Page, *expected: int) -> Page:
        self.tally.answers.append(page.status)
        if page.status in expected:
            self.tally.seconds[doing].append(page.seconds)
        elif page.status != 503 or 'role="alert"' not in page.text:
            self.tally.surprises.append(f"{doing}: status {page.status}")
        return page

    def _read(self) -> None:
        self._note("Read a page", self.visitor.get(f"/units/{self.post['unit']}/{self.chance.choice(PAGES)}"), 200)

    def _log(self) -> None:
        tag, started = f"{TAG}{uuid.uuid4().hex}", time.perf_counter()
        path, values = self.visitor.failure_form(self.chance.choice(self.post["assets"]), tag)
        self._note("Open a form", Page(200, "", "", time.perf_counter() - started), 200)
        self._save(path, values, tag)

    def _receive(self) -> None:
        tag, path = f"{TAG}{uuid.uuid4().hex}", f"/stock/{self.chance.choice(self.post['lines'])}/receive/"
        if (page := self._note("Open a form", self.visitor.get(path), 200)).status == 200:
            self._save(path, Form(page.text).values | {"quantity": "2", "note": tag}, tag)

    def _save(self, path: str, values: dict[str, str], tag: str) -> None:
        """Sends until it is saved. One in three who are told “not saved” gives up, to test that it is true."""
        while time.monotonic() < self.until:
            try:
                page = self._note("Save", self.visitor.post(path, values), 302, 200)
            except BROKEN:
                page = Page(0, "", "", 0)
                self.tally.answers.append(0)
            if page.status == 302 and "sign-in" not in page.location:
                self.tally.acknowledged.add(tag)
                return
            if page.status == 200 and "error-summary doubt" in page.text:
                values = Form(page.text).values
                continue
            if page.status not in (0, 503):
                self.tally.surprises.append(f"a form was turned down with status {page.status}")
                return
            if page.status == 503 and Form(page.text).values != values:
                self.tally.surprises.append("the page of a refusal did not keep what was typed")
            if NOT_SAVED in page.text and tag not in self.tally.sent_again and self.chance.random() < 1 / 3:
                self.tally.refused.add(tag)
                return
            self.tally.sent_again.add(tag)
            time.sleep(0.3)
        self.tally.surprises.append("a form was never saved")


class Crowd:
    def __init__(self, port: int, posts: list[dict[str, Any]]) -> None:
        with ThreadPoolExecutor(4) as pool:
            self.people = list(pool.map(lambda post: Person(port, post), posts))

    @contextmanager
    def at_work(self, pause: float) -> Iterator[Tally]:
        """`pause` is the mean of the seconds between one person's tasks. Tasks in hand are finished on leaving."""
        tally, over = Tally(), threading.Event()
        with ThreadPoolExecutor(len(self.people)) as pool:
            working = [pool.submit(person.work, tally, over, pause) for person in self.people]
            try:
                yield tally
            except BaseException:
                for person in self.people:
                    person.until = 0
                raise
            finally:
                over.set()
        for each in working:
            each.result()
