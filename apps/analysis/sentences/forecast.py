"""What the forecast rests on."""

from datetime import date, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import clock
from apps.core.formats import amount, day, figure, number, percent
from apps.methods.demand_law import LUMPY

from ..engine import Analysis
from ..engine.kits import LineResult, RankedLines, Recommendation
from .instruction import duration

# A history counts as a year, or a period, when it lacks only a few days of it.
NEARLY = 0.97
# Smaller departures from a steady stream are not worth a sentence.
BURSTS, SEASON = 1.5, 0.05


def days(analysis: Analysis) -> tuple[date, date]:
    """The first and the last day that the forecast learns from."""
    history = analysis.history
    logged_from = min((start or history.first for start in analysis.scope.log_starts), default=history.first)
    last = min(history.last, clock.today() - timedelta(days=1))
    return min(max(history.first, logged_from), last), last


def covers_other_days(analysis: Analysis) -> bool:
    """Whether the forecast learns from other days than the period shown, which the test covers."""
    return (analysis.history.first, analysis.history.last) != (analysis.period.first, analysis.period.last)


def history(analysis: Analysis) -> str:
    first, last = map(day, days(analysis))
    said = _("The forecast learns from the log of %(first)s – %(last)s, recent months weighing more.")
    if covers_other_days(analysis):
        said += " " + _("The χ² test covers the period shown.")
    return said % {"first": first, "last": last}


def is_short(result: LineResult) -> bool:
    forecast = result.forecast
    return forecast is not None and forecast.known_hours < NEARLY * max(clock.YEAR_HOURS, forecast.period_hours)


def warnings(results: list[LineResult] | RankedLines) -> list[str]:
    if isinstance(results, RankedLines):
        enough = NEARLY * results.column("period_hours").clip(clock.YEAR_HOURS)
        short = int((results.column("foreseen") & (results.column("known_hours") < enough)).sum())
    else:
        short = sum(map(is_short, results))
    if not short:
        return []
    if len(results) == 1 and (forecast := results[0].forecast):
        said = _("The history covers only %(days)s, less than a year or than the period, so the forecast is rough.")
        return [said % {"days": duration(forecast.known_hours)}]
    said = ngettext(
        "For %(count)s line the history is shorter than a year or than its period, so the forecast is rough.",
        "For %(count)s lines the history is shorter than a year or than their period, so the forecast is rough.",
        short,
    )
    return [said % {"count": number(short)}]


def basis(result: LineResult) -> str:
    if (forecast := result.forecast) is None:
        return ""
    said = [_use(forecast), _neighbours(forecast), *_pattern(forecast, result.line.set_size)]
    return " ".join(said if result.is_advised else said[:1])


def _use(forecast: Recommendation) -> str:
    if not (jobs := round(forecast.past_occasions)):
        return _("No job took this part here in that time.")
    said = ngettext(
        "%(jobs)s job took this part (pieces: %(pieces)s).", "%(jobs)s jobs took this part (pieces: %(pieces)s).", jobs
    )
    if forecast.past_planned:
        said += " " + _("Of those, %(planned)s went to planned maintenance.")
    return said % {
        "jobs": number(jobs),
        "pieces": amount(forecast.past_pieces),
        "planned": amount(forecast.past_planned),
    }


def _neighbours(forecast: Recommendation) -> str:
    if forecast.basis == "subtree":
        return _(
            "That is the use of all the units that this warehouse backs. It needs only what their kits would not "
            "cover if they held what they are advised to."
        )
    if forecast.basis == "too_few":
        return _(
            "The forecast rests on this kit’s own rate of use: too few neighbouring kits and units log this "
            "part to learn from them without disclosing one unit’s figures."
        )
    said = _(
        "The forecast rests %(own)s on this kit’s own history and %(others)s on its neighbours’ "
        "(kits compared: %(kits)s)."
    )
    if forecast.heavy_user:
        said += " " + _("This kit uses far more than they do, so it is judged as a heavy user, not as one of them.")
    own = forecast.own_weight
    return said % {"own": percent(own), "others": percent(1 - own), "kits": number(forecast.pooled_kits)}


def _pattern(forecast: Recommendation, set_size: int) -> list[str]:
    said = []
    if forecast.rising:
        said.append(_("Use is rising by about %(share)s a year.") % {"share": percent(forecast.growth)})
    if forecast.surged:
        said.append(_("This kit’s use has jumped, so only its last year counts."))
    if forecast.season is not None and abs(forecast.season - 1) > SEASON:
        season = _("Use is seasonal: the coming period should take %(times)s times an average one’s.")
        said.append(season % {"times": figure(forecast.season, 2)})
    if forecast.size > LUMPY:
        said.append(_("One job takes %(pieces)s on average.") % {"pieces": figure(forecast.size * set_size, 2)})
    if forecast.dispersion > BURSTS:
        said.append(_("Jobs come in bursts."))
    return said
