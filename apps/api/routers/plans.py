from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from ninja import Query, Router

from apps.planning import serializers
from apps.planning.forms.goal import GoalForm
from apps.units.access import Request

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class PlanAsked(Asked):
    sufficiency: str | None = None
    budget: str | None = None
    target: str | None = None


class Spot(Figures):
    cost: float = means("Spent on priced parts, UAH.")
    modelled: float | None = means("Modelled availability with that stock.")
    waiting_hours: float = means("Expected hours a year of waiting for parts.")


class PlanLine(Figures):
    line_id: int | None
    unit: str
    part: str


class PlanTransfer(PlanLine):
    quantity: int


class PlanStep(PlanLine):
    on_hand: float
    on_order: float
    transfers: list[PlanTransfer] = means("The lines that give.")
    buy: int
    cost: float | None = means("Null if the part has no price.")
    stock: float = means("Pieces once the plan is carried out.")


class LeftOut(PlanLine):
    cause: str = means("no_kit, not_counted, twin or no_history.")


class PlanAnswer(Heading):
    obstacle: str | None = means("Why `target` is out of reach: repair_time, lines_left_out or no_model.")
    today: Spot
    before_buying: Spot = means("With what is on order, and the transfers.")
    outcome: Spot
    unlimited_spares: float | None
    curve: list[Spot]
    steps: list[PlanStep]
    unpriced: list[PlanLine] = means("Short lines that no cost includes.")
    left_out: list[LeftOut]


@router.get("/units/{int:unit_id}/plan", response=PlanAnswer)
def get_plan(request: Request, unit_id: int, asked: Query[PlanAsked]) -> Any:
    """What to move and buy. Give at most one of `sufficiency` (0.95), `budget` (UAH) and `target` (Kг)."""
    form = GoalForm(request.GET)
    analysis = analysis_of(request, unit_id, form)
    if asked.on:
        raise ValidationError({"on": _("A plan starts from today’s stock.")})
    return serializers.plan(form.plan(analysis, request.user))
