from typing import Any

from django import template

from .. import table

register = template.Library()


def _route(request: object) -> str:
    """An error page may have no request, and an unknown address has no route."""
    return getattr(getattr(request, "resolver_match", None), "url_name", None) or ""


@register.filter
def is_in_a_unit(request: object) -> bool:
    return table.place_of(_route(request))[0] is not None


@register.inclusion_tag("navigation/unit.html", takes_context=True)
def unit_navigation(context: template.Context) -> dict[str, Any]:
    entry, page = table.place_of(_route(context.get("request")))
    return {
        "entries": table.ENTRIES,
        "entry": entry,
        "here": page,
        "unit": context["unit"],
        "keep": context.get("keep", ""),
    }
