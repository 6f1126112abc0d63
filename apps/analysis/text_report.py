"""A unit's decisions as text for a terminal."""

import textwrap
from collections.abc import Iterator

from django.utils.translation import gettext as _

from apps.core import coefficients, formats

from .engine import Analysis
from .engine.kits import LineResult
from .engine.lives import Wear
from .engine.readiness import Group
from .findings import Figure
from .findings.set_aside import touching
from .sentences import (
    caveats,
    differences,
    forecast,
    forecast_working,
    instruction,
    kits,
    lives,
    readiness,
    set_aside,
    turnout,
)
from .targets import Judge

WIDTH = 100


def render(analysis: Analysis) -> str:
    return "\n".join(_wrapped(line) for line in _lines(analysis))


def _wrapped(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip(" -")))
    return textwrap.fill(line, WIDTH, subsequent_indent=indent, break_on_hyphens=False).replace("\u00a0", " ")


def _facts(*pairs: tuple[str, str]) -> str:
    return "    " + "; ".join(f"{name} {value}".replace(" ", "\u00a0") for name, value in pairs)


def _section(title: str, answer: str) -> Iterator[str]:
    yield from ("", title.upper(), answer)


def _set_aside(analysis: Analysis, *figures: Figure) -> Iterator[str]:
    for place, said in enumerate(set_aside.listed(touching(analysis, figures))):
        yield f"{'  ' * bool(place)}- {said}"


def _lines(analysis: Analysis) -> Iterator[str]:
    period, whole = analysis.period, analysis.figures.whole
    yield f"{analysis.unit} ({analysis.unit.code})"
    load = _("Emergency") if analysis.emergency else _("Normal")
    yield f"{_('Period')}: {formats.day(period.first)} – {formats.day(period.last)}. {_('Load')}: {load.lower()}."
    yield from (f"- {caveat}" for caveat in caveats.of_period(analysis))

    yield from _turnout(analysis)

    yield from _section(_("Spare kits"), kits.summary(analysis.kits))
    yield from _set_aside(analysis, Figure.SPARES)
    if analysis.kits:
        yield from (forecast.history(analysis), *forecast.warnings(analysis.kits), kits.verdicts(analysis.kits))
    if analysis.scope.is_joined:
        yield _("For each kit line, ask for one region, or add --json.")
    else:
        for result in analysis.kits:
            yield from _kit_line(result, forecast.covers_other_days(analysis))

    yield from _section(_("Readiness"), readiness.summary(analysis, whole, judge=Judge.of(analysis)))
    if whole.holdings.size:
        yield from _coefficients(whole, analysis.target)
    if damage := readiness.damage(whole.tally):
        yield " ".join(damage)
    yield from (f"- {caveat}" for caveat in readiness.caveats(whole) + caveats.of_hours(analysis))
    yield from _set_aside(analysis, Figure.READINESS, Figure.SPARES)
    for unit, group in whole.branches if analysis.scope.is_joined else []:
        yield from _group(_("Held by the unit itself") if unit == analysis.unit else unit.name, group, analysis.target)
    for group in whole.types:
        yield from _group(str(group.type), group, analysis.target)

    yield from _section(_("Component lives"), lives.summary(analysis.lives))
    yield from (f"- {caveat}" for caveat in caveats.of_lives(analysis, analysis.lives))
    yield from _set_aside(analysis, Figure.LIVES)
    for wear in analysis.lives:
        yield from _life(wear)


def _turnout(analysis: Analysis) -> Iterator[str]:
    result = analysis.turnout
    yield from _section(_("Turnout"), turnout.headline(result))
    for station in result.short:
        for need in station.short_needs:
            yield f"  {station.unit} · {turnout.shortage(need)}"
            yield from (f"    - {reason}" for reason in turnout.reasons(need))
            yield f"    {turnout.lenders(need)}"
    if not result.judged:
        return
    yield from (*turnout.unconfirmed(result), *turnout.one_failure_from_short(result), turnout.over_the_period(result))
    if analysis.scope.is_joined:
        for unit in analysis.scope.tree.children[analysis.unit.pk]:
            if (own := result.among(analysis.scope.tree.ids_under(unit))).judged:
                yield f"  {unit}: {turnout.headline(own)} {_('Share of time met')}: {turnout.share(own.share)}"
        return
    for station in result.judged:
        yield f"  {station.unit}: {turnout.standing(station)}. {_('Share of time met')}: {turnout.share(station.share)}"


def _kit_line(result: LineResult, other_period: bool) -> Iterator[str]:
    line, decision = result.line, result.decision
    yield from ("", f"  {line.part} · {result.unit} · {line.kit}: {instruction.label(result)}")
    yield "    " + " ".join([instruction.reason(result), *differences.within_the_advice(result)])
    stocks = ((_("On hand"), line.on_hand), (_("Norm"), line.norm), (_("Recommended"), kits.recommended(result)))
    yield _facts(*((name, formats.amount(count)) for name, count in stocks))
    if result.forecast:
        yield f"    {forecast.basis(result)}"
    yield from (f"    {formula}" for step in forecast_working.steps(result) for formula in step.formulas)
    tested = [kits.finding(result), *kits.on_the_test(result), *differences.with_the_test(result, other_period)]
    yield "    " + " ".join(tested)
    if decision:
        band = f"{formats.scientific(decision.lower)} … {formats.scientific(decision.upper)}"
        spread = f"{formats.scientific(decision.rate_low)} … {formats.scientific(decision.rate_high)}"
        yield _facts(
            (_("Failure rate") + " λ =", formats.scientific(decision.rate)),
            (_("80% interval"), spread),
            (_("the norm fits rates of"), band),
        )
        yield _facts(
            (_("Used by failures"), formats.amount(result.demand)),
            (_("Sets tested") + " m =", formats.number(result.tested_sets)),
            (_("Sufficiency by the test"), formats.chance(decision.sufficiency)),
        )
    yield from (f"    - {remark}" for remark in kits.remarks(result))


def _coefficients(group: Group, target: float) -> Iterator[str]:
    tally = group.tally
    yield _explained(_("Observed Kг"), readiness.observed(tally, target), readiness.observed_meaning(tally))
    yield _explained(_("Modelled Kг"), readiness.modelled(group, target), coefficients.meaning(group.modelled))
    facts = [(_("Utilisation Kтв"), readiness.utilisation(tally))]
    if group.modelled is not None:
        facts += [
            (_("Kг with no spares"), coefficients.say(group.no_spares, target)),
            (_("Kг with unlimited spares"), readiness.unlimited(group, target)),
            (f"{_('Operational readiness Kог')} (24 {_('h')})", coefficients.say(group.operational(24))),
            (_("Assets out of action, on average"), formats.figure(group.not_ready, 2)),
        ]
    yield _facts(*facts)


def _explained(name: str, value: str, meaning: str) -> str:
    return f"    {name} {value}: {meaning}" if meaning else f"    {name} {value}"


def _group(name: str, group: Group, target: float) -> Iterator[str]:
    tally = group.tally
    yield from ("", f"  {name}")
    facts = [(_("Ready"), readiness.ready(tally)), (_("Failures"), formats.number(tally.failures))]
    if group.type:
        t0 = f"{formats.figure(group.rate.mean_life if group.rate else None)} ({readiness.t0_interval(group)})"
        facts += [(_("Hours between failures"), t0), (_("Hours to restore"), formats.figure(tally.restore_hours))]
    yield _facts(*facts)
    yield from _coefficients(group, target)


def _life(wear: Wear) -> Iterator[str]:
    yield from ("", f"  {wear.component} · {wear.component.type}", f"    {lives.finding(wear)}")
    counts = (
        (_("Failures"), wear.failures),
        (_("Lives without a failure"), wear.censored),
        (_("Left out"), wear.left_out.total),
    )
    yield _facts(*((name, formats.number(count)) for name, count in counts))
    for name, fit in ((_("Maximum likelihood"), wear.mle), (_("Regression"), wear.regression)):
        if fit:
            scale = f"{formats.figure(fit.scale, 5)} {lives.measure(wear)}"
            yield _facts((f"{name}: {_('Shape').lower()}", formats.figure(fit.shape, 5)), (_("Scale").lower(), scale))
    if wear.mle is None and wear.rate:
        spread = f"{formats.scientific(wear.rate.low)} … {formats.scientific(wear.rate.high)}"
        yield _facts(
            (_("Failure rate") + " λ =", f"{formats.scientific(wear.rate.rate)} / {lives.measure(wear)}"),
            (_("80% interval"), spread),
        )
