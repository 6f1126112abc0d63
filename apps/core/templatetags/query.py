from typing import Any

from django import template
from django.http import HttpRequest

register = template.Library()


@register.filter
def query_pairs(request: HttpRequest) -> list[tuple[str, Any]]:
    """In a template, `request.GET.items` would be the value of `?items=` if the address had one."""
    return list(request.GET.items()) if request else []
