"""The sentences about ageing as filters."""

from django import template

from ..sentences import ageing, lives, mission_chances

register = template.Library()
register.filter("usual_life", lives.usual_life)
register.filter("age", lives.age)
for _name in ("label", "finding", "axis", "law"):
    register.filter(f"trend_{_name}", getattr(ageing, _name))
for _name in ("odds", "odds_bounds", "service", "gaps", "job_time"):
    register.filter(_name, getattr(mission_chances, _name))
