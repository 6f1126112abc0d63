from datetime import datetime
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from apps.orders import contents
from apps.orders.models import Requisition, RequisitionStatus
from apps.units.access import Request, fetch

from ..paging import InUnit, Page, page

router = Router(tags=["Requisitions"])


class RequisitionOut(Schema):
    id: int
    unit_id: int
    status: RequisitionStatus
    number: int | None = Field(description="From 1 in each unit and year; null in a draft.")
    year: int | None
    note: str
    basis: dict[str, str] = Field(
        validation_alias="basis_by_language", description="The question that the plan answered, by language."
    )
    created: datetime
    submitted: datetime | None
    full_number: str = Field(description="Such as `1/2026-37`; no other requisition has it. Empty in a draft.")


class ItemOut(Schema):
    id: int
    part_id: int
    part_code: str = Field(description="Empty if the part has none.")
    line_id: int | None = Field(description="Null if its kit has left your units.")
    is_transfer: bool
    source_line_id: int | None = Field(description="Null for a purchase, and for a giver outside your units.")
    quantity: float
    received: float
    closed: bool = Field(description="Whether the rest of it was cancelled.")
    price: float | None = Field(description="Of one piece. Null for a transfer, and where it is unknown.")


class RequisitionStepOut(Schema):
    status: RequisitionStatus
    at: datetime
    who: str
    note: str


class WholeRequisitionOut(RequisitionOut):
    cost: float | None = Field(description="Of the purchases that have a price; null if none has.")
    unpriced: int = Field(description="Purchases with no price, which `cost` leaves out.")
    items: list[ItemOut]
    steps: list[RequisitionStepOut]


class RequisitionFilters(InUnit):
    status: RequisitionStatus | None = None


@router.get("/requisitions", response=Page[RequisitionOut])
def list_requisitions(request: Request, asked: Query[RequisitionFilters]) -> Any:
    return page(request, Requisition.objects.all(), asked, status=asked.status)


@router.get("/requisitions/{int:requisition_id}", response=WholeRequisitionOut)
def get_requisition(request: Request, requisition_id: int) -> Any:
    found = fetch(Requisition.objects.all(), request.user, requisition_id)
    items = list(contents.readable(found.items.all(), request.user))
    totals, steps = contents.Totals.of(items), contents.steps(found, request.user)
    return {name: getattr(found, name) for name in RequisitionOut.model_fields} | {
        "basis_by_language": found.basis_by_language,
        "cost": totals.cost,
        "unpriced": totals.unpriced,
        "items": [_item(item) for item in items],
        "steps": [{"status": step.status, "at": step.at, "who": who, "note": step.note} for step, who in steps],
    }


def _item(item: Any) -> dict[str, Any]:
    return {name: getattr(item, name) for name in ("id", "quantity", "received", "closed", "price")} | {
        "part_id": item.line.part_id,
        "part_code": item.line.part.code,
        "line_id": item.line_id if item.sees_line else None,
        "is_transfer": item.source_id is not None,
        "source_line_id": item.source_id if item.sees_source else None,
    }
