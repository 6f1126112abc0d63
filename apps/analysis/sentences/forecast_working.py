"""The way from a line's history to its instruction, step by step, for pages and papers alike."""

from math import ceil
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.core.formats import amount, chance, figure, number
from apps.methods.demand.forecast import TREND_YEARS, YEAR_HOURS

from ..engine.kits import Action, LineResult, Recommendation
from .instruction import duration


class Step(NamedTuple):
    words: str
    formulas: list[str]


def own_jobs(forecast: Recommendation) -> float:
    """The jobs to expect in the coming period by the kit's own history alone, before the rise and the season."""
    exposure = forecast.weighted_exposure
    return forecast.weighted_occasions / exposure * forecast.next_exposure if exposure else 0.0


def rise(forecast: Recommendation) -> float:
    """The trend's factor for the coming period."""
    return (1 + forecast.growth) ** min(forecast.period_hours / YEAR_HOURS / 2, TREND_YEARS)


def method() -> list[Step]:
    return [
        Step(
            _(
                "The jobs J to expect in the coming period, which has F asset-hours with the load factor. The kit’s "
                "own history counts as j jobs in E asset-hours, recent months weighing more. It has the weight w "
                "against the neighbours’ rate μ, which is first adjusted for the chance that this kit is a heavy user. "
                "With no neighbours, half a job is added instead. That gives J₀, which is multiplied by the rise g and "
                "the season c."
            ),
            ["J = J₀ · g · c"],
        ),
        Step(
            _(
                "The mean M and variance D of the period’s demand N, in sets. One job takes s sets, with variance v; "
                "φ allows for bursts, and u for the rate being uncertain."
            ),
            ["M = J · s;  D = J · (v + s² · (φ + J · u))"],
        ),
        Step(
            _(
                "The recommended stock x is the least that lasts the period with chance p, by a negative binomial law "
                "with that mean and variance. Where each piece is reordered as it is used, it is the least for which "
                "the share P(x) of demands that find the kit empty is within 1 − p."
            ),
            ["P(N ≤ x) ≥ p"],
        ),
        Step(
            _(
                "The same forecast gives the chances of the norm and of today’s stock. An order is the stock to reach, "
                "plus what will be used before delivery, less the stock that can be counted on."
            ),
            [],
        ),
    ]


def steps(result: LineResult) -> list[Step]:
    """There are no steps if the history is too short for figures."""
    if (forecast := result.forecast) is None or not result.is_advised:
        return []
    formulas = (_jobs(forecast), _moments(forecast), _stock(result, forecast), _chances(result))
    return [step._replace(formulas=each) for step, each in zip(method(), formulas, strict=True)]


def _jobs(forecast: Recommendation) -> list[str]:
    jobs, ahead = figure(forecast.occasions, 4), number(forecast.next_exposure)
    if forecast.basis == "subtree":
        return [f"{_('Jobs that the kits below pass on')}: J = {jobs}"]
    factors = rise(forecast), forecast.season or 1
    level = figure(forecast.occasions / factors[0] / factors[1], 4)
    seen, hours = figure(forecast.weighted_occasions, 4), number(forecast.weighted_exposure)
    if forecast.basis == "too_few":
        found = [f"J₀ = (j + ½) / E · F = ({seen} + ½) / {hours} · {ahead} = {level}"]
    else:
        theirs = figure(forecast.prior_shape / forecast.prior_exposure * forecast.next_exposure, 4)
        own = f"j / E · F = {seen} / {hours} · {ahead} = {figure(own_jobs(forecast), 4)};  "
        found = [f"{own if forecast.weighted_exposure else ''}μ · F = {theirs}"]
        found.append(f"w = {figure(forecast.own_weight, 2)}  →  J₀ = {level}")
    return [*found, f"J = J₀ · g · c = {level} · {' · '.join(map(figure, factors))} = {jobs}"]


def _moments(forecast: Recommendation) -> list[str]:
    jobs, size = figure(forecast.occasions, 4), figure(forecast.size)
    spread, bursts, doubt = (number(x, 3) for x in (forecast.size_variance, forecast.dispersion, forecast.rate_doubt))
    variance = forecast.occasions * (
        forecast.size_variance + forecast.size**2 * (forecast.dispersion + forecast.occasions * forecast.rate_doubt)
    )
    # The law is never narrower than Poisson's.
    floor = f"  →  D = M = {figure(forecast.variance, 4)}" if variance < 0.9999 * forecast.variance else ""
    return [
        f"M = J · s = {jobs} · {size} = {figure(forecast.mean, 4)}",
        f"D = J · (v + s² · (φ + J · u)) = {jobs} · ({spread} + {size}² · ({bursts} + {jobs} · {doubt})) = "
        f"{figure(variance, 4)}{floor}",
    ]


def _event(result: LineResult, sets: float) -> str:
    held = number(sets)
    return f"1 − P({held})" if result.line.resupply_hours else f"P(N ≤ {held})"


def _stock(result: LineResult, forecast: Recommendation) -> list[str]:
    sets, size = forecast.sets, result.line.set_size
    held = np.arange(max(sets - 1, 0), sets + 1)
    chances = zip(held.tolist(), result.chances_with(held * size).tolist(), strict=True)
    tried = [f"{_event(result, x)} = {chance(found)}" for x, found in chances]
    in_pieces = f"{number(sets)} · {size} = " if size > 1 else ""
    return [f"{';  '.join(tried)} ≥ {amount(result.probability)}  →  {in_pieces}{number(result.recommended)}"]


def _chances(result: LineResult) -> list[str]:
    line, told = result.line, result.instruction
    found = [f"{_('Norm')}: {_event(result, line.sets)} = {chance(result.sufficiency_of_norm)}"]
    if result.position is not None and result.position >= 0 and result.sufficiency_on_hand is not None:
        label = _("Today’s stock, for %(days)s") % {"days": duration(result.hours_left)}
        found.append(
            f"{label}: {_event(result, result.position // line.set_size)} = {chance(result.sufficiency_on_hand)}"
        )
    if line.sets:
        found.append(f"{_('Share of demands that find the kit empty')}: P(x) = {chance(result.stockout_share)}")
    if told.action == Action.ORDER and result.position is not None:
        target = line.norm if result.set_by_plan else result.recommended or 0
        used, stock = told.order - ceil(target - result.position), amount(result.position)
        stock = f"({stock})" if result.position < 0 else stock
        found.append(f"{_('To order')}: {amount(target)} + {number(used)} − {stock} = {number(told.order)}")
    return found
