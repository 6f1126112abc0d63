"""The warning that goes with an order or a norm that rests on little history."""

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.core import formats

# Less than this has not seen every season.
ENOUGH_DAYS = 330


def caveats(analysis: Analysis) -> list[str]:
    """The history is short if it was chosen so, or if the log began late."""
    known_hours = analysis.kits.column("known_hours")[analysis.kits.column("foreseen")]
    return of_hours(float(known_hours.max()) if known_hours.size else None)


def of_hours(known_hours: float | None) -> list[str]:
    """A warning if even the longest history of any line's forecast is short."""
    if known_hours is None or (days := known_hours / 24) >= ENOUGH_DAYS:
        return []
    said = _(
        "The history is short, in days: %(days)s. The forecast may be far off, and misses seasons and rare failures."
    )
    return [said % {"days": formats.number(max(days, 1))}]
