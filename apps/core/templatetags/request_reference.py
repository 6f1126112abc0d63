from django import template

from .. import logs

register = template.Library()


@register.simple_tag
def request_reference() -> str:
    """What to search the log for. Django renders its error page without the request."""
    return asker.reference if (asker := logs.asker.get()) else ""
