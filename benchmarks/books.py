"""An installation's database, read with plain SQL and none of the product's code, to check what it kept."""

import json
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg

from . import serving

TAG = "tag-"
# Each counts the rows that break a rule.
_LEDGER = {
    "lines whose stock is not the sum of their movements": """
        SELECT COUNT(*) FROM spares_kitline l
        LEFT JOIN (SELECT line_id, SUM(change) AS total FROM spares_movement GROUP BY 1) m ON m.line_id = l.id
        WHERE COALESCE(l.on_hand, 0) <> COALESCE(m.total, 0)""",
    "movements whose balance does not follow from those before": """
        SELECT COUNT(*) FROM (
            SELECT balance, SUM(change) OVER (PARTITION BY line_id ORDER BY id) AS total FROM spares_movement) m
        WHERE balance <> total""",
    "logged records that did not take exactly their one part from the kit": f"""
        SELECT COUNT(*) FROM failures_record r
        LEFT JOIN (SELECT record, SUM(change) AS total FROM spares_movement GROUP BY 1) m ON m.record = r.id
        WHERE r.description LIKE '{TAG}%' AND (COALESCE(m.total, 0) <> -1
            OR COALESCE((SELECT SUM(taken) FROM failures_partuse WHERE record_id = r.id), 0) <> 1)""",
    "movements of a record that is not there": """
        SELECT COUNT(*) FROM spares_movement m
        WHERE record IS NOT NULL AND NOT EXISTS (SELECT 1 FROM failures_record WHERE id = m.record)""",
}


@dataclass(frozen=True)
class Books:
    folder: Path
    url: str | None = None

    @property
    def name(self) -> str:
        return "PostgreSQL" if self.url else "SQLite"

    def fill(self, people: int, records: int, lines: int) -> list[dict[str, Any]]:
        line = [sys.executable, "-m", "benchmarks.staffing", *map(str, (people, records, lines))]
        environment = serving.environment(self.folder, self.url)
        return list(json.loads(subprocess.check_output(line, cwd=serving.ROOT, env=environment, timeout=600)))

    def connect(self, timeout: float = 30) -> Any:
        if self.url:
            return closing(psycopg.connect(self.url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "hotovnist.sqlite3", timeout=timeout, isolation_level=None))

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        with self.connect() as connection:
            return list(connection.execute(sql).fetchall())

    def one(self, sql: str) -> Any:
        return self.rows(sql)[0][0]

    def imported(self, seed: int) -> int:
        """How many rows of log_files.records(seed=seed) are stored."""
        return int(self.one(f"SELECT COUNT(*) FROM failures_record WHERE number LIKE 'R{seed}-%'"))

    def problems(self, acknowledged: set[str], refused: set[str]) -> list[str]:
        """`refused` were said not to be saved, and were not sent again."""
        records = self.rows(f"SELECT description FROM failures_record WHERE description LIKE '{TAG}%'")
        receipts = self.rows(f"SELECT note FROM spares_movement WHERE note LIKE '{TAG}%'")
        stored = Counter(tag for (tag,) in records + receipts)
        counts = {
            "acknowledged writes that are missing": len(acknowledged - stored.keys()),
            "writes stored more than once": sum(times > 1 for times in stored.values()),
            "writes stored though said not to be": len(refused & stored.keys()),
            **{rule: self.one(sql) for rule, sql in _LEDGER.items()},
        }
        if not self.url:
            counts["complaints of SQLite's integrity check"] = self.one("PRAGMA integrity_check") != "ok"
        return [f"{rule}: {int(count)}" for rule, count in counts.items() if count]
