"""The head count in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats
from apps.core.arrays import Flags

from ..engine import Analysis
from ..engine.readiness import Tally
from .readiness import head_count


def summary(analysis: Analysis, tally: Tally, dated: bool = False) -> str:
    if not tally.assets:
        return _("No asset was in service here on %(day)s.") % {"day": formats.day(analysis.period.last)}
    if tally.hides_repairs:
        return _("The log does not say when repairs ended, so it cannot tell which assets are ready.")
    return head_count(analysis, tally, dated)


def reasons(tally: Tally) -> str:
    """Why the others are not ready. Empty where all are ready, or the log cannot tell."""
    counts = (
        (_("Under repair"), tally.down - tally.awaiting_parts),
        (_("Awaiting parts"), tally.awaiting_parts),
        (_("In planned maintenance"), tally.servicing),
    )
    if tally.hides_repairs:
        return ""
    return " ".join(f"{label}:\u00a0{formats.number(count)}." for label, count in counts if count)


def caveats(analysis: Analysis, chosen: Flags | bool = True) -> list[str]:
    """`chosen` has a flag for each holding."""
    any_assets = ((analysis.states.state >= 0) & chosen).any()
    said, latest = [], analysis.scope.last_record_day
    if any_assets and latest is None:
        said.append(_("Nothing has been logged for this unit. Silence is not proof of reliability."))
    elif any_assets and latest and (analysis.period.ends_at_last_record or analysis.period.is_long_after(latest)):
        said.append(
            _("Nothing has been logged since %(day)s, so later failures may be missing.") % {"day": formats.day(latest)}
        )
    if (
        any_assets
        and latest
        and all(start is None or start > analysis.period.last for start in analysis.scope.log_starts)
    ):
        said.append(_("The log had not started by this day, so it cannot show who was out of action."))
    if count := int((analysis.states.unconfirmed & chosen).sum()):
        said.append(
            ngettext(
                "%(count)s asset is counted as ready, though its unit’s log never says when repairs ended.",
                "%(count)s assets are counted as ready, though their units’ logs never say when repairs ended.",
                count,
            )
            % {"count": formats.number(count)}
        )
    return said
