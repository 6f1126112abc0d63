from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from apps.equipment.models import EquipmentType, Part
from apps.units.access import Request, fetch

from ..paging import Page, Paging, page

router = Router(tags=["Catalogue"])


class ComponentOut(Schema):
    id: int
    name: str


class PlanOut(Schema):
    id: int
    name: str
    every_days: int | None
    every_km: float | None
    every_engine_hours: float | None
    retired: bool


class TypeOut(Schema):
    id: int
    name: str
    category: str
    load_factor: float = Field(description="How many times more often it fails in an emergency.")
    components: list[ComponentOut]
    plans: list[PlanOut]


class PartOut(Schema):
    id: int
    name: str
    measure: str = Field(description="Empty for parts that are counted in pieces.")
    code: str = Field(description="Its number in the unit's accounts; may be empty, and need not be unique.")
    is_bulk: bool = Field(description="Measured rather than counted, and so left out of the statistics.")


@router.get("/types", response=Page[TypeOut])
def list_types(request: Request, asked: Query[Paging]) -> Any:
    return page(request, EquipmentType.objects.prefetch_related("components", "plans"), asked)


@router.get("/types/{int:type_id}", response=TypeOut)
def get_type(request: Request, type_id: int) -> Any:
    return fetch(EquipmentType.objects.all(), request.user, type_id)


@router.get("/parts", response=Page[PartOut])
def list_parts(request: Request, asked: Query[Paging]) -> Any:
    return page(request, Part.objects.all(), asked)


@router.get("/parts/{int:part_id}", response=PartOut)
def get_part(request: Request, part_id: int) -> Any:
    return fetch(Part.objects.all(), request.user, part_id)
