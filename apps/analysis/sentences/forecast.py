"""What a recommended stock rests on, in words and in the formula's numbers."""

from django.utils.translation import gettext as _

from apps.core.formats import amount, figure, number, percent

from ..engine.kits import LineResult

FORMULAS = "w = E / (k/μ + E);  M = (k + n) · F / (k/μ + E);  D = φ · M · (1 + F / (k/μ + E))"


def basis(result: LineResult) -> str:
    forecast = result.forecast
    if forecast is None:
        return ""
    if forecast.basis == "subtree":
        return _("The recommended stock rests on the history of all the units that this warehouse backs.")
    if forecast.basis == "too_few":
        return _(
            "The recommended stock rests on this kit’s own rate of use: too few neighbouring kits and units log this "
            "part to learn from them without disclosing one unit’s figures."
        )
    return _(
        "The recommended stock rests %(own)s on this kit’s own history and %(others)s on its neighbours’ "
        "(kits compared: %(kits)s)."
    ) % {
        "own": percent(forecast.own_weight),
        "others": percent(1 - forecast.own_weight),
        "kits": number(forecast.pooled_kits),
    }


def symbols() -> str:
    return _(
        "The neighbours’ experience counts as k sets used over k/μ asset-hours; without it k = ½ and k/μ = 0. "
        "E is the kit’s own asset-hours, w their weight, and F those of the next period, times the load factor. "
        "M and D are the mean and variance of next period’s demand."
    )


def formulas(result: LineResult) -> list[str]:
    forecast, size = result.forecast, result.line.set_size
    if forecast is None:
        return []
    shape, own, ahead = figure(forecast.prior_shape, 4), number(result.asset_hours), number(forecast.next_exposure)
    total, mean = number(forecast.prior_exposure + result.asset_hours), figure(forecast.mean, 4)
    bursts, in_pieces = figure(forecast.dispersion), f"{number(forecast.sets)} · {size} = " if size > 1 else ""
    return [
        f"k = {shape};  k/μ = {number(forecast.prior_exposure)};  E = {own};  F = {ahead};  φ = {bursts}",
        f"w = E / (k/μ + E) = {own} / {total} = {figure(forecast.own_weight)}",
        f"M = (k + n) · F / (k/μ + E) = ({shape} + {amount(result.demand / size)}) · {ahead} / {total} = {mean}",
        f"D = φ · M · (1 + F / (k/μ + E)) = {bursts} · {mean} · (1 + {ahead} / {total}) = "
        f"{figure(forecast.variance, 4)}  →  {in_pieces}{number(result.recommended)}",
    ]
