"""The few things that SQLite and PostgreSQL spell differently."""

from typing import Any

from django.db import connection
from django.db.models import BigIntegerField, Func, QuerySet


class Epoch(Func):
    """A datetime column as UTC seconds: far cheaper to load than datetime objects."""

    output_field = BigIntegerField()
    template = "CAST(FLOOR(EXTRACT(EPOCH FROM %(expressions)s)) AS bigint)"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST(ROUND((julianday(%(expressions)s) - 2440587.5) * 86400) AS integer)"
        return self.as_sql(compiler, connection, template=template, **context)


def plain_rows(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The rows of a values_list query as the driver gives them, without Django's per-value conversion."""
    with connection.cursor() as cursor:
        cursor.execute(*query.query.sql_with_params())
        return list(cursor.fetchall())
