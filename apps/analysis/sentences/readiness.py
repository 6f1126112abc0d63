"""Readiness in words. The head count, observed Kг and modelled Kг are always told apart."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.core import coefficients, formats
from apps.core.coefficients import Bound
from apps.methods.rates import Rate

from ..engine import Analysis
from ..engine.readiness import Basis, Group, Source, Summary, Tally
from ..targets import Judge, Standing

SOURCES = {
    Source.SUB_UNITS: gettext_lazy("figures borrowed from the sub-units"),
    Source.PARENT: gettext_lazy("figures borrowed from a parent unit"),
    Source.CATALOGUE: gettext_lazy("the catalogue’s reference figures"),
}


def coefficient(value: float | None, target: float | None = None) -> str:
    return coefficients.say(value, target)


def observed(tally: Tally, target: float | None = None, about: bool = False) -> str:
    return coefficients.say(tally.observed, target, bound=_limit(tally.at_most), about=about, failures=tally.failures)


def modelled(group: Summary, target: float | None = None) -> str:
    """Formats the modelled Kг with the digits that the failures support, so that it matches `observed` beside it."""
    return coefficients.say(group.modelled, target, failures=group.tally.failures)


def observed_meaning(tally: Tally) -> str:
    return coefficients.meaning(tally.observed, _limit(tally.at_most))


def observed_time_out(tally: Tally) -> str:
    return coefficients.time_out(tally.observed, _limit(tally.at_most))


def utilisation(tally: Tally) -> str:
    return coefficients.say(tally.utilisation, bound=_limit(tally.utilisation_at_most), failures=tally.failures)


def _limit(at_most: bool) -> Bound | None:
    return Bound.AT_MOST if at_most else None


def unlimited(group: Summary, target: float | None = None) -> str:
    """Kг(∞). Where repair times include the wait for parts, the true figure is higher."""
    return coefficients.say(group.unlimited_spares, target, bound=Bound.AT_LEAST if group.holding_wait else None)


def ready(tally: Tally) -> str:
    if tally.hides_repairs:
        return _("unknown, of %(total)s") % {"total": formats.number(tally.assets)}
    return _("%(ready)s of %(total)s") % {"ready": formats.number(tally.ready), "total": formats.number(tally.assets)}


def summary(analysis: Analysis, group: Summary, dated: bool = False, judge: Judge | None = None) -> str:
    """`dated` is for paper, which is read later: it never says "now". `judge` tells a shortfall from chance."""
    if not group.holdings.size:
        return _("No asset was in service here in this period.")
    said = [what_happened(group, analysis.target, judge), what_the_norms_give(group, analysis.target, judge)]
    if not group.tally.hides_repairs:
        said.insert(0, head_count(analysis, group.tally, dated))
    return " ".join(filter(None, said))


def head_count(analysis: Analysis, tally: Tally, dated: bool = False) -> str:
    said = _("Ready now: %(ready)s.") if analysis.period.ends_now and not dated else _("Ready on %(day)s: %(ready)s.")
    return said % {"ready": ready(tally), "day": formats.day(analysis.period.last)}


def what_happened(group: Summary, target: float, judge: Judge | None = None) -> str:
    """Observed Kг with its meaning. Without a `judge`, it is not compared with the target."""
    tally = group.tally
    if tally.hides_repairs:
        return _("The log does not say when repairs ended, so it cannot tell how much of the time equipment was ready.")
    if tally.observed is None:
        return _("No failure is logged in the period, which is too little to measure readiness.")
    figures = {"observed": observed(tally, target), "meaning": observed_meaning(tally), "target": _exactly(target)}
    if figures["meaning"]:
        said = [_("Over the period, Kг was %(observed)s: %(meaning)s.")]
    else:
        said = [_("Over the period, Kг was %(observed)s.")]
    if judge and tally.observed < target:
        if judge.observed(group, target) == Standing.BELOW:
            said.append(_("That is below the target of %(target)s."))
        else:
            said.append(_("That is short of the target of %(target)s, but it may be chance."))
    return " ".join(said) % figures


def what_the_norms_give(group: Summary, target: float, judge: Judge | None = None) -> str:
    if group.modelled is None:
        return ""
    if group.modelled >= target:
        said = _("With today’s norms the model gives Kг %(modelled)s, which meets the target of %(target)s.")
    elif judge is None or judge.modelled(group, target) == Standing.BELOW:
        said = _("With today’s norms the model gives Kг %(modelled)s, below the target of %(target)s.")
    else:
        said = _(
            "With today’s norms the model gives Kг %(modelled)s. That is short of the target of %(target)s, "
            "but the log is too thin to be sure."
        )
    return said % {"modelled": modelled(group, target), "target": _exactly(target)}


def _exactly(target: float) -> str:
    return formats.number(target, 4).rstrip("0")


def status(group: Summary, target: float, judge: Judge) -> str:
    """The style of the answer: good only where both observed and modelled Kг meet the target."""
    standings = {judge.observed(group, target), judge.modelled(group, target)}
    if Standing.BELOW in standings:
        return "bad"
    if Standing.UNDER in standings:
        return "warn"
    return "good" if standings == {Standing.MEETS} else ""


def damage(tally: Tally) -> list[str]:
    """Accidents and combat damage, apart from wear."""
    if not (tally.accidents or tally.combat_damage or tally.damage_hours):
        return []
    said = []
    if tally.accidents:
        said.append(_("Records of accidents: %(count)s.") % {"count": formats.number(tally.accidents)})
    if tally.combat_damage:
        said.append(_("Records of combat damage: %(count)s.") % {"count": formats.number(tally.combat_damage)})
    if tally.damage_hours:
        hours = {"damage": formats.number(tally.damage_hours), "down": formats.number(tally.down_hours)}
        said.append(_("Accidents and combat damage took %(damage)s h of the %(down)s h of down time.") % hours)
        if (by_wear := tally.down_hours - tally.damage_hours) > 0 and not tally.at_most:
            without = coefficient(tally.up_hours / (tally.up_hours + by_wear))
            said.append(_("Without those hours, observed Kг would be %(value)s.") % {"value": without})
    if count := tally.damage_unknown_duration:
        said.append(_("Of unknown duration, and so adding no down time: %(count)s.") % {"count": formats.number(count)})
    return [*said, _("Such damage counts in observed Kг, but not in the failure rate, the model or the norms.")]


def missing_durations(tally: Tally) -> list[str]:
    said = []
    if count := int(tally.unknown_duration):
        said.append(
            ngettext(
                "%(count)s failure of %(total)s has no duration and adds no down time. Add when it was restored.",
                "%(count)s failures of %(total)s have no duration and add no down time. Add when they were restored.",
                count,
            )
            % {"count": formats.number(count), "total": formats.number(tally.failures)}
        )
    return said


def unrecorded_arrivals(group: Summary) -> list[str]:
    if not (count := group.without_arrivals):
        return []
    said = [
        ngettext(
            "For %(count)s asset the log uses parts but never says when they arrived, so repair cannot be told from "
            "waiting. Record when parts arrive.",
            "For %(count)s assets the log uses parts but never says when they arrived, so repair cannot be told from "
            "waiting. Record when parts arrive.",
            count,
        )
        % {"count": formats.number(count)}
    ]
    if count := group.holding_wait:
        text = ngettext(
            "For %(count)s asset the repair times may already include the wait, so the model does not add it again. "
            "Spares may help more than the model shows.",
            "For %(count)s assets the repair times may already include the wait, so the model does not add it again. "
            "Spares may help more than the model shows.",
            count,
        )
        said.append(text % {"count": formats.number(count)})
    return said


def caveats(group: Summary) -> list[str]:
    said = missing_durations(group.tally) + unrecorded_arrivals(group)
    for source, count in group.borrowed.items():
        said.append(
            ngettext(
                "For %(count)s asset with too little history of its own, the model uses %(source)s.",
                "For %(count)s assets with too little history of their own, the model uses %(source)s.",
                count,
            )
            % {"count": formats.number(count), "source": SOURCES[source]}
        )
    if group.left_out:
        said.append(
            _(
                "Left out of the model, with no failures or repair times here, in a parent unit or in the catalogue: "
                "%(names)s."
            )
            % {"names": ", ".join(kind.name for kind in group.left_out)}
        )
    return said


def sources(basis: Basis) -> str:
    pairs = (("T0", basis.t0_source), ("Tр*", basis.repair_source))
    return "; ".join(f"{symbol}: {SOURCES[source]}" for symbol, source in pairs if source != Source.OWN)


def t0_interval(group: Group) -> str:
    return t0_bounds(group.rate)


def t0_bounds(rate: Rate | None) -> str:
    if rate is None:
        return ""
    if rate.mean_life_high is None:
        return _("no failures; at least %(hours)s") % {"hours": formats.figure(rate.mean_life_low)}
    return f"{formats.figure(rate.mean_life_low)} … {formats.figure(rate.mean_life_high)}"
