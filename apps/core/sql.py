"""The few things that SQLite and PostgreSQL spell differently."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import BigIntegerField, Func, Model, QuerySet


class Epoch(Func):
    """A datetime column as UTC seconds: far cheaper to load than datetime objects."""

    output_field = BigIntegerField()
    template = "CAST(FLOOR(date_part('epoch', %(expressions)s)) AS bigint)"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST(ROUND((julianday(%(expressions)s) - 2440587.5) * 86400) AS integer)"
        return self.as_sql(compiler, connection, template=template, **context)


def plain_rows(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a values_list query as the driver gives them, without Django's per-value conversion."""
    return [row for rows in row_batches(query) for row in rows]


def row_batches(query: QuerySet[Any, Any]) -> Iterator[list[tuple[Any, ...]]]:
    """`plain_rows` a batch at a time: as tuples, a country's records would take half a gigabyte."""
    # Django makes no SQL for a filter that nothing can meet, such as an empty list of ids.
    with connection.cursor() as cursor, suppress(EmptyResultSet):
        cursor.execute(*query.query.sql_with_params())
        while rows := cursor.fetchmany(10_000):
            yield rows


def execute_many(statement: str, rows: Sequence[Sequence[Any]]) -> int:
    """Runs the statement for each row, and returns how many rows it touched."""
    if not rows:
        return 0
    with connection.cursor() as cursor:
        cursor.executemany(statement, rows)
        return cursor.rowcount


def insert(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Values as the driver takes them. Several times faster than bulk_create."""
    names, marks = ", ".join(map(connection.ops.quote_name, columns)), ", ".join(["%s"] * len(columns))
    if connection.vendor == "sqlite" or not rows:
        execute_many(f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({marks})", rows)
        return
    statement = f"COPY {model._meta.db_table} ({names}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def reserve_ids(model: type[Model], count: int) -> int:
    """The first of `count` consecutive ids that nobody else can get. Inside a write transaction."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT COALESCE(MAX(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table])
            return cursor.fetchone()[0]
        cursor.execute(f"LOCK TABLE {table} IN SHARE ROW EXCLUSIVE MODE")
        sequence = f"pg_get_serial_sequence('{table}', 'id')"
        cursor.execute(f"SELECT setval({sequence}, nextval({sequence}) + %s - 1)", [count])
        return cursor.fetchone()[0] - count + 1
