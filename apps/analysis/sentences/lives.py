"""Component wear in words."""

from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.core import formats
from apps.equipment.models import Clock
from apps.methods.weibull_bounds import Interval

from ..engine.lives import Law, Wear

UNITS = {Clock.ENGINE: gettext_lazy("engine h"), Clock.ODOMETER: gettext_lazy("km"), Clock.CALENDAR: gettext_lazy("h")}
NAMED_IN_SUMMARY = 3
# Calendar lives are told in days once some have lasted this many hours.
DAYS_FROM_HOURS = 2400


class Estimate(NamedTuple):
    """`value` is None where only a bound is known."""

    value: float | None
    low: float
    high: float


def measure(of: Wear | Law) -> str:
    return str(UNITS[of.clock])


def is_in_days(law: Law) -> bool:
    return law.clock == Clock.CALENDAR and law.longest >= DAYS_FROM_HOURS


def age(law: Law, value: float, digits: int = 2) -> str:
    """An age on the law's clock, with its unit."""
    if not is_in_days(law) or value < 24:
        return f"{formats.figure(value, digits)}\u00a0{measure(law)}"
    days = round(float(f"{value / 24:.{digits}g}"))
    said = ngettext("%(count)s day", "%(count)s days", days) % {"count": formats.number(days)}
    return said.replace(" ", "\u00a0")


def usual_life(law: Law | None) -> str:
    if law is None or law.few_failures:
        return _("not enough data")
    if not law.reaches(law.usual_life):
        return _("over %(age)s") % {"age": age(law, law.longest)}
    return _("about %(age)s") % {"age": age(law, law.usual_life)}


def pattern(law: Law | None) -> str:
    if law is None or law.few_failures:
        return _("Too few failures to tell")
    if found := law.pattern:
        return _("Wears out") if found == "wear_out" else _("Early failures")
    return _("No wear found")


def interval(ends: Interval | None) -> str:
    if ends is None:
        return ""
    return f"{formats.figure(ends.low or 0)} … {'∞' if ends.high is None else formats.figure(ends.high)}"


def summary(wears: list[Wear]) -> str:
    if not wears:
        return _("No record names a component, so there are no lives to measure.")
    if not any(wear.mle for wear in wears):
        return _("No component has two different failure times yet, which is the least that a fit needs.")
    worn = [f"{wear.component} ({wear.component.type})" for wear in wears if wear.pattern == "wear_out"]
    if not worn:
        return _("The log does not show any component wearing out with age.")
    names = "; ".join(worn[:NAMED_IN_SUMMARY])
    if len(worn) > NAMED_IN_SUMMARY:
        names = _("%(names)s; and %(count)s more") % {"names": names, "count": len(worn) - NAMED_IN_SUMMARY}
    return _("Wearing out with age: %(names)s.") % {"names": names}


def finding(wear: Wear) -> str:
    if wear.law:
        return of_law(wear.law)
    return _(
        "There are too few failures to tell its life: it takes at least two different failure times, and it has "
        "%(count)s. Name the component in each failure, and add meter readings."
    ) % {"count": np.unique(wear.lives[wear.failed]).size}


def of_law(law: Law) -> str:
    if law.pattern == "wear_out":
        said = _("It wears out: the older it is, the likelier it is to fail.")
    elif law.pattern == "early_failures":
        said = _("It fails early: the risk is highest soon after a repair or replacement.")
        said += " " + _("It also looks so when one name covers many parts, or one repair is logged several times.")
    elif law.few_failures:
        said = _("With fewer than five failures it is too soon to say whether it wears out.")
    else:
        said = _("The log does not show that its risk changes with age.")
    low, high = law.bounds.b10()
    if low is None or high is None:
        return said
    tenth = _("One in ten fails within about %(age)s (most likely %(low)s – %(high)s).")
    return f"{said} " + tenth % {"age": age(law, law.fit.b10), "low": age(law, low), "high": age(law, high)}


def left_out(wear: Wear) -> list[tuple[str, int]]:
    causes = (
        _("Age unknown: the component was in use before the log saw it"),
        _("No meter value at its start or end, nor readings on both sides"),
        _("Zero length, or the meter ran backwards"),
        _("The meter seems to have been replaced meanwhile, and nobody has confirmed it"),
    )
    return [(cause, count) for cause, count in zip(causes, wear.left_out, strict=True) if count]


def mission_reliability(wear: Wear, length: float) -> Estimate | None:
    """Estimates the chance that a new component lasts the mission, by the Weibull fit or else by a constant rate."""
    if wear.bounds:
        return Estimate(float(wear.bounds.fit.reliability(length)), *wear.bounds.reliability(length))
    if wear.rate is None:
        return None
    best, low, high = np.exp(-length * np.array([wear.rate.rate, wear.rate.high, wear.rate.low])).tolist()
    return Estimate(best if wear.failures else None, low, high)
