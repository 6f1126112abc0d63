"""Why maintenance is due, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import clock, formats
from apps.equipment.models.catalogue import CLOCK_UNITS

from .standing import DAYS, Due, Gap, Limit, Status

TONES = {Status.OVERDUE: "bad", Status.SOON: "warn", Status.IN_ORDER: "good"}


def tone(due: Due) -> str:
    return TONES.get(due.status, "plain")


def summary(totals: dict[Status, int]) -> str:
    """Each asset counts once for each of its plans, so the sentences count jobs."""
    said = []
    if count := totals.get(Status.OVERDUE):
        overdue = ngettext("%(count)s maintenance job is overdue.", "%(count)s maintenance jobs are overdue.", count)
        said.append(overdue % {"count": formats.number(count)})
    if count := totals.get(Status.SOON):
        soon = ngettext("%(count)s maintenance job is due soon.", "%(count)s maintenance jobs are due soon.", count)
        said.append(soon % {"count": formats.number(count)})
    if count := totals.get(Status.UNKNOWN):
        unknown = ngettext(
            "The due date of %(count)s job is not known.", "The due dates of %(count)s jobs are not known.", count
        )
        said.append(unknown % {"count": formats.number(count)})
    return " ".join(said) or _("No maintenance is overdue or due soon.")


def reason(due: Due) -> str:
    """The intervals that have run out or nearly have; if none, all of them. Then what is not known."""
    if due.since is None:
        return _("It is not known when this was last done. Log the last one to start the count.")
    limits = sorted(due.limits, key=lambda each: -each.used / each.interval)
    telling = [each for each in limits if each.left < 0] or [each for each in limits if each.is_near] or limits
    if len(telling) > 1 and all(each.left >= 1 for each in telling):
        said = [_("Due in %(amounts)s, whichever comes first.") % {"amounts": _either(telling)}]
    else:
        said = [_days(each) if each.measure == DAYS else _meter(each) for each in telling]
    if read := min((each.read for each in telling if each.read), default=None):
        said.append(_("Meter read on %(day)s.") % {"day": formats.day(clock.moment_at(read))})
    said += [_gap(*each) for each in due.gaps]
    if due.last_done is None:
        said.append(_("Counted from the start of service, %(day)s.") % {"day": formats.day(due.since)})
    return " ".join(said)


def _days(limit: Limit) -> str:
    days = abs(int(limit.left))
    if days == 0:
        return _("Due today.")
    if limit.left < 0:
        sentence = ngettext("Overdue by %(days)s day.", "Overdue by %(days)s days.", days)
    else:
        sentence = ngettext("Due in %(days)s day.", "Due in %(days)s days.", days)
    return sentence % {"days": formats.number(days)}


def _meter(limit: Limit) -> str:
    if limit.left >= 0:
        sentence = _("Due in %(amount)s.")
    else:
        sentence = _("Overdue by at least %(amount)s.") if limit.at_least else _("Overdue by %(amount)s.")
    return sentence % {"amount": _amount(limit)}


def _amount(limit: Limit) -> str:
    size = abs(limit.left)
    if limit.measure == DAYS:
        return ngettext("%(count)s day", "%(count)s days", int(size)) % {"count": formats.number(int(size))}
    return f"{formats.amount(round(size) if size >= 100 else size)}\u00a0{CLOCK_UNITS[limit.measure]}"


def _either(limits: list[Limit]) -> str:
    *first, last = map(_amount, limits)
    return _("%(first)s or %(last)s") % {"first": ", ".join(first), "last": last}


def _gap(meter: str, gap: Gap) -> str:
    name = _("Odometer") if meter == "odometer_km" else _("Engine hours")
    cause = {
        Gap.NO_READINGS: _("%(meter)s: no readings, so the due date ignores it."),
        Gap.NO_VALUE_THEN: _("%(meter)s: the value to count from is not known, so the due date ignores it."),
        Gap.RAN_BACKWARDS: _("%(meter)s: the reading has gone down, so the due date ignores it."),
    }
    return cause[gap] % {"meter": name}
