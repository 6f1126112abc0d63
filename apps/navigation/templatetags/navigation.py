from typing import Any

from django import template

from .. import table

register = template.Library()


def _route(context: template.Context) -> str:
    return getattr(getattr(context.get("request"), "resolver_match", None), "url_name", None) or ""


@register.inclusion_tag("navigation/unit.html", takes_context=True)
def unit_navigation(context: template.Context) -> dict[str, Any]:
    entry, page = table.place_of(_route(context))
    return {
        "entries": table.ENTRIES,
        "entry": entry,
        "here": page,
        "unit": context["unit"],
        "keep": context.get("keep", ""),
    }
