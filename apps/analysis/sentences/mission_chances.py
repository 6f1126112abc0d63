"""Chances at present ages, and the age to replace at, in words."""

from django.utils.translation import gettext as _

from apps.core import formats
from apps.methods.conditional import Chance

from ..engine.lives import Advice, JobTime, MissionChances, TypeAgeing, Wear
from .lives import measure


def names(wears: list[Wear]) -> str:
    return "; ".join(str(wear.component) for wear in wears)


def odds(value: float) -> str:
    return formats.percent(value, 1 if value > 0.9 else 0)


def odds_bounds(chance: Chance) -> str:
    return f"{odds(chance.low)} … {odds(chance.high)}"


def service(chances: MissionChances) -> str:
    if (ahead := chances.service) is None:
        return _("The next service is not known.")
    if ahead.days <= 0:
        return _("%(plan)s is already due.") % {"plan": ahead.plan}
    said = _("%(plan)s, days left: about %(days)s.") % {"plan": ahead.plan, "days": formats.number(max(ahead.days, 1))}
    return f"{said} " + _("Another may fall due sooner.") if ahead.others_unknown else said


def gaps(chances: MissionChances) -> list[str]:
    causes = (
        (_("Left out, age unknown: %(names)s."), chances.age_unknown),
        (_("Left out until the service, daily use unknown: %(names)s."), chances.use_unknown),
        (_("Rough, for few failures or an age beyond those seen: %(names)s."), chances.rough),
    )
    said = [_("It is under repair: these chances do not apply until it is restored.")] if chances.is_down else []
    if chances.stands_out and chances.shares:
        said.append(_("It fails far more than its peers, so the type’s fits overstate its chances."))
    return said + [cause % {"names": names(wears)} for cause, wears in causes if wears]


def caveats(ageing: TypeAgeing, emergency: bool) -> list[str]:
    said = [_("These chances cover only components with a fit and a known age. The whole asset’s chance is lower.")]
    if ageing.unfitted:
        said.append(_("Left out, no fit: %(names)s.") % {"names": names(ageing.unfitted)})
    if count := ageing.unnamed_failures:
        said.append(
            _("Failures that name no component are left out: %(count)s of %(total)s.")
            % {"count": formats.number(count), "total": formats.number(ageing.failures)}
        )
    if emergency:
        said.append(_("They are for the usual daily use. In an emergency, enter the longer mission."))
    return said


def job_time(time: JobTime) -> str:
    if time.typed:
        return _("%(hours)s h, as typed") % {"hours": formats.amount(time.hours)}
    if time.hours is None:
        return _("not known; timed records: %(count)s of the three needed") % {"count": time.jobs}
    return _("%(hours)s h on average; timed records: %(count)s") % {
        "hours": formats.figure(time.hours),
        "count": formats.number(time.jobs),
    }


def replacement(wear: Wear, advice: Advice | None) -> str:
    if advice is None:
        if wear.pattern == "early_failures":
            return _("Early replacement does not help: a new one is likelier to fail than one that has run.")
        return _("The log gives no ground for early replacement: that helps only a component that wears out.")
    if advice.verdict == "times_unknown":
        return _("Early replacement may help, but the log does not say how long both jobs take. Enter the hours below.")
    if advice.verdict == "not_quicker":
        return _("Early replacement does not cut down time: a planned job takes no less than a failure does.")
    if advice.verdict == "little_gain" or not (advice.policy and (bounds := advice.saving_bounds)):
        return _("Early replacement does not help: at best it would save under 5 percent of the down time.")
    said = _(
        "Replace it at about %(age)s %(unit)s: that cuts its down time by about %(saving)s "
        "(90%% bounds: %(low)s … %(high)s)."
    ) % {
        "age": formats.figure(advice.policy.age, 2),
        "unit": measure(wear),
        "saving": formats.percent(advice.policy.saving),
        "low": formats.number(100 * bounds[0]) + "%",
        "high": formats.percent(bounds[1]),
    }
    return f"{said} " + _("The gain is not certain yet.") if bounds[0] <= 0 else said
