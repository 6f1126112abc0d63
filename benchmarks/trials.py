"""Faults done to a running installation. Each trial ends by checking the books."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from tools.postgres import Cluster

from .books import Books
from .crowd import Crowd, Tally, wait_for
from .serving import Server, Visitor
from .small_disk import filled
from .uploading import Uploader, log_file

PAUSE_SECONDS = 0.02


@dataclass
class Result:
    cells: list[str]
    problems: list[str]


@dataclass
class Trials:
    books: Books
    server: Server
    crowd: Crowd
    cluster: Cluster | None = None
    writes: int = 20  # to wait for before and after each fault

    @contextmanager
    def dead_server(self, tally: Tally) -> Iterator[None]:
        self.server.kill()
        yield
        self.server.start()

    @contextmanager
    def crashed_database(self, tally: Tally) -> Iterator[None]:
        assert self.cluster
        seen = tally.count(503)
        self.cluster.stop(crash=True)
        wait_for("the pages of refusal", lambda: tally.count(503) >= seen + self.writes)
        self._expect_unhealthy(tally)
        yield
        self.cluster.start()

    @contextmanager
    def full_disk(self, tally: Tally, disk: Path) -> Iterator[None]:
        officer, content = Uploader(self.server.port), log_file(10_000, seed=9)
        if not self.cluster:  # or it would go on for long in room that its log has already taken
            self.books.rows("PRAGMA wal_checkpoint(TRUNCATE)")
        with filled(disk):
            wait_for("writes to be refused", lambda: tally.count(503) >= self.writes)
            if (page := officer.send(content)).status != 503 or "Choose the file again" not in page.text:
                tally.surprises.append(f"an upload to the full disk was answered with status {page.status}")
            if not self.cluster:
                self._expect_unhealthy(tally)
            yield

    def _expect_unhealthy(self, tally: Tally) -> None:
        if Visitor(self.server.port).get("/healthz").status != 503:
            tally.surprises.append("/healthz did not report the fault")

    def during_writes(self, fault: Callable[[Tally], AbstractContextManager[None]], times: int) -> Result:
        recoveries = []
        with self.crowd.at_work(PAUSE_SECONDS) as tally:
            self._await_writes(tally, self.writes)
            for _time in range(times):
                with fault(tally):
                    pass
                recoveries.append(self._await_writes(tally, 1))
                self._await_writes(tally, self.writes)
        problems = tally.problems() + self.books.problems(tally.acknowledged, tally.refused)
        if not tally.count(0) + tally.count(503):
            problems.append("nobody noticed the fault")
        if Visitor(self.server.port).get("/healthz").status != 200:
            problems.append("/healthz did not recover")
        if any(sign in self.server.log for sign in ("Error handling request", "Internal Server Error")):
            problems.append(f"the server's log has errors:\n{self.server.log[-3000:]}")
        counts = (len(tally.acknowledged), tally.count(503), tally.count(0), len(tally.sent_again), len(tally.refused))
        return Result([*map(str, (times, *counts)), f"{max(recoveries):.1f}"], problems)

    @staticmethod
    def _await_writes(tally: Tally, more: int) -> float:
        wanted = len(tally.acknowledged) + more
        return wait_for("writes to be acknowledged", lambda: len(tally.acknowledged) >= wanted)

    def interrupt_import(self, fault: Callable[[], None], rows: int, seed: int) -> Callable[[], Result]:
        """Strikes inside the publishing transaction. Call what it returns, later, to see the import through."""
        officer = Uploader(self.server.port)
        officer.send(log_file(rows, seed))
        officer.expect("checked")
        officer.press("import")
        wait_for("the import to be publishing", self._is_publishing, step=0.01)
        fault()
        left = self.books.imported(seed)

        def finish() -> Result:
            if not left:
                officer.expect("interrupted", timeout=90)
                officer.press("retry")
                officer.expect("checked")
                officer.press("import")
            officer.expect("stored")
            stored, problems = self.books.imported(seed), self.books.problems(set(), set())
            if left not in (0, rows) or stored != rows:
                problems.append(f"of {rows} rows, {left} were stored after the fault and {stored} in the end")
            return Result([f"{rows:,}", f"{left:,}", "stored" if left else "interrupted", f"{stored:,}"], problems)

        return finish

    def _is_publishing(self) -> bool:
        """Whether the import has written records that it has not committed."""
        if self.cluster:
            locks = "pg_locks WHERE relation = 'failures_partuse'::regclass AND mode = 'RowExclusiveLock'"
            return bool(self.books.one(f"SELECT COUNT(*) FROM {locks}"))
        with self.books.connect(timeout=0) as connection:
            for _look in range(30):  # a heartbeat holds the lock too, but not for this long
                try:
                    connection.executescript("BEGIN IMMEDIATE; ROLLBACK")
                    return False
                except sqlite3.OperationalError:
                    time.sleep(0.01)
        return True
