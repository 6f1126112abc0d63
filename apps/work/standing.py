"""The two lines at the top of the day: whether the unit can turn out, and today's check."""

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import is_above_regions
from apps.analysis.engine.turnout import Turnout, turnout_now
from apps.analysis.sentences import turnout as words
from apps.checks import today as checks
from apps.core import clock, formats
from apps.units.models import Unit

from .tasks import Link, Task


def turnout(unit: Unit, units: int) -> Task | None:
    """`units` counts it and all below it. None where nothing is required."""
    found = _kept_turnout(unit) if is_above_regions(units) else turnout_now(unit)
    if not found.judged:
        return None
    said, detail = words.headline(found), ""
    if len(found.judged) == 1:
        station = found.judged[0]
        if station.unit == unit:
            # Its name is the page's heading.
            short = {True: _("Can turn out."), False: _("Cannot turn out."), None: _("Turnout is not confirmed.")}
            said = short[station.met]
        doubt = station.doubt.label if station.doubt else ""
        detail = "; ".join(map(words.shortage, station.short_needs)) or str(doubt)
    tone = "error" if found.short else "warning" if found.unconfirmed else "success"
    return Task(Link(said, reverse("turnout", args=[unit.pk])), detail, tone=tone)


def _kept_turnout(unit: Unit) -> Turnout:
    scope = Scope(unit)
    return Analysis(scope, Period.chosen(scope, last=clock.today())).turnout


def check(unit: Unit, units: int, may_log: bool) -> Task | None:
    """Returns the task of today's shift check, or None where there is nothing to check."""
    url, own = reverse("shift_check", args=[unit.pk]), checks.of_unit(unit)
    behind = [each for each in checks.not_checked(unit) if each.unit != unit] if units > 1 else []
    below = _("Sub-units that have not finished today’s check: %(count)s.") % {"count": formats.number(len(behind))}
    if own.state == "nothing":
        return Task(Link(below, url), tone="warning") if behind else None
    said = {
        "done": _("Today’s check is done."),
        "partly": _("Checked today: %(checked)s of %(due)s.") % {"checked": own.checked, "due": own.due},
        "not": _("Nothing has been checked today."),
    }[own.state]
    steps = [Link(_("Do the check"), url)] if may_log and own.state != "done" else []
    tone = "success" if own.state == "done" else "warning" if own.uses_checks else "plain"
    return Task(Link(said, url), below if behind else "", steps, tone=tone)
