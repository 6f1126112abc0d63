from datetime import datetime
from typing import Any

from ninja import Router, Schema
from pydantic import Field

from apps.diagnosis import sentences
from apps.diagnosis.checklist import checklist_for
from apps.diagnosis.evidence import TimeSource
from apps.failures.models import Record
from apps.units.access import Request, fetch

from ..errors import refuse_unknown

router = Router(tags=["Records"])


class CheckOut(Schema):
    component_id: int
    name: str
    past_failures: int
    age_factor: float | None = Field(description="Null without a Weibull fit or a known age.")
    probability: float | None = Field(description="Of failing within a day in service. Null without history.")
    chance: float | None = Field(description="That it failed, given that one of those left did.")
    chance_alone: float | None = Field(description="That it failed and no other did.")
    swap_hours: float
    swap_source: TimeSource


class RuledOutOut(Schema):
    component_id: int
    by: str
    at: datetime


class CheckingOrder(Schema):
    applies: bool = Field(description="False, with nothing listed, unless it is an open failure with no component.")
    history_unit_id: int | None = Field(None, description="The unit whose log, with its sub-units', was read.")
    expected_hours: float | None = None
    chance_of_several: float | None = None
    items: list[CheckOut] = []
    ruled_out: list[RuledOutOut] = []
    caveats: list[str] = Field([], description="As the page says them.")


@router.get("/records/{int:record_id}/checking-order", response=CheckingOrder)
def get_checking_order(request: Request, record_id: int) -> Any:
    """The components that are not yet ruled out, in the order that finds the cause soonest on average."""
    record = fetch(Record.objects.select_related("asset"), request.user, record_id)
    refuse_unknown(request, [])
    if not record.cause_is_sought:
        return {"applies": False}
    checklist = checklist_for(record, request.user)
    best = checklist.inspection if checklist.has_history else None
    return {
        "applies": True,
        "history_unit_id": checklist.evidence.unit.pk,
        "expected_hours": best and best.expected_time,
        "chance_of_several": best and best.several,
        "items": [
            {
                "component_id": suspect.component.pk,
                "name": suspect.component.name,
                "past_failures": suspect.failures,
                "age_factor": suspect.age and suspect.age.factor,
                "probability": best and suspect.probability,
                "chance": best and involved,
                "chance_alone": best and only,
                "swap_hours": suspect.swap.hours,
                "swap_source": suspect.swap.source,
            }
            for suspect, involved, only, _priority in checklist.steps
        ],
        "ruled_out": [{"component_id": tick.component_id, "by": who, "at": tick.at} for tick, who in checklist.cleared],
        "caveats": sentences.caveats(checklist),
    }
