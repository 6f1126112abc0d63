"""The pages of a record show its requests through these, as their app stands below this one."""

from typing import Any

from django import template

from apps.failures.models import Record
from apps.units.access import role_on
from apps.units.models import Role

from .. import waiting
from ..models import PartRequest

register = template.Library()


@register.inclusion_tag("part_requests/needs.html", takes_context=True)
def parts_needed(context: dict[str, Any], record: Record) -> dict[str, Any]:
    """A unit that has handed the asset over still sees the record, but nothing of the new holder's kit."""
    role = role_on(context["user"], record.asset.unit_id) if record.is_open and not record.voided else 0
    return {
        "record": record,
        "needs": waiting.of(record) if role else [],
        "may_log": role >= Role.TECHNICIAN,
        "may_manage": role >= Role.OFFICER,
    }


@register.inclusion_tag("part_requests/unreceived.html", takes_context=True)
def parts_not_received(context: dict[str, Any], record: Record) -> dict[str, Any]:
    live = PartRequest.objects.visible_to(context["user"]).live().filter(record=record).select_related("part")
    return {"requests": live if record.awaiting_parts else []}
