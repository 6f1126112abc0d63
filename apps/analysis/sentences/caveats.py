"""What the reader must know about the data before trusting any figure."""

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats
from apps.equipment.models import Clock

from ..engine import Analysis
from ..engine.lives import Wear
from ..engine.readiness import Tally


def of_lives(analysis: Analysis, wears: list[Wear]) -> list[str]:
    said = []
    if wears and all(wear.clock == Clock.CALENDAR and not wear.component.clock for wear in wears):
        said.append(_("There are no meter readings, so lives are in calendar hours, idle time included."))
    types = {wear.component.type_id for wear in wears}
    if not types.isdisjoint(analysis.scope.assumed_types):
        said.append(
            _("Some service dates are assumed: first lives are left out, and last ones end at an assumed date.")
        )
    return said


def of_period(analysis: Analysis, tally: Tally | None = None) -> list[str]:
    totals = analysis.totals
    return of_facts(analysis, tally or totals.tally, totals.holdings, totals.outside_observed_time)


def of_hours(analysis: Analysis) -> list[str]:
    """Call this after the figures have been worked out, because only then is the moment known."""
    if (moment := analysis.counted_until) is None:
        return []
    said = _("Every saved record is included; hours are counted up to %(time)s or later.")
    return [said % {"time": f"{timezone.localtime(moment):%H:%M}"}]


def of_facts(analysis: Analysis, tally: Tally, holdings: int, outside_observed_time: int) -> list[str]:
    """The gravest come first, because a page folds the rest. No records are loaded."""
    period, said = analysis.period, []
    log_start = min(filter(None, analysis.scope.log_starts), default=None)
    if holdings and analysis.scope.last_record_day is None:
        said.append(_("Nothing has been logged for this unit. Silence is not proof of reliability."))
    if period.ends_at_last_record:
        said.append(
            _("The period ends at the last record, %(day)s, because nothing has been logged since.")
            % {"day": formats.day(period.last)}
        )
    if log_start and log_start > period.first:
        said.append(_("The log starts on %(day)s; time before that does not count.") % {"day": formats.day(log_start)})
    if tally.assumed_hours:
        said.append(
            _("%(share)s of the observed time rests on assumed service dates. Import the real ones with the assets.")
            % {"share": formats.percent(tally.assumed_share) if tally.assumed_share < 1 - 1e-9 else "100%"}
        )
    if count := outside_observed_time:
        said.append(
            ngettext(
                "%(count)s record is left out: it falls before the log start, or its asset was out of service "
                "or laid up.",
                "%(count)s records are left out: they fall before the log start, or their assets were out of service "
                "or laid up.",
                count,
            )
            % {"count": formats.number(count)}
        )
    return said
