from django import template

from apps.equipment import placements

register = template.Library()
register.filter(placements.open_loan)
