from typing import Any

from django.db.models import Case, F, When
from ninja import Query, Router, Schema
from pydantic import Field

from apps.units.access import Request, fetch
from apps.units.models import Unit

from ..paging import InUnit, Page, page

router = Router(tags=["Units"])


class UnitOut(Schema):
    id: int
    code: str
    name: str
    parent_id: int | None = Field(validation_alias="seen_parent", description="Null at the top of what you may see.")


def _units(request: Request) -> Any:
    seen = Unit.objects.visible_to(request.user).values("pk")
    return Unit.objects.annotate(seen_parent=Case(When(parent__in=seen, then=F("parent"))))


@router.get("/units", response=Page[UnitOut])
def list_units(request: Request, asked: Query[InUnit]) -> Any:
    return page(request, _units(request), asked)


@router.get("/units/{int:unit_id}", response=UnitOut)
def get_unit(request: Request, unit_id: int) -> Any:
    return fetch(_units(request), request.user, unit_id)
