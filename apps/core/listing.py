"""Every list behaves one way: search, filters, sorting, paging, and a download of what is shown."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from html import escape
from typing import Any, NamedTuple

import django_filters
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from . import csv_files, formats, searching, text
from .forms.fields import DayField
from .paging import COUNTED_UP_TO, batches, page_of, page_of_many
from .workbooks import Workbook

EXPORT_LIMIT = 100_000
LONGEST_CELL = 200


class DayFilter(django_filters.Filter):
    field_class = DayField


class Filters(django_filters.FilterSet):
    """Name the fields that the search box looks in: see searching.search."""

    search_keys: Sequence[str] = ()
    search_prose: Sequence[str] = ()

    q = django_filters.CharFilter(label=_("Search"), method="search")

    def search(self, rows: QuerySet[Any], name: str, sought: str) -> QuerySet[Any]:
        return searching.search(rows, sought, self.search_keys, self.search_prose)


@dataclass(frozen=True)
class Column:
    """`value` gives text, a number or a date. `order` names fields to sort by; for names, use their `sort_key`."""

    label: StrOrPromise
    value: Callable[[Any], object]
    order: str = ""
    link: Callable[[Any], str] | None = None
    hint: Callable[[Any], object] | None = None
    # "good", "warn", "bad" or "plain"; nothing leaves the value as ordinary text.
    status: Callable[[Any], str] | None = None
    numeric: bool = False
    wide: bool = False
    # With `wide`: never cut short, and labelled on a phone too.
    in_full: bool = False
    export_only: bool = False


class Cell(NamedTuple):
    column: Column
    text: str
    link: str
    hint: object
    status: str


def shown(value: object) -> str:
    if isinstance(value, datetime):
        return formats.moment(value)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, int | float | Decimal):
        return formats.amount(value)
    return "" if value is None else str(value)


class Listing:
    """A list of rows for the template core/listing.html. `rows` are already limited to the person's units.

    `refine` turns the filtered queryset into a sequence, for rows that are worked out in Python; any column with an
    `order` then sorts by its value. `describe` turns the rows of a page or a download into what the columns read.
    For `heads` see `page_of_many`.
    """

    def __init__(
        self,
        request: HttpRequest,
        title: StrOrPromise,
        rows: QuerySet[Any],
        columns: Sequence[Column],
        filters: Callable[..., Filters],
        refine: Callable[[QuerySet[Any], dict[str, Any]], Sequence[Any]] | None = None,
        describe: Callable[[list[Any]], list[Any]] = list,
        heads: Iterable[Q] = (),
    ) -> None:
        self._heads = heads
        self.request, self.title, self.all_columns, self._describe = request, title, columns, describe
        self.columns = [column for column in columns if not column.export_only]
        self.filters = filters(request.GET, rows, request=request)
        self.is_filtered = any(request.GET.get(name) for name in self.filters.filters)
        found = self.filters.qs if self.filters.is_valid() else rows.none()
        self.rows = self._sorted(refine(found, self.filters.form.cleaned_data) if refine else found)

    def _sorted(self, rows: Any) -> Any:
        self.sort = self.request.GET.get("sort", "")
        column = next((each for each in self.columns if each.order and each.order == self.sort.lstrip("-")), None)
        if column is None:
            return rows
        backwards = self.sort.startswith("-")
        if not isinstance(rows, QuerySet):
            rows = list(rows)
            valued = list(zip(map(column.value, self._describe(rows)), rows, strict=True))
            known = [(_sortable(value), row) for value, row in valued if value is not None]
            known.sort(key=lambda pair: pair[0], reverse=backwards)
            return [row for _key, row in known] + [row for value, row in valued if value is None]
        fields = [F(name) for name in column.order.split(",")]
        return rows.order_by(*(f.desc(nulls_last=True) if backwards else f.asc(nulls_last=True) for f in fields), "pk")

    def respond(self, template: str, context: dict[str, Any]) -> Any:
        if self.request.GET.get("export") == "xlsx":
            return self._export()
        if self.request.GET.get("export") == "csv":
            return csv_files.download(str(self.title), [column.label for column in self.all_columns], self._values())
        if isinstance(self.rows, QuerySet):
            page = page_of_many(self.request, self.rows, () if self.sort else self._heads)
        else:
            page = page_of(self.request, self.rows)
        cells = [[_cell(column, row) for column in self.columns] for row in self._describe(list(page))]
        own = {"listing": self, "page": page, "cells": cells, "table_rows": _table_rows(self.columns, cells)}
        own["is_long"] = page.paginator.count > COUNTED_UP_TO
        return render(self.request, template, context | own)

    def _values(self) -> Iterator[list[object]]:
        for batch in batches(self.rows):
            for row in self._describe(batch):
                yield [_for_file(column.value(row)) for column in self.all_columns]

    def _export(self) -> HttpResponse:
        rows = list(self.rows[: EXPORT_LIMIT + 1])
        if len(rows) > EXPORT_LIMIT:
            return render(self.request, "core/too_many_rows.html", {"limit": EXPORT_LIMIT}, status=400)
        book = Workbook()
        values = ([column.value(row) for column in self.all_columns] for row in self._describe(rows))
        book.table(str(self.title), [str(column.label) for column in self.all_columns], values)
        return book.download(str(self.title))


def _for_file(value: object) -> object:
    if isinstance(value, datetime):
        return formats.moment(value)
    # With its stored zeros, 80 would be written 80,000.
    return float(value) if isinstance(value, Decimal) else value


def _sortable(value: object) -> tuple[bool, Any]:
    is_figure = isinstance(value, int | float | Decimal | date)
    return not is_figure, value if is_figure else text.sort_key(str(value))


def _cell(column: Column, row: Any) -> Cell:
    link, hint, status = (part(row) if part else "" for part in (column.link, column.hint, column.status))
    return Cell(column, shown(column.value(row)), str(link or ""), hint, str(status or ""))


def _table_rows(columns: Sequence[Column], cells: list[list[Cell]]) -> list[SafeString]:
    """Written here because a template takes several times as long over a page of cells."""
    tags = [('<th scope="row">', "</th>")]
    for column in columns[1:]:
        style = "n" if column.numeric else "wide" if column.wide else ""
        label = f' data-label="{escape(str(column.label))}"' if column.in_full or not column.wide else ""
        tags.append((f'<td class="{style}"{label}>', "</td>"))
    return [
        SafeString("".join(start + _content(cell) + end for cell, (start, end) in zip(row, tags, strict=True)))
        for row in cells
    ]


def _content(cell: Cell) -> str:
    html = escape(cell.text if cell.status or cell.column.in_full else _shortened(cell.text))
    if html and cell.status:
        html = f'<span class="status {escape(cell.status)}">{html}</span>'
    if html and cell.link:
        html = f'<a href="{escape(cell.link)}">{html}</a>'
    return f'{html}<span class="hint">{escape(_shortened(str(cell.hint)))}</span>' if cell.hint else html


def _shortened(words: str) -> str:
    return Truncator(words).chars(LONGEST_CELL) if len(words) > LONGEST_CELL else words
