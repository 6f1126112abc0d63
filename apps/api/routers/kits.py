from datetime import date
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from apps.spares.models import Kit, KitLine, Store
from apps.units.access import Request, fetch

from ..inputs import Id
from ..paging import InUnit, Page, page

router = Router(tags=["Kits"])


class KitOut(Schema):
    id: int
    name: str
    unit_id: int
    store: Store
    level: str = Field(description="The reserve level, or empty.")
    asset_id: int | None = Field(description="The asset that carries it, if one does.")


class LineOut(Schema):
    id: int
    kit_id: int
    part_id: int
    norm: float
    on_hand: float | None = Field(description="Null if it was never counted.")
    set_size: int = Field(description="Pieces that one repair takes.")
    period_days: int | None = Field(description="Days between replenishments.")
    next_replenishment: date | None
    price: float | None
    retired: bool


class LineFilters(InUnit):
    kit_id: Id | None = None
    part_id: Id | None = None


@router.get("/kits", response=Page[KitOut])
def list_kits(request: Request, asked: Query[InUnit]) -> Any:
    return page(request, Kit.objects.all(), asked)


@router.get("/kits/{int:kit_id}", response=KitOut)
def get_kit(request: Request, kit_id: int) -> Any:
    return fetch(Kit.objects.all(), request.user, kit_id)


@router.get("/lines", response=Page[LineOut])
def list_lines(request: Request, asked: Query[LineFilters]) -> Any:
    return page(request, KitLine.objects.all(), asked, kit=asked.kit_id, part=asked.part_id)


@router.get("/lines/{int:line_id}", response=LineOut)
def get_line(request: Request, line_id: int) -> Any:
    return fetch(KitLine.objects.all(), request.user, line_id)
