"""Whether the earlier period was observed as fully as this one. If not, a change would only show better records."""

from django.utils.translation import gettext as _

from .digest import Outline

# The share of the time, or of the kit lines, that must be known alike.
ALIKE = 0.9


def log_obstacle(now: Outline, before: Outline) -> str:
    """Why nothing from the log can be compared, or nothing."""
    then, today = before.tally.observed_share or 0, now.tally.observed_share or 0
    if not then:
        return _("No log was kept in the previous period.")
    if then < ALIKE * today:
        return _("The log covers the previous period less fully than this one.")
    return _("The log covers this period less fully than the previous one.") if today < ALIKE * then else ""


def norms_obstacle(now: Outline, before: Outline) -> str:
    """A line that the ledger did not know yet may not have been kept at all, whatever its norm is today."""
    unknown = before.in_ledger < ALIKE * now.in_kits
    return log_obstacle(now, before) or (_("The norms of the previous period are not known.") if unknown else "")


def stock_obstacle(now: Outline, before: Outline) -> str:
    counts = (now.followed, before.followed), (now.counted_in_kits, before.counted_in_kits)
    unlike = any(min(pair) < ALIKE * max(pair) for pair in counts)
    said = _("Stock was not recorded as fully in both periods.") if unlike else ""
    return log_obstacle(now, before) or said


def obstacles(now: Outline, before: Outline) -> list[str]:
    return list(dict.fromkeys(filter(None, (norms_obstacle(now, before), stock_obstacle(now, before)))))
