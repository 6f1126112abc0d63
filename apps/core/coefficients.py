"""The one way to say a readiness coefficient, and what it means in days out of action.

Formulas and calculators show more digits, with `formats.chance`.
"""

import math
from enum import Enum, auto

from django.utils.translation import gettext as _
from django.utils.translation import npgettext

from . import formats

MOST_PLACES = 4
# With so many failures the down time is known to about a tenth, which supports a third decimal.
FAILURES_FOR_THREE_PLACES = 400


class Bound(Enum):
    """The coefficient is only a limit on the true one."""

    AT_MOST = auto()
    AT_LEAST = auto()


def places(value: float, target: float | None = None, failures: float = 0) -> int:
    """Two decimals, or as many as it takes to show the distance from 1 and the side of the target."""
    count = 3 if failures >= FAILURES_FOR_THREE_PLACES and value >= 0.9 else 2
    while count < MOST_PLACES and round(1 - value, 9) < 10.0**-count:
        count += 1
    return max(count, 3) if _crosses(value, count, target) else count


def places_to_compare(*values: float | None, target: float | None = None) -> int:
    """Returns enough decimal places to tell apart figures shown together, such as before and after a purchase."""
    known = [each for each in values if each is not None]
    least = max((places(each, target) for each in known), default=2)
    return max(range(least, MOST_PLACES + 1), key=lambda count: len({round(each, count) for each in known}))


def rounded(value: float, count: int, target: float | None = None) -> float:
    """It stays below 1, and on its own side of the target."""
    step, shown = 10.0**-count, round(value, count)
    if _crosses(value, count, target):
        shown += math.copysign(step, value - shown)
    return round(min(shown, 1 - step), count)


def _crosses(value: float, count: int, target: float | None) -> bool:
    return target is not None and (round(value, count) >= target) != (value >= target)


def say(
    value: float | None,
    target: float | None = None,
    *,
    bound: Bound | None = None,
    about: bool = False,
    failures: float = 0,
    decimals: int | None = None,
) -> str:
    """Such as "0.97", "at most 0.947" or "about 0.99"."""
    if value is None or not math.isfinite(value):
        return _("not enough data")
    count = decimals or places(value, target, failures)
    if bound == Bound.AT_LEAST:
        # Rounding a lower limit upwards would promise more than is known.
        lower = math.floor(round(value * 10**count, 6)) / 10**count
        value = value if target is not None and lower < target <= value else lower
    text = formats.number(rounded(value, count, target), count)
    if bound == Bound.AT_MOST:
        wording = _("at most about %(value)s") if about else _("at most %(value)s")
    elif bound == Bound.AT_LEAST:
        wording = _("at least %(value)s")
    else:
        wording = _("about %(value)s") if about else "%(value)s"
    return wording % {"value": text}


def time_out(value: float | None, bound: Bound | None = None) -> str:
    """How long one asset is out of action in a year, such as "about 11 days". Empty where that is not known."""
    if value is None or not math.isfinite(value):
        return ""
    days = 365 * (1 - value)
    if days >= 1:
        count = round(days) if days < 100 else int(round(days, -1))
        span = npgettext("time out of action", "%(count)s day", "%(count)s days", count) % {"count": count}
    elif count := round(24 * days):
        span = npgettext("time out of action", "%(count)s hour", "%(count)s hours", count) % {"count": count}
    else:
        return "" if bound == Bound.AT_MOST else _("less than an hour")
    span = span.replace(" ", "\u00a0")
    if bound is None:
        return _("about %(value)s") % {"value": span}
    # The most that readiness can be is the least that down time can be.
    return (_("at least %(value)s") if bound == Bound.AT_MOST else _("up to %(value)s")) % {"value": span}


def meaning(value: float | None, bound: Bound | None = None) -> str:
    """Says what the coefficient means as time out of action a year, to be shown beside it."""
    span = time_out(value, bound)
    return span and _("%(span)s out of action a year for one asset") % {"span": span}
