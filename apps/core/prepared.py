"""Queries that every page makes. Django takes longer to write one than the database takes to answer it."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import DateTimeField, QuerySet
from django.db.models.expressions import RawSQL

# From a list of ids, for `__in`, and any moments, to a values_list query that depends on nothing else.
Query = Callable[..., QuerySet[Any, Any]]
_IDS = "/* ids */"


class _Moment(NamedTuple):
    place: int


@cache
def _sql(query: Query, moments: int, vendor: str) -> tuple[str, Any]:
    blanks = (RawSQL("%s", [_Moment(place)], DateTimeField()) for place in range(moments))
    return query(RawSQL(_IDS, ()), *blanks).query.sql_with_params()


def batches(query: Query, ids: Iterable[int], *moments: datetime) -> Iterator[list[tuple[Any, ...]]]:
    if listed := ",".join(f"{each:d}" for each in ids):
        sql, parameters = _sql(query, len(moments), connection.vendor)
        stored = [connection.ops.adapt_datetimefield_value(each) for each in moments]
        parameters = [stored[each.place] if isinstance(each, _Moment) else each for each in parameters]
        with connection.cursor() as cursor:
            cursor.execute(sql.replace(_IDS, listed), parameters)
            while found := cursor.fetchmany(10_000):
                yield found


def rows(query: Query, ids: Iterable[int] = (0,), *moments: datetime) -> list[tuple[Any, ...]]:
    """A query that takes no ids is given none."""
    return [row for found in batches(query, ids, *moments) for row in found]
