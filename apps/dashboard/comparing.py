"""Whether the earlier period was observed as fully as this one. If not, a change would only show better records."""

from django.utils.translation import gettext as _

from .digest import Outline

# The share of the time, or of the kit lines, that must be known alike.
ALIKE = 0.9


def log_obstacle(now: Outline, before: Outline) -> str:
    """Why nothing from the log can be compared, or nothing."""
    then, today = before.tally.observed_share or 0, now.tally.observed_share or 0
    if not then:
        return _("Nothing to compare with: no earlier log")
    if then < ALIKE * today:
        return _("Nothing to compare with: the earlier log has gaps")
    return _("Nothing to compare with: this period’s log has gaps") if today < ALIKE * then else ""


def norms_obstacle(now: Outline, before: Outline) -> str:
    """A line that the ledger did not know yet may not have been kept at all, whatever its norm is today."""
    unknown = before.in_ledger < ALIKE * now.in_kits
    return log_obstacle(now, before) or (_("Nothing to compare with: earlier norms are not known") if unknown else "")


def stock_obstacle(now: Outline, before: Outline) -> str:
    counts = (now.followed, before.followed), (now.counted_in_kits, before.counted_in_kits)
    unlike = any(min(pair) < ALIKE * max(pair) for pair in counts)
    said = _("Nothing to compare with: stock was not recorded alike") if unlike else ""
    return log_obstacle(now, before) or said
