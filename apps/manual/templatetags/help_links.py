from django import template
from django.urls import reverse

from apps.manual.sections import SECTION_OF

register = template.Library()


@register.simple_tag(takes_context=True)
def help_url(context: template.Context, section: str = "") -> str:
    """The address of a section such as `guide/spares#kits`. By default it is the one about the page being shown."""
    match = getattr(context.get("request"), "resolver_match", None)
    section = section or SECTION_OF.get(match.url_name if match else "", "")
    name, mark, anchor = section.partition("#")
    return reverse("manual_page", args=[name]) + mark + anchor if name else reverse("manual")
