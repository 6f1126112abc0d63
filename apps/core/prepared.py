"""Queries that every page makes. Django takes longer to write one than the database takes to answer it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

# From a list of ids, for `__in`, to a values_list query that depends on nothing else.
Query = Callable[[Any], QuerySet[Any, Any]]
_IDS = "/* ids */"


@cache
def _sql(query: Query, vendor: str) -> tuple[str, Any]:
    return query(RawSQL(_IDS, ())).query.sql_with_params()


def batches(query: Query, ids: Iterable[int]) -> Iterator[list[tuple[Any, ...]]]:
    if listed := ",".join(f"{each:d}" for each in ids):
        sql, parameters = _sql(query, connection.vendor)
        with connection.cursor() as cursor:
            cursor.execute(sql.replace(_IDS, listed), parameters)
            while found := cursor.fetchmany(10_000):
                yield found


def rows(query: Query, ids: Iterable[int]) -> list[tuple[Any, ...]]:
    return [row for found in batches(query, ids) for row in found]
