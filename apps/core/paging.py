"""Long lists, a page at a time."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db import connection
from django.db.models import BigIntegerField, Expression, Q, QuerySet
from django.http import HttpRequest

from .sql import row_batches

PAGE_SIZE = 50
COUNTED_UP_TO = 10_000
BATCH_SIZE = 2000


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Page[Any]:
    """Returns the requested page of rows, for the template core/pages.html."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def page_of_many(request: HttpRequest, rows: QuerySet[Any], heads: Iterable[Q] = ()) -> Page[Any]:
    """The same for a table of any size. `count=all` in the address has it counted to the end.

    `heads` select ever longer beginnings of the list, for an order that no index has. A page is sought there first.
    """
    asked = request.GET.get("page", "")
    reached = int(asked) * PAGE_SIZE if asked.isdecimal() and len(asked) < 10 else 0
    limit = None if request.GET.get("count") == "all" else max(COUNTED_UP_TO, reached)
    return _SparingPaginator(rows, limit, heads).get_page(asked)


def batches(rows: QuerySet[Any] | Sequence[Any]) -> Iterator[list[Any]]:
    """Every row in order, without holding them all, or a cursor while the reader is slow."""
    if not isinstance(rows, QuerySet):
        rest = iter(rows)
        while batch := list(islice(rest, BATCH_SIZE)):
            yield batch
        return
    ids = array("q", (row[0] for batch in row_batches(rows.values_list("pk")) for row in batch))
    for start in range(0, len(ids), BATCH_SIZE):
        yield _loaded(rows, ids[start : start + BATCH_SIZE])


def _loaded(rows: QuerySet[Any], ids: Sequence[int]) -> list[Any]:
    loaded = {row.pk: row for row in rows.filter(pk__in=Ids(ids)).order_by()}
    return [loaded[pk] for pk in ids if pk in loaded]


class Ids(Expression):
    """A list for `__in` that holds thousands of ids without the cost and the limit of a parameter for each."""

    output_field = BigIntegerField()

    def __init__(self, ids: Iterable[int]) -> None:
        super().__init__()
        self.listed = ",".join(f"{each:d}" for each in ids)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        if not self.listed:
            raise EmptyResultSet
        if connection.vendor == "sqlite":
            # Given two long lists, SQLite would try every pair from them in an index.
            return "(SELECT value FROM json_each(%s))", [f"[{self.listed}]"]
        return f"({self.listed})", []


def _some_ids(rows: QuerySet[Any], most: int) -> list[int]:
    ids = rows.order_by().values_list("pk", flat=True)
    if connection.vendor == "sqlite":
        return list(ids[:most])
    try:
        query, params = ids.query.sql_with_params()
    except EmptyResultSet:
        return []
    # Told of the limit, PostgreSQL would read the table from its start, in the hope of meeting enough rows soon.
    with connection.cursor() as cursor:
        cursor.execute(f"WITH found AS MATERIALIZED ({query}) SELECT * FROM found LIMIT %s", [*params, most])
        return [pk for (pk,) in cursor.fetchall()]


class _SparingPaginator(Paginator[Any]):
    """Finds and sorts bare ids, so that joins and computed columns are paid for one page only."""

    def __init__(self, rows: QuerySet[Any], limit: int | None, heads: Iterable[Q]) -> None:
        super().__init__(rows, PAGE_SIZE)
        self.rows, self.limit, self._heads = rows, limit, heads

    @cached_property
    def _found(self) -> list[int]:
        return _some_ids(self.rows, (self.limit or COUNTED_UP_TO) + 1)

    @property
    def _has_all(self) -> bool:
        return len(self._found) <= (self.limit or COUNTED_UP_TO)

    @property
    def more_than(self) -> int | None:
        """Returns the number at which counting stopped, or None if every row was counted."""
        return None if self._has_all else self.limit

    @cached_property
    def count(self) -> int:
        return len(self._found) if self._has_all or self.limit else self.rows.count()

    def page(self, number: int | str) -> Page[Any]:
        number = self.validate_number(number)
        # A rare word is then sought once, and never along the whole of an index that has the right order.
        for narrowed in [Q(pk__in=Ids(self._found))] if self._has_all else chain(self._heads, [Q()]):
            found = self.rows.filter(narrowed).values_list("pk", flat=True)
            if len(ids := list(found[(number - 1) * PAGE_SIZE : number * PAGE_SIZE])) == PAGE_SIZE:
                break
        return Page(_loaded(self.rows, ids), number, self)
