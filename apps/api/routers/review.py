from typing import Any

from ninja import Query, Router, Schema, Status
from pydantic import Field

from apps.analysis.engine import Scope
from apps.analysis.serializers.findings import finding
from apps.equipment.models import Confirmation
from apps.review import check, deciding, serializers
from apps.units.access import Request, fetch
from apps.units.models import Unit

from ..doubts import FindingOut
from ..errors import refuse_unknown
from ..inputs import Input
from ..paging import InUnit, Page, page

router = Router(tags=["Checking the log"])


class UnitFindingOut(FindingOut):
    unit: str = Field(description="The code of `unit_id`.")


class ReviewOut(Schema):
    unit: str = Field(description="The unit's code.")
    name: str
    findings: list[UnitFindingOut] = Field(description="What moves a figure most comes first.")


class ConfirmationOut(Schema):
    id: int
    unit_id: int
    asset_id: int | None
    subject: str
    said: str = Field(description="The finding's message, in the language of the person who confirmed it.")


class ConfirmationIn(Input):
    subject: str = Field(max_length=200, pattern=r"^[^\x00]+$", description="A finding's `subject`.")


class CorrectionIn(ConfirmationIn):
    label: str = Field(max_length=1000, description="Of one of its corrections with no `url`, in the same language.")


def _scope(request: Request, unit_id: int) -> Scope:
    scope = Scope(fetch(Unit.objects.all(), request.user, unit_id))
    refuse_unknown(request, ())
    return scope


@router.get("/units/{int:unit_id}/review", response=ReviewOut)
def get_review(request: Request, unit_id: int) -> Any:
    """What `review --json` prints: the doubtful values of the unit and those below it."""
    scope = _scope(request, unit_id)
    return serializers.review(scope, check.findings(scope))


@router.post("/units/{int:unit_id}/corrections", response=FindingOut)
def correct_value(request: Request, unit_id: int, given: CorrectionIn) -> Any:
    """Answers with the finding that it settled. A repeat, or one for a value that has changed, gets 409 `settled`."""
    return finding(deciding.correct(_scope(request, unit_id), given.subject, given.label, request.user))


@router.post("/units/{int:unit_id}/confirmations", response=ConfirmationOut)
def confirm_value(request: Request, unit_id: int, given: ConfirmationIn) -> Any:
    """Say that a doubtful value is right. A repeat gets the same answer, so it needs no key."""
    return deciding.confirm(_scope(request, unit_id), given.subject, request.user)


@router.get("/confirmations", response=Page[ConfirmationOut])
def list_confirmations(request: Request, asked: Query[InUnit]) -> Any:
    return page(request, Confirmation.objects.all(), asked)


@router.delete("/confirmations/{int:confirmation_id}", response={204: None})
def take_back_confirmation(request: Request, confirmation_id: int) -> Any:
    deciding.take_back(fetch(Confirmation.objects.all(), request.user, confirmation_id), request.user)
    return Status(204, None)
