from datetime import date
from typing import Any

from ninja import Router, Schema
from pydantic import Field

from apps.maintenance import sentences
from apps.maintenance.kept_due_list import Today
from apps.maintenance.standing import Due, Status
from apps.units.access import Request, fetch
from apps.units.branch import Branch
from apps.units.models import Unit

from ..errors import refuse_unknown

router = Router(tags=["Maintenance"])


class LimitOut(Schema):
    measure: str = Field(description="days, odometer_km or engine_hours.")
    interval: float
    used: float
    left: float = Field(description="Negative when overdue.")
    at_least: bool = Field(description="`used` is only a lower bound.")


class DueOut(Schema):
    asset_id: int = Field(validation_alias="asset.pk")
    unit_id: int = Field(validation_alias="asset.unit_id")
    plan_id: int = Field(validation_alias="plan.pk")
    status: Status
    last_done: date | None
    open_record_id: int | None
    limits: list[LimitOut]
    reason: str = Field(description="As the page says it.")

    @staticmethod
    def resolve_reason(due: Due) -> str:
        return str(sentences.reason(due))


class DueList(Schema):
    items: list[DueOut]


@router.get("/units/{int:unit_id}/maintenance", response=DueList)
def get_due_maintenance(request: Request, unit_id: int, status: Status | None = None) -> Any:
    """Every working asset against every plan of its type, most overdue first."""
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    refuse_unknown(request, ["status"])
    today = Today(unit, Branch(unit).names)
    return {"items": today.unpack(today.having([status] if status else Status))}
