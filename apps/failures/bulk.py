"""Storing very many historical records while holding the write lock only briefly.

Rows are staged in temporary tables, which takes no lock that anybody else waits for, and then published by
INSERT … SELECT statements inside the caller's transaction. History moves no stock.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count, islice
from operator import attrgetter
from typing import Any

from django.db import connection, transaction

from apps.core.sql import reserve_ids

from .models import FurtherComponent, PartUse, Record
from .record_fields import FIELDS, OUTSIDE, Holds, NewRecord, RecordField

_TYPES = {
    Holds.REFERENCE: "bigint",
    Holds.MOMENT: "bigint",
    Holds.WHOLE: "bigint",
    Holds.FLAG: "boolean",
    Holds.NUMBER: "double precision",
}
# A column that holds nothing but its usual value is not sent at all.
_USUAL = {name: field.in_model.get_default() for name, field in FIELDS.items()}


def _staged_column(field: RecordField) -> str:
    usual = _USUAL[field.name]
    default = "NULL" if usual is None else f"'{usual}'" if isinstance(usual, str) else usual
    return f'"{field.name}" {_TYPES.get(field.holds, "text")} DEFAULT {default}'


# The underscore keeps the row's position apart from any field's name.
_TABLES = {
    "staged_records": ", ".join(["_position bigint", *map(_staged_column, FIELDS.values())]),
    "staged_uses": "position bigint, part bigint, quantity numeric",
    "staged_components": "position bigint, component bigint",
    "staged_ids": "stand_in bigint PRIMARY KEY, id bigint",
}


_CHUNK = 2000
_WORTH_INDEXING_AFRESH = 20_000
# Many rows in one statement go in faster. This many values suit every SQLite.
_VALUES_AT_ONCE = 999
# Python's driver looks for an adapter for each None and bool, which triples its time. SQLite stores NaN as NULL.
_QUICK_TO_BIND = {None: math.nan, False: 0, True: 1}
_SLOW_TO_BIND = {name for name, field in FIELDS.items() if field.in_model.null or field.holds is Holds.FLAG}


class Staged:
    def __init__(self, count: int) -> None:
        self.count, self._first = count, None
        if count and connection.vendor == "postgresql":
            # Reserving locks the table. Done ahead, it lets people go on logging while the rows are published.
            with transaction.atomic():
                self._first = reserve_ids(Record, count)

    def repeats_a_number(self, after: int) -> bool:
        """Whether a record with a later id than this has the asset and number of a staged row."""
        numbered = Record.objects.filter(pk__gt=after).exclude(number="").values_list("asset", "number")
        if not numbered.exists():
            return False
        select, parameters = numbered.query.sql_with_params()
        with connection.cursor() as cursor:
            cursor.execute(f'SELECT 1 FROM staged_records WHERE ("asset", "number") IN ({select}) LIMIT 1', parameters)
            return cursor.fetchone() is not None

    def publish(self, new_ids: dict[int, int], batch: int | None) -> None:
        """`new_ids` gives the id of each thing that the rows named by a negative stand-in, as it did not exist yet."""
        if not self.count:
            return
        defaults = _defaults()
        columns = ", ".join(f'"{name}"' for name in (*defaults, *(each.in_model.column for each in FIELDS.values())))
        values = ", ".join(["%s"] * len(defaults) + [_published(field) for field in FIELDS.values()])
        with connection.cursor() as cursor, _indexing_afterwards(cursor, self.count):
            _fill(cursor, "staged_ids", new_ids.items())
            first = self._first or reserve_ids(Record, self.count)
            cursor.execute(
                f"INSERT INTO {Record._meta.db_table} (id, batch, {columns}) "
                f"SELECT %s + _position, %s, {values} FROM staged_records",
                [first, batch, *defaults.values()],
            )
            cursor.execute(
                f"INSERT INTO {PartUse._meta.db_table} (record_id, part_id, quantity, taken, short) "
                f"SELECT %s + position, {_real_id('part')}, quantity, 0, 0 FROM staged_uses",
                [first],
            )
            cursor.execute(
                f"INSERT INTO {FurtherComponent._meta.db_table} (record_id, component_id) "
                f"SELECT %s + position, {_real_id('component')} FROM staged_components",
                [first],
            )


@contextmanager
def staged(rows: list[NewRecord]) -> Iterator[Staged]:
    # In order of time, publishing adds to the end of each asset's and unit's run in the indexes.
    rows.sort(key=attrgetter("started"))
    with connection.cursor() as cursor:
        for table, columns in _TABLES.items():
            cursor.execute(f"DROP TABLE IF EXISTS {table}")
            cursor.execute(f"CREATE TEMPORARY TABLE {table} ({columns})")
        for start in range(0, len(rows), _CHUNK):
            *fields, parts, further = zip(*rows[start : start + _CHUNK], strict=True)
            told = {
                f'"{name}"': _quick_to_bind(name, values)
                for name, values in zip(FIELDS, fields, strict=True)
                if values[0] != _USUAL[name] or values.count(values[0]) < len(values)
            }
            _fill(cursor, "staged_records", zip(count(start), *told.values()), ["_position", *told])
            uses = [(at, part, str(quantity)) for at, used in enumerate(parts, start) for part, quantity in used]
            _fill(cursor, "staged_uses", uses)
            if any(further):
                named = [(at, each) for at, components in enumerate(further, start) for each in components]
                _fill(cursor, "staged_components", named)
    try:
        with _room_for_indexes():
            yield Staged(len(rows))
    finally:
        if not connection.needs_rollback:
            with connection.cursor() as cursor:
                for table in _TABLES:
                    cursor.execute(f"DROP TABLE IF EXISTS {table}")


def _quick_to_bind(name: str, values: Sequence[Any]) -> Iterable[Any]:
    if connection.vendor != "sqlite":
        return values
    if name in _SLOW_TO_BIND:
        return map(_QUICK_TO_BIND.get, values, values)
    if FIELDS[name].holds is Holds.PROSE:
        # The driver leaves a UTF-8 copy inside each text that it binds, so it gets texts that do not last.
        return map(bytes.decode, map(str.encode, values))
    return values


@contextmanager
def _room_for_indexes() -> Iterator[None]:
    """Enlarges SQLite's cache. With the usual one it would write each index page many times while holding the lock."""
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


@contextmanager
def _indexing_afterwards(cursor: Any, count: int) -> Iterator[None]:
    """Rebuilds SQLite's indexes afterwards where most rows are new, which is faster than placing each row.

    Unique indexes stay. A failure rolls the caller's transaction back, which brings the others back too.
    """
    dropped, is_large = {}, connection.vendor == "sqlite" and count >= _WORTH_INDEXING_AFRESH
    if is_large and not Record.objects.order_by()[count // 2 :].exists():
        cursor.execute(
            "SELECT name, sql FROM sqlite_master WHERE tbl_name IN (%s, %s) AND sql LIKE 'CREATE INDEX %%'",
            [Record._meta.db_table, PartUse._meta.db_table],
        )
        dropped = {name: statement for name, statement in cursor.fetchall() if " WHERE " not in statement}
    for name in dropped:
        cursor.execute(f'DROP INDEX "{name}"')
    yield
    for statement in dropped.values():
        cursor.execute(statement)


def _defaults() -> dict[str, Any]:
    """Returns the defaults of the columns that the rows lack, other than NULL."""
    outside = (field for field in Record._meta.concrete_fields if field.name in OUTSIDE)
    defaults = {field.attname: field.get_default() for field in outside}
    return {column: value for column, value in defaults.items() if value is not None}


def _published(field: RecordField) -> str:
    """SQL that turns the staged value into the stored one."""
    column = f'"{field.name}"'
    if field.holds is Holds.MOMENT:
        return f"datetime({column}, 'unixepoch')" if connection.vendor == "sqlite" else f"to_timestamp({column})"
    return _real_id(column) if field.holds is Holds.REFERENCE else column


def _real_id(column: str) -> str:
    return f"CASE WHEN {column} < 0 THEN (SELECT id FROM staged_ids WHERE stand_in = {column}) ELSE {column} END"


def _fill(cursor: Any, table: str, rows: Iterable[tuple[Any, ...]], columns: Sequence[str] = ()) -> None:
    columns = columns or [column.split()[0] for column in _TABLES[table].split(",")]
    target = f"{table} ({', '.join(columns)})"
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        return
    width, rest = len(columns), iter(rows)
    marks = f"({', '.join('?' * width)})"
    # A savepoint groups the inserts without BEGIN IMMEDIATE, which would lock the main database.
    cursor.execute("SAVEPOINT staging")
    try:
        with connection.wrap_database_errors:
            while values := list(chain.from_iterable(islice(rest, _VALUES_AT_ONCE // width))):
                statement = f"INSERT INTO {target} VALUES {', '.join([marks] * (len(values) // width))}"
                connection.connection.execute(statement, values)
    finally:
        if connection.connection.in_transaction:
            cursor.execute("RELEASE staging")
