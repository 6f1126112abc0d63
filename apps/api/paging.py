"""Pages follow ids, so rows added or removed meanwhile make no other row repeat or go missing."""

from typing import Any, Generic, TypeVar

from django.db.models import QuerySet
from ninja import Schema
from pydantic import BaseModel, Field

from apps.units.access import Request, fetch
from apps.units.models import Unit

from .errors import refuse_unknown
from .inputs import LARGEST_ID, Id

T = TypeVar("T")


class Page(Schema, Generic[T]):
    items: list[T]
    next: str | None = Field(description="The path and query of the next page; null on the last.")


class Paging(BaseModel):
    after: int = Field(0, ge=0, le=LARGEST_ID, description="Only rows with a greater id.")
    limit: int = Field(100, ge=1, le=1000)


class InUnit(Paging):
    unit_id: Id | None = Field(None, description="Only this unit and those below it.")


def page(request: Request, rows: QuerySet[Any], asked: Paging, **filters: Any) -> dict[str, Any]:
    """The rows that the person may see. Filters that are None were not asked for."""
    refuse_unknown(request, type(asked).model_fields)
    scoped: Any = rows
    scoped = scoped.visible_to(request.user)
    if isinstance(asked, InUnit) and asked.unit_id:
        scoped = scoped.under(fetch(Unit.objects.all(), request.user, asked.unit_id).pk)
    given = {name: value for name, value in filters.items() if value is not None}
    found = list(scoped.filter(pk__gt=asked.after, **given).order_by("pk")[: asked.limit + 1])
    if len(found) <= asked.limit:
        return {"items": found, "next": None}
    query = request.GET.copy()
    query["after"] = str(found[-2].pk)
    return {"items": found[:-1], "next": f"{request.path}?{query.urlencode()}"}
