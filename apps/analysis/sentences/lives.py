"""Component wear in words."""

from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.core import formats
from apps.equipment.models import Clock
from apps.methods.weibull_bounds import Interval

from ..engine.lives import Wear

UNITS = {Clock.ENGINE: gettext_lazy("engine h"), Clock.ODOMETER: gettext_lazy("km"), Clock.CALENDAR: gettext_lazy("h")}
NAMED_IN_SUMMARY = 3


class Estimate(NamedTuple):
    """`value` is None where only a bound is known."""

    value: float | None
    low: float
    high: float


def measure(wear: Wear) -> str:
    return str(UNITS[wear.clock])


def pattern(wear: Wear) -> str:
    if wear.mle is None:
        return _("No fit")
    if wear.pattern:
        return _("Wears out") if wear.pattern == "wear_out" else _("Early failures")
    return _("Too few failures to tell") if wear.few_failures else _("No clear ageing")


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
    if wear.mle is None:
        return _(
            "No Weibull fit: it needs at least two different failure times, and the lives that count have "
            "%(count)s. Log failures with their component, and meter readings."
        ) % {"count": np.unique(wear.lives[wear.failed]).size}
    if wear.pattern == "wear_out":
        said = _("It wears out: the older it is, the likelier it is to fail.")
    elif wear.pattern == "early_failures":
        said = _("It fails early: the risk is highest soon after a repair or replacement.")
        said += " " + _("It also looks so when one name covers many parts, or one repair is logged several times.")
    elif wear.few_failures:
        said = _("With fewer than five failures it is too soon to say whether it wears out.")
    else:
        said = _("The log does not show that its risk changes with age.")
    tenth = _("One in ten fails within about %(age)s %(unit)s (90%% bounds: %(bounds)s).")
    figures = {"age": formats.figure(wear.mle.b10), "unit": measure(wear), "bounds": interval(wear.b10_bounds)}
    return f"{said} {tenth % figures}"


def left_out(wear: Wear) -> list[tuple[str, int]]:
    causes = (
        _("Age unknown: the component was in use before the log saw it"),
        _("No meter value at its start or end, nor readings on both sides"),
        _("Zero length, or the meter ran backwards"),
        _("The meter seems to have been replaced meanwhile, and nobody has confirmed it"),
    )
    return [(cause, count) for cause, count in zip(causes, wear.left_out, strict=True) if count]


def mission_reliability(wear: Wear, length: float) -> Estimate | None:
    """For a new component, by the Weibull fit or else by a constant rate."""
    if wear.bounds:
        return Estimate(float(wear.bounds.fit.reliability(length)), *wear.bounds.reliability(length))
    if wear.rate is None:
        return None
    best, low, high = np.exp(-length * np.array([wear.rate.rate, wear.rate.high, wear.rate.low])).tolist()
    return Estimate(best if wear.failures else None, low, high)
