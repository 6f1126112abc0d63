"""The formats of apps.core.formats as filters, available in every template."""

from django import template

from .. import formats

register = template.Library()
for _name in ("number", "amount", "figure", "scientific", "chance", "percent", "day", "moment"):
    register.filter(_name, getattr(formats, _name))
