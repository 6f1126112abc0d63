from collections.abc import Iterator
from itertools import islice
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import Field, TypeAdapter

from apps.planning import answer, serializers
from apps.planning.forms.goal import GoalForm
from apps.units.access import Request

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class PlanAsked(Asked):
    sufficiency: str | None = Field(None, description="A number, such as 0.95: p for every line.")
    budget: str | None = Field(None, description="A number: the most to spend, in hryvnias.")
    target: str | None = Field(None, description="A number, such as 0.95: the readiness to reach.")
    recommended: Literal["true", "false"] | None = Field(
        None, description="The cheapest stock that leaves assets waiting no longer than p on every line would."
    )


class Spot(Figures):
    cost: float = means("Spent on priced parts, UAH.")
    modelled: float | None = means("Modelled availability with that stock.")
    waiting_hours: float = means("The hours a year that assets stand waiting for parts.")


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
    norm: float | None = means("The stock that the plan means the line to keep; null where it has no view.")
    until_delivery: float = means("The part of `stock` that will be used before the order arrives.")
    lacking: float = means("What open repairs lack of this line. It is served first, and is not in `stock`.")


class PlanNorm(PlanLine):
    norm: int


class PlanRepair(Figures):
    record_id: int
    unit: str
    part: str
    quantity: float = means("What the repair lacks.")
    cover: str = means("Met: on_hand, on_order or planned. Not met: no_kit, not_counted, no_price or not_funded.")


class LeftOut(PlanLine):
    cause: str = means("no_kit, not_counted, twin, no_history or short_log.")


class PlanAnswer(Heading):
    obstacle: str | None = means(
        "Why `target` is out of reach (repair_time, lines_left_out) or cannot be judged (no_model; unrecorded_wait, "
        "where the log does not say when parts arrived and stock may still help)."
    )
    today: Spot
    before_buying: Spot = means("With what is on order, and the transfers.")
    outcome: Spot
    every_line: Spot = means("What the sufficiency on every line would cost and give.")
    days_saved: float = means("Asset-days of waiting a year: `today` less `outcome`.")
    unlimited_spares: float | None
    curve: list[Spot]
    repairs: list[PlanRepair] = means("What open repairs lack, parts in no kit too.")
    steps: list[PlanStep]
    norms: list[PlanNorm] = means("The stock that the plan means each line to keep.")
    unpriced: list[PlanLine] = means("Short lines that no cost includes.")
    left_short: list[PlanLine] = means("Priced lines that the plan leaves under the sufficiency.")
    never_used: list[PlanLine] = means("Below their norm, but of parts that the log never names; not bought.")
    left_out: list[LeftOut]


@router.get("/units/{int:unit_id}/plan", response=PlanAnswer)
def get_plan(request: Request, unit_id: int, asked: Query[PlanAsked]) -> Any:
    """What to move and buy. Give at most one of `recommended=true`, `sufficiency` (0.95), `budget` (UAH) and
    `target` (Kг). With none, every line gets its unit's sufficiency.
    """
    form = GoalForm(request.GET)
    analysis = analysis_of(request, unit_id, form)
    if asked.on:
        raise ValidationError({"on": _("A plan starts from today’s stock.")})
    made = form.plan(analysis, request.user)
    if not analysis.scope.is_above_regions:
        return serializers.plan(made)
    return StreamingHttpResponse(_chunks(made), content_type="application/json; charset=utf-8")


def _chunks(made: answer.PlanAnswer) -> Iterator[str]:
    """A country's lines are sent as they are read, and pass through the schema as any other answer does."""
    lists = serializers.lists(made)
    figures = PlanAnswer.model_validate(serializers.figures(made) | {name: [] for name in lists})

    def chunks() -> Iterator[str]:
        yield figures.model_dump_json(by_alias=True, exclude=set(lists))[:-1]
        for name, rows in lists.items():
            schema, separator = TypeAdapter[Any](PlanAnswer.__annotations__[name]), ""
            yield f',"{name}":['
            while batch := list(islice(rows, 500)):
                yield separator + schema.dump_json(schema.validate_python(batch), by_alias=True).decode()[1:-1]
                separator = ","
            yield "]"
        yield "}"

    return chunks()
