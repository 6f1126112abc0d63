"""What open repairs lack, and what a plan does about each need."""

from enum import StrEnum
from typing import NamedTuple

from apps.analysis.engine.kits import LineResult
from apps.failures.models import PartUse
from apps.units.models import Unit

from .plan import SparesPlan, Step


class Cover(StrEnum):
    ON_HAND = "on_hand"
    ON_ORDER = "on_order"
    PLANNED = "planned"
    NO_KIT = "no_kit"
    NOT_COUNTED = "not_counted"
    NO_PRICE = "no_price"
    NOT_FUNDED = "not_funded"


class Need(NamedTuple):
    """One part of one repair. For a part in no kit, `holder` is the plan's line that has most of it, if any has."""

    use: PartUse
    cover: Cover
    step: Step | None = None
    holder: LineResult | None = None

    @property
    def is_met(self) -> bool:
        return self.cover in (Cover.ON_HAND, Cover.ON_ORDER, Cover.PLANNED)


def needs(plan: SparesPlan) -> list[Need]:
    """The oldest repair first."""
    units = Unit.objects.under(plan.analysis.unit.pk)
    uses = PartUse.objects.filter(
        short__gt=0, record__is_open=True, record__voided=False, record__asset__unit__in=units
    )
    results = {each.line.id: each for each in plan.analysis.line_results if each.line.id}
    stocked = sorted((each for each in results.values() if each.line.on_hand), key=lambda each: each.line.on_hand or 0)
    holders = {each.line.part_id: each for each in stocked}
    steps, found = {step.result.line.id: step for step in plan.steps}, []
    for use in uses.select_related("part", "record__asset__unit").order_by("record__started", "part__sort_key", "pk"):
        result, step = results.get(use.line_id or 0), steps.get(use.line_id)
        if result is None or result.line.unit_id != use.record.asset.unit_id:
            found.append(Need(use, Cover.NO_KIT, holder=holders.get(use.part_id)))
        else:
            found.append(Need(use, _cover(result, step), step))
    return found


def _cover(result: LineResult, step: Step | None) -> Cover:
    if result.position is None:
        return Cover.NOT_COUNTED
    if result.position >= 0:
        return Cover.ON_HAND if result.position >= result.on_order else Cover.ON_ORDER
    if step and step.stock >= 0:
        return Cover.PLANNED
    return Cover.NOT_FUNDED if result.line.price else Cover.NO_PRICE
