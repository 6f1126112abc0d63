"""Storing very many historical records while holding the write lock only briefly.

Rows are staged in temporary tables, which takes no lock that anybody else waits for, and then published by two
INSERT … SELECT statements inside the caller's transaction. History moves no stock.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain, count
from typing import Any, NamedTuple

from django.db import connection, transaction

from apps.core.sql import reserve_ids

from .models import PartUse, Record


class NewRecord(NamedTuple):
    """A record as plain values: times in UTC seconds, and references as the caller's own numbers."""

    asset: int
    unit: int
    component: int | None
    number: str
    kind: str
    started: int
    parts_arrived: int | None
    restored: int | None
    untimed: bool
    is_open: bool
    awaiting_parts: bool
    odometer_km: float | None
    engine_hours: float | None
    description: str
    parts: tuple[tuple[int, Decimal], ...]


_TABLES = {
    "staged_records": "position bigint, asset bigint, unit bigint, component bigint, number text, kind text, "
    "started bigint, parts_arrived bigint, restored bigint, untimed boolean, is_open boolean, awaiting_parts boolean, "
    "odometer_km double precision, engine_hours double precision, description text",
    "staged_uses": "position bigint, part bigint, quantity numeric",
    "staged_ids": "stand_in bigint PRIMARY KEY, id bigint",
}


_CHUNK = 2000
# Python's driver looks for an adapter for each None and bool, which triples its time. SQLite stores NaN as NULL.
_QUICK_TO_BIND = {None: math.nan, False: 0, True: 1}
_SLOW_TO_BIND = {name for name, kind in NewRecord.__annotations__.items() if kind not in (int, str)} - {"parts"}


class Staged:
    def __init__(self, count: int) -> None:
        self.count, self._first = count, None
        if count and connection.vendor == "postgresql":
            # Reserving locks the table. Done ahead, it lets people go on logging while the rows are published.
            with transaction.atomic():
                self._first = reserve_ids(Record, count)

    def publish(self, new_ids: dict[int, int], batch: int | None) -> None:
        """`new_ids` gives the id of each thing that the rows named by a negative stand-in, as it did not exist yet."""
        if not self.count:
            return
        as_time = "datetime({}, 'unixepoch')" if connection.vendor == "sqlite" else "to_timestamp({})"
        times = ", ".join(as_time.format(name) for name in ("started", "parts_arrived", "restored"))
        asset, unit, component, part = (
            f"CASE WHEN {name} < 0 THEN (SELECT id FROM staged_ids WHERE stand_in = {name}) ELSE {name} END"
            for name in ("asset", "unit", "component", "part")
        )
        copied = "number, kind, untimed, is_open, awaiting_parts, odometer_km, engine_hours, description"
        defaults = _defaults("version", "voided", "void_reason")
        with connection.cursor() as cursor:
            _fill(cursor, "staged_ids", new_ids.items())
            first = self._first or reserve_ids(Record, self.count)
            cursor.execute(
                f"INSERT INTO {Record._meta.db_table} (id, batch, {', '.join(defaults)}, asset_id, unit_id, "
                f"component_id, started, parts_arrived, restored, {copied}) SELECT %s + position, %s, "
                f"{', '.join(['%s'] * len(defaults))}, {asset}, {unit}, {component}, {times}, {copied} "
                "FROM staged_records",
                [first, batch, *defaults.values()],
            )
            cursor.execute(
                f"INSERT INTO {PartUse._meta.db_table} (record_id, part_id, quantity, taken, short) "
                f"SELECT %s + position, {part}, quantity, 0, 0 FROM staged_uses",
                [first],
            )


@contextmanager
def staged(rows: list[NewRecord]) -> Iterator[Staged]:
    # In index order, so that publishing appends to the indexes instead of scattering writes over them.
    rows.sort(key=lambda row: (row.asset << 35) + row.started)
    with connection.cursor() as cursor:
        for table, columns in _TABLES.items():
            cursor.execute(f"DROP TABLE IF EXISTS {table}")
            cursor.execute(f"CREATE TEMPORARY TABLE {table} ({columns})")
        _fill(cursor, "staged_records", chain.from_iterable(_numbered(rows)))
        uses = ((position, part, str(quantity)) for position, row in enumerate(rows) for part, quantity in row.parts)
        _fill(cursor, "staged_uses", uses)
    try:
        with _room_for_indexes():
            yield Staged(len(rows))
    finally:
        if not connection.needs_rollback:
            with connection.cursor() as cursor:
                for table in _TABLES:
                    cursor.execute(f"DROP TABLE IF EXISTS {table}")


def _numbered(rows: list[NewRecord]) -> Iterator[Iterable[tuple[Any, ...]]]:
    for start in range(0, len(rows), _CHUNK):
        columns: list[Iterable[Any]] = list(zip(*rows[start : start + _CHUNK], strict=True))
        if connection.vendor == "sqlite":
            columns = [
                map(_QUICK_TO_BIND.get, column, column) if name in _SLOW_TO_BIND else column
                for name, column in zip(NewRecord._fields, columns, strict=True)
            ]
        yield zip(count(start), *columns[:-1])


@contextmanager
def _room_for_indexes() -> Iterator[None]:
    """With its usual cache, SQLite would write each index page many times while holding the lock."""
    if connection.vendor != "sqlite":
        yield
        return
    database = connection.connection
    (usual,) = database.execute("PRAGMA cache_size").fetchone()
    database.execute("PRAGMA cache_size=-64000")
    try:
        yield
    finally:
        database.execute(f"PRAGMA cache_size={usual}")


def _defaults(*names: str) -> dict[str, Any]:
    return {field.attname: field.get_default() for field in Record._meta.concrete_fields if field.name in names}


def _fill(cursor: Any, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        return
    # A savepoint groups the inserts without BEGIN IMMEDIATE, which would lock the main database.
    cursor.execute("SAVEPOINT staging")
    try:
        cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(_TABLES[table].split(',')))})", rows)
    finally:
        if connection.connection.in_transaction:
            cursor.execute("RELEASE staging")
