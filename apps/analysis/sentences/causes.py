"""Why a line's forecast asks for more stock, or less, than the χ² test's steady stream of failures would."""

from math import sqrt

from django.utils.translation import gettext as _
from scipy import special

from apps.core import formats

from ..engine.kits import LineResult, Recommendation
from .forecast_working import own_jobs, rise

# A second cause is named only if it has this share of the first one's effect.
NOTABLE = 0.4


def of_gap(result: LineResult, more: bool, other_period: bool) -> str:
    """Says why the forecast and the test differ.

    The line must have a period, a verdict and a forecast. `other_period` means that the test covers other days.
    """
    assert result.forecast
    effects = _effects(result, result.forecast, other_period, more)
    ranked = sorted(((effect if more else -effect, words) for effect, words in effects), reverse=True)
    named = [words for effect, words in ranked[:2] if effect >= min(NOTABLE * ranked[0][0], ranked[0][0])]
    causes = _("%(first)s, and %(second)s") % {"first": named[0], "second": named[1]} if named[1:] else named[0]
    if more:
        return _("The forecast asks for more than the test does, because %(causes)s.") % {"causes": causes}
    return _("The forecast asks for less than the test does, because %(causes)s.") % {"causes": causes}


def _effects(result: LineResult, forecast: Recommendation, other_period: bool, more: bool) -> list[tuple[float, str]]:
    """The steps from the test's demand to the forecast's. Each adds about so many sets to the stock that is needed."""
    size, z = result.line.set_size, float(special.ndtri(result.probability))

    def stock(mean: float, variance: float | None = None) -> float:
        return mean + z * sqrt(mean if variance is None else variance)

    ahead = forecast.next_exposure / forecast.own_exposure / size if forecast.own_exposure else 0
    tested = (result.decision.rate if result.decision else 0) * result.line.period_hours
    failures, flat = (forecast.past_pieces - forecast.past_planned) * ahead, forecast.past_pieces * ahead
    own, level = own_jobs(forecast) * rise(forecast) * forecast.size, forecast.mean / (forecast.season or 1)
    lumps = forecast.occasions * (forecast.size_variance + forecast.size**2 * forecast.dispersion)
    pooled = forecast.basis == "pooled"
    # With no neighbours, half a job is added to the kit's own.
    doubt = stock(forecast.mean, forecast.variance) - stock(forecast.mean, lumps) + (0 if pooled else level - own)
    planned = _("planned maintenance uses this part too")
    found = [
        (stock(flat) - stock(failures) - min(result.set_aside, result.line.norm) / size, planned),
        (stock(own) - stock(flat), _drift(forecast, more)),
        (stock(forecast.mean) - stock(level), _season(more)),
        (stock(forecast.mean, lumps) - stock(forecast.mean), _lumps(forecast, more)),
        (doubt, _("the history is too thin to be sure of the rate")),
    ]
    if pooled:
        neighbours = _("neighbouring kits use more of this part") if more else _("neighbouring kits use less of it")
        found.append((stock(level) - stock(own), neighbours))
    if other_period:
        found.append((stock(failures) - stock(tested), _("the test covers only the period shown")))
    elif result.demand + result.planned > forecast.past_pieces:
        found.append((stock(failures) - stock(tested), _("today’s use enters the forecast only tomorrow")))
    else:
        found.append((stock(failures) - stock(tested), _("it allows for changes in the fleet and its load")))
    if not result.demand and not more:
        found.append((-stock(result.period_demand or 0), _("the test assumes half a failure where none was seen")))
    return found


def _drift(forecast: Recommendation, more: bool) -> str:
    if more and forecast.rising:
        return _("use is rising by about %(share)s a year") % {"share": formats.percent(forecast.growth)}
    return _("use has been higher lately") if more else _("use has been lower lately")


def _season(more: bool) -> str:
    return _("a busy season is ahead") if more else _("a quiet season is ahead")


def _lumps(forecast: Recommendation, more: bool) -> str:
    if not more:
        return _("use is more even than chance would make it")
    in_one_job = forecast.size + forecast.size_variance / forecast.size
    return _("one job can take several pieces") if in_one_job > forecast.dispersion else _("jobs come in bursts")
