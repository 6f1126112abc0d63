"""Chances at present ages, and the age to replace at, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats
from apps.methods.conditional import Chance

from ..engine.lives import Advice, JobTime, MissionChances, TypeAgeing, Wear
from .lives import age

ALL_BUT_CERTAIN = 0.9995


def names(wears: list[Wear]) -> str:
    return "; ".join(str(wear.component) for wear in wears)


def odds(value: float) -> str:
    if value >= ALL_BUT_CERTAIN:
        return _("over %(share)s") % {"share": formats.percent(0.999, 1)}
    return formats.percent(value, 1 if value > 0.99 else 0)


def odds_bounds(chance: Chance) -> str:
    if chance.low >= ALL_BUT_CERTAIN:
        return ""
    if chance.high >= ALL_BUT_CERTAIN:
        return _("most likely at least %(low)s") % {"low": odds(chance.low)}
    return _("most likely %(low)s – %(high)s") % {"low": odds(chance.low), "high": odds(chance.high)}


def service(chances: MissionChances) -> str:
    if (ahead := chances.service) is None:
        return _("It is not known when maintenance is due.")
    if ahead.days <= 0:
        return _("%(plan)s is already due.") % {"plan": ahead.plan}
    days = round(max(ahead.days, 1))
    said = ngettext("%(plan)s is due in about %(days)s day.", "%(plan)s is due in about %(days)s days.", days)
    said %= {"plan": ahead.plan, "days": formats.number(days)}
    return f"{said} " + _("Other maintenance may fall due sooner.") if ahead.others_unknown else said


def gaps(chances: MissionChances) -> list[str]:
    causes = (
        (_("Left out, age unknown: %(names)s."), chances.age_unknown),
        (_("Left out of the chance until maintenance, daily use unknown: %(names)s."), chances.use_unknown),
        (_("Only a rough estimate, from few failures or for an age not seen before: %(names)s."), chances.rough),
    )
    said = [_("It is under repair: these chances do not apply until it is restored.")] if chances.is_down else []
    if chances.stands_out and chances.shares:
        said.append(_("It fails far more than others of its type, so the figures overstate its chances."))
    return said + [cause % {"names": names(wears)} for cause, wears in causes if wears]


def caveats(ageing: TypeAgeing, emergency: bool) -> list[str]:
    said = [_("These chances cover only components of known life and age. The whole asset’s chance is lower.")]
    if ageing.unfitted:
        said.append(_("Left out, too few failures: %(names)s.") % {"names": names(ageing.unfitted)})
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
        return _("not known: it takes three records with a duration, and the log has %(count)s") % {"count": time.jobs}
    return ngettext(
        "%(hours)s h on average, by %(count)s record", "%(hours)s h on average, by %(count)s records", time.jobs
    ) % {"hours": formats.figure(time.hours, 2), "count": formats.number(time.jobs)}


def replacement(wear: Wear, advice: Advice | None) -> str:
    if advice is None:
        if wear.pattern == "early_failures":
            return _("Early replacement does not help: a new one is likelier to fail than one that has run.")
        return _("The log gives no ground for early replacement: that helps only a component that wears out.")
    if advice.verdict == "times_unknown":
        return _("Early replacement may help, but the log does not say how long both jobs take. Enter the hours below.")
    if advice.verdict == "not_quicker":
        return _("Early replacement does not cut down time: a planned job takes no less than a failure does.")
    if advice.verdict == "little_gain" or not (wear.law and advice.policy and (bounds := advice.saving_bounds)):
        return _("Early replacement does not help: at best it would save under 5 percent of the down time.")
    said = _(
        "Replace it at about %(age)s. That cuts its down time by about %(saving)s (most likely %(low)s – %(high)s)."
    ) % {
        "age": age(wear.law, advice.policy.age),
        "saving": formats.percent(advice.policy.saving),
        "low": formats.number(100 * bounds[0]) + "%",
        "high": formats.percent(bounds[1]),
    }
    return f"{said} " + _("The gain is not certain yet.") if bounds[0] <= 0 else said
