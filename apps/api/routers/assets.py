from datetime import date
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from apps.equipment.models import Asset, State
from apps.units.access import Request, fetch

from ..inputs import Id, Line
from ..paging import InUnit, Page, page

router = Router(tags=["Assets"])


class AssetOut(Schema):
    id: int
    number: str = Field(description="The inventory number.")
    plate: str
    type_id: int
    unit_id: int
    state: State = Field(description="Where it is placed. It is under repair while it has an open failure record.")
    is_written_off: bool
    in_service_from: date | None
    in_service_to: date | None
    second_hand: bool = Field(description="It was said to have been used before it entered service.")


class AssetFilters(InUnit):
    type_id: Id | None = None
    number: Line | None = Field(None, description="The exact inventory number.")


@router.get("/assets", response=Page[AssetOut])
def list_assets(request: Request, asked: Query[AssetFilters]) -> Any:
    return page(request, Asset.objects.all(), asked, type=asked.type_id, number=asked.number)


@router.get("/assets/{int:asset_id}", response=AssetOut)
def get_asset(request: Request, asset_id: int) -> Any:
    return fetch(Asset.objects.all(), request.user, asset_id)
