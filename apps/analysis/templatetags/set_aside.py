"""The note beside a figure that counts what was set aside, and leads to it."""

from typing import Any

from django import template
from django.db.models import Model

from apps.equipment.models import Asset
from apps.failures.models import Record
from apps.units.models import Unit, User

from ..engine import Analysis, Scope
from ..findings import Figure, Finding
from ..findings import set_aside as values
from ..sentences import set_aside as sentences

register = template.Library()
MOST_SHOWN = 3


@register.inclusion_tag("analysis/set_aside.html")
def set_aside(
    analysis: Analysis, figures: str, kind: Model | None = None, part: int | None = None, named: bool = False
) -> dict[str, Any]:
    """`kind` is an equipment type. `named` says whose figures they are."""
    chosen = values.selection(analysis, map(Figure, figures.split()), kind.pk if kind else None, part)
    if not (found := values.of_scope(analysis.scope, chosen)):
        return {}
    return {"said": sentences.counted(found), "url": chosen.url(analysis.unit.pk), "whose": named and analysis.unit}


@register.inclusion_tag("analysis/doubted.html", takes_context=True)
def set_aside_of_asset(context: Any, asset: Asset) -> dict[str, Any]:
    return _doubted(_of_asset(asset.pk, context["user"]))


@register.inclusion_tag("analysis/doubted.html", takes_context=True)
def set_aside_of_record(context: Any, record: Record) -> dict[str, Any]:
    return _doubted([each for each in _of_asset(record.asset_id, context["user"]) if each.record_id == record.pk])


def _of_asset(asset_id: int, user: User) -> list[Finding]:
    holders = Unit.objects.visible_to(user).filter(pk__in=Asset.objects.filter(pk=asset_id).values("placements__unit"))
    chosen = values.Selection(asset=asset_id)
    return values.kept.ranked(each for unit in holders for each in values.of_scope(Scope(unit, alone=True), chosen))


def _doubted(found: list[Finding]) -> dict[str, Any]:
    shown = [(each, values.Selection(asset=each.asset_id).url(each.unit_id)) for each in found[:MOST_SHOWN]]
    return {"shown": shown, "more": len(found) - len(shown)}
