"""The formulas of kit correction, in general and with one line's numbers."""

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.analysis.sentences import forecast
from apps.analysis.views.kits import working
from apps.core.formats import amount, chance, figure, number, scientific
from apps.methods.kit_correction import Verdict

from ..paper import Block, Formula, Paragraph


def method() -> list[Block]:
    return [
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
                "A norm of m sets fits a band of rates, for the replenishment period tп and the required sufficiency "
                "p. At or above the band the norm is increased, inside it kept, and below it may be decreased."
            )
        ),
        Formula("λ₁ = χ²(1 − p; 2m) / 2tп;  λ₂ = χ²(p; 2m + 2) / 2tп"),
        Paragraph(
            _(
                "Sufficiency is the chance that a period’s demand N, which follows Poisson’s law with mean a, does not "
                "exceed the stock."
            )
        ),
        Formula("a = λ · tп;  P(N ≤ m) = Σ aᵏ · exp(−a) / k!,  k = 0 … m"),
        Paragraph(
            _(
                "The recommended stock is the least that covers the next period with chance p, when the rate itself is "
                "uncertain (a negative binomial law; φ allows for bursts)."
            )
        ),
        Paragraph(forecast.symbols()),
        Formula(forecast.FORMULAS),
    ]


def of_line(analysis: Analysis, result: LineResult) -> list[Block]:
    line, decision = result.line, result.decision
    if decision is None:
        return []
    given, hour = working(analysis, result), _("h")
    count, hours, period = amount(given["count"]), number(result.hours), number(line.period_hours)
    in_sets = f"{amount(result.demand)} / {line.set_size} = " if line.set_size > 1 else ""
    load = amount(result.load_factor)
    rate = scientific(decision.rate) if result.demand else f"½ / {hours} · {load}"
    place = {Verdict.INCREASE: "λ ≥ λ₂", Verdict.KEEP: "λ₁ ≤ λ < λ₂", Verdict.DECREASE: "λ < λ₁"}[decision.verdict]
    formulas = [
        f"n = {in_sets}{count};  t = {number(result.asset_hours)} / {number(result.assets)} = {hours} {hour};  "
        f"m = {number(line.sets)};  tп = {period} {hour};  p = {amount(result.probability)};  K = {load}",
        f"λ = {count} / {hours} · {load} = {scientific(decision.rate)} {_('per hour')} "
        f"({scientific(decision.rate_low)} … {scientific(decision.rate_high)})",
        f"λ₁ = {figure(given['chi2_lower'], 5)} / (2 · {period}) = {scientific(decision.lower)};  "
        f"λ₂ = {figure(given['chi2_upper'], 5)} / (2 · {period}) = {scientific(decision.upper)};  {place}",
        f"a = {rate} · {period} = {figure(result.period_demand, 4)};  "
        f"P(N ≤ {number(line.sets)}) = {chance(decision.sufficiency)}",
    ]
    if given["sets_on_hand"] is not None:
        label = _("On hand, over %(hours)s h") % {"hours": number(result.hours_left)}
        formulas.append(f"{label}: P(N ≤ {number(given['sets_on_hand'])}) = {chance(result.sufficiency_on_hand)}")
    return [*map(Formula, formulas + given["forecast_formulas"]), Paragraph(given["forecast_basis"])]
