"""The formulas of kit correction, in general and with one line's numbers."""

from django.utils.translation import gettext as _

from apps.analysis.engine.kits import LineResult
from apps.analysis.sentences import forecast_working
from apps.analysis.views.kits import figures_of_test
from apps.core.formats import amount, chance, figure, number, scientific
from apps.methods.kit_correction import Verdict

from ..paper import Block, Formula, Heading, Paragraph


def method() -> list[Block]:
    steps: list[list[Block]] = [
        [Paragraph(step.words), *map(Formula, step.formulas)] for step in forecast_working.method()
    ]
    return [
        Heading(_("The forecast, which gives the instruction"), minor=True),
        *(block for step in steps for block in step),
        Heading(_("The χ² test of Feshchenko and Zakora"), minor=True),
        Paragraph(
            _(
                "The failure rate λ follows from the demand n of failures and defects, in sets, and the time t: the "
                "observed hours of the assets that the kit serves, divided by their number. K is the load factor. "
                "The 80% confidence interval of λ is given in brackets."
            )
        ),
        Formula("λ = n / t · K"),
        Paragraph(
            _(
                "The test takes m sets: the norm, less what planned maintenance uses in one period, since that is not "
                "there for failures."
            )
        ),
        Paragraph(
            _(
                "A norm of m sets fits a band of rates, for the replenishment period tп and the required sufficiency "
                "p. At or above the band the verdict is “increase”, inside it “keep”, and below it “can decrease”."
            )
        ),
        Formula("λ₁ = χ²(1 − p; 2m) / 2tп;  λ₂ = χ²(p; 2m + 2) / 2tп"),
        Paragraph(
            _(
                "Sufficiency by the test is the chance that a period’s failures N, which follow Poisson’s law with "
                "mean a, do not exceed m."
            )
        ),
        Formula("a = λ · tп;  P(N ≤ m) = Σ aᵏ · exp(−a) / k!,  k = 0 … m"),
    ]


def of_forecast(result: LineResult) -> list[Block]:
    return [Formula(formula) for step in forecast_working.steps(result) for formula in step.formulas]


def of_test(result: LineResult) -> list[Block]:
    line, decision = result.line, result.decision
    if decision is None:
        return []
    given, hour = figures_of_test(result), _("h")
    count, hours, period = amount(given["count"]), number(result.hours), number(line.period_hours)
    in_sets = f"{amount(result.demand)} / {line.set_size} = " if line.set_size > 1 else ""
    load = amount(result.load_factor)
    rate = scientific(decision.rate) if result.demand else f"½ / {hours} · {load}"
    place = {Verdict.INCREASE: "λ ≥ λ₂", Verdict.KEEP: "λ₁ ≤ λ < λ₂", Verdict.DECREASE: "λ < λ₁"}[decision.verdict]
    worked = [
        f"n = {in_sets}{count};  t = {number(result.asset_hours)} / {number(result.assets)} = {hours} {hour};  "
        f"{given['tested_norm']};  tп = {period} {hour};  p = {amount(result.probability)};  K = {load}",
        f"λ = {count} / {hours} · {load} = {scientific(decision.rate)} {_('per hour')} "
        f"({scientific(decision.rate_low)} … {scientific(decision.rate_high)})",
        f"λ₁ = {figure(given['chi2_lower'], 5)} / (2 · {period}) = {scientific(decision.lower)};  "
        f"λ₂ = {figure(given['chi2_upper'], 5)} / (2 · {period}) = {scientific(decision.upper)};  {place}",
        f"a = {rate} · {period} = {figure(result.period_demand, 4)};  "
        f"P(N ≤ {number(result.tested_sets)}) = {chance(decision.sufficiency)}",
    ]
    return [Formula(each) for each in worked]
