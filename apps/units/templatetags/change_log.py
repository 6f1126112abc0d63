from typing import Any

from django import template
from django.db.models import Model

from .. import history

register = template.Library()
SHOWN = 100


@register.inclusion_tag("units/change_log.html", takes_context=True)
def change_log(context: dict[str, Any], instance: Model) -> dict[str, Any]:
    user = context["user"]
    return {"entries": history.entries(history.changes_of(instance, user)[:SHOWN], user), "limit": SHOWN}
