"""Which assets to inspect, and why, in words."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats

from ..engine.lives import DAYS_AHEAD, Inspections, JudgedComponent, WornComponent
from .lives import age, usual_life

# Bounds further apart than this are given beside the chance.
WIDE_BOUNDS = 0.25


class Answer(NamedTuple):
    said: str
    tone: str = ""


def answer(components: list[JudgedComponent], inspections: Inspections) -> Answer:
    if inspections:
        return Answer(to_inspect(inspections), "warn")
    if any(each.wears_out for each in components):
        return Answer(none_worn(inspections))
    if not components:
        return Answer(_("No record names a component, so there are no lives to measure."))
    if not any(each.law and not each.law.few_failures for each in components):
        return Answer(_("There are too few failures to tell what wears out. It takes five of one component."))
    return Answer(_("The log shows no wear in any component, so there is no ground to replace one early."))


def to_inspect(inspections: Inspections) -> str:
    return ngettext(
        "Inspect %(count)s asset: a worn component may fail within %(days)s days.",
        "Inspect %(count)s assets: a worn component may fail within %(days)s days.",
        inspections.assets,
    ) % {"count": formats.number(inspections.assets), "days": DAYS_AHEAD}


def none_worn(inspections: Inspections) -> str:
    if inspections.unjudged_assets:
        return _("No asset was found that needs an inspection for wear, but not all could be assessed.")
    return _("No asset needs an inspection for wear now.")


def unjudged(inspections: Inspections) -> str:
    if not (count := inspections.unjudged_assets):
        return ""
    return ngettext(
        "%(count)s asset was not fully assessed: the age of a component that wears out is unknown, "
        "or recent meter readings are missing.",
        "%(count)s assets were not fully assessed: the age of a component that wears out is unknown, "
        "or recent meter readings are missing.",
        count,
    ) % {"count": formats.number(count)}


def why(worn: WornComponent) -> str:
    """Its age against the usual life, and then how likely it is to fail."""
    law, chance = worn.law, worn.chance
    ages = {"age": age(law, worn.age, 3), "usual": usual_life(law)}
    said = [_("It has run %(age)s; the usual life is %(usual)s.") % ages]
    if (tenths := round(10 * chance.value)) < 10:
        words = _("about %(tenths)s in 10") % {"tenths": tenths}
    else:
        words = _("more than 9 in 10")
    said.append(_("The chance of failure within %(days)s days is %(chance)s.") % {"days": DAYS_AHEAD, "chance": words})
    if not law.reaches(worn.age + worn.use_ahead):
        said.append(_("This is rough: no such component has run that long before."))
    elif chance.high - chance.low > WIDE_BOUNDS:
        ends = {"low": formats.percent(chance.low), "high": formats.percent(chance.high)}
        said.append(_("This is rough: it may be from %(low)s to %(high)s.") % ends)
    return " ".join(said)
