"""The note beside a figure that counts what was set aside, and leads to it."""

from typing import Any

from django import template
from django.db.models import Model

from apps.equipment.models import Asset
from apps.failures.models import Record
from apps.units.models import Unit, User

from ..engine import Analysis, Scope
from ..findings import Figure, Finding, kept
from ..findings import set_aside as values
from ..sentences import set_aside as sentences

register = template.Library()
MOST_SHOWN = 3


@register.inclusion_tag("analysis/set_aside.html")
def set_aside(
    analysis: Analysis, figures: str, kind: Model | None = None, part: int | None = None, whose: str = ""
) -> dict[str, Any]:
    """`kind` is an equipment type."""
    chosen = values.selection(analysis, map(Figure, figures.split()), kind.pk if kind else None, part)
    return _note(analysis, chosen) | {"whose": whose}


@register.inclusion_tag("analysis/set_aside.html")
def set_aside_on_last_day(analysis: Analysis, kind: Model | None = None) -> dict[str, Any]:
    return _note(analysis, values.of_last_day(analysis, kind.pk if kind else None))


def _note(analysis: Analysis, chosen: values.Selection) -> dict[str, Any]:
    found = values.to_count(analysis.scope, chosen)
    return {"said": sentences.counted(found), "url": chosen.url(analysis.unit.pk)} if found else {}


@register.inclusion_tag("analysis/doubted.html", takes_context=True)
def set_aside_of_asset(context: Any, asset: Asset) -> dict[str, Any]:
    return _doubted(_of_asset(asset.pk, context["user"]), asset.pk)


@register.inclusion_tag("analysis/doubted.html", takes_context=True)
def set_aside_of_record(context: Any, record: Record) -> dict[str, Any]:
    found = _of_asset(record.asset_id, context["user"])
    return _doubted([each for each in found if each.record_id == record.pk], record.asset_id)


def _of_asset(asset_id: int, user: User) -> list[Finding]:
    holders = Unit.objects.visible_to(user).filter(pk__in=Asset.objects.filter(pk=asset_id).values("placements__unit"))
    return kept.ranked(each for unit in holders for each in values.of_asset(Scope(unit, alone=True), asset_id))


def _doubted(found: list[Finding], asset_id: int) -> dict[str, Any]:
    shown = [(each, values.Selection(asset=asset_id).url(each.unit_id)) for each in found[:MOST_SHOWN]]
    return {"shown": shown, "more": len(found) - len(shown)}
