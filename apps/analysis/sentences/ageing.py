"""The trend of whole assets in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import clock, formats
from apps.methods import mean_cumulative, peers

from ..engine.lives import Trend
from .lives import NAMED_IN_SUMMARY, interval

LONG_GAP_YEARS = 1 / 12


def label(trend: Trend) -> str:
    named = {"rising": _("Failing more often"), "falling": _("Failing less often")}
    return named.get(trend.direction or "", _("No clear trend") if trend.test else _("Too few failures to tell"))


def summary(trends: list[Trend]) -> str:
    if not any(trend.test for trend in trends):
        return _("No type has five failures yet, which is the least that a trend needs.")
    rising = [str(trend.type) for trend in trends if trend.direction == "rising"]
    if not rising:
        return _("The log does not show any type failing more and more often.")
    names = "; ".join(rising[:NAMED_IN_SUMMARY])
    if len(rising) > NAMED_IN_SUMMARY:
        names = _("%(names)s; and %(count)s more") % {"names": names, "count": len(rising) - NAMED_IN_SUMMARY}
    return _("Failing more and more often: %(names)s.") % {"names": names}


def outliers(trends: list[Trend]) -> str:
    if not (count := sum(len(trend.outliers or ()) for trend in trends)):
        return ""
    return ngettext(
        "%(count)s asset fails far more than others of its type.",
        "%(count)s assets fail far more than others of their type.",
        count,
    ) % {"count": formats.number(count)}


def finding(trend: Trend) -> str:
    if trend.test is None:
        return _("With fewer than five failures it is too soon to say whether they are becoming more frequent.")
    if trend.direction is None:
        return _("The log does not show failures becoming more or less frequent.")
    if trend.direction == "falling":
        return _("Failures are becoming less frequent. It also looks so when fewer of them get logged.")
    return _("Failures are becoming more frequent. Ageing does this, and so do harder use and fuller logging.")


def axis(trend: Trend) -> str:
    if trend.by_age:
        return _("Years in service")
    return _("Years since %(day)s") % {"day": formats.day(clock.day_at(trend.watched_from))}


def law(trend: Trend) -> str:
    if trend.law is None:
        return _("No power law fits these failures.") if trend.test else ""
    low, high = trend.law.bounds
    figures = {"shape": formats.figure(trend.law.shape), "bounds": interval(trend.law.bounds)}
    said = _("The power law’s shape is %(shape)s (90%% bounds: %(bounds)s); 1 means a steady rate.") % figures
    if low is None or high is None or low <= 1 <= high:
        return said
    if trend.direction != ("rising" if low > 1 else "falling"):
        return f"{said} " + _("The trend test does not confirm it: it may be chance, or a difference between assets.")
    if not trend.by_age:
        return said
    times = formats.figure(2 ** (trend.law.shape - 1), 2)
    return f"{said} " + _("At twice the age, the failure rate is multiplied by about %(times)s.") % {"times": times}


def among_peers(trend: Trend, asset_id: int | None = None) -> str:
    if trend.outliers is None:
        return _("Comparing assets takes at least %(count)s of one type.") % {"count": peers.MIN_SYSTEMS}
    if asset_id is None:
        if trend.outliers:
            return _("These fail far more than the rest. Look for a repair that did not hold, or for harder use.")
        return _("No asset stands out from the others by its failures.")
    if own := next((each for each in trend.outliers if each.asset.pk == asset_id), None):
        figures = {"count": formats.number(own.failures), "usual": formats.figure(own.expected, 2)}
        return _("It fails far more than others of its type: %(count)s against the usual %(usual)s.") % figures
    return _("It does not stand out from others of its type.")


def caveats(trend: Trend) -> list[str]:
    said, histories = [], trend.histories
    if not trend.by_age:
        said.append(_("Real dates of entering service are missing, so time here is the calendar, not age."))
    if trend.age_unknown:
        said.append(_("Assets left out of the trend for unknown age: %(count)s.") % {"count": trend.age_unknown})
    if 1 < histories.systems < peers.MIN_SYSTEMS:
        said.append(_("With so few assets, a bend in the curve may only be a difference between them."))
    if trend.assumed:
        said.append(_("Some service dates are assumed from the records, which can hide a trend or make one."))
    if (first := histories.start.min()) > LONG_GAP_YEARS:
        said.append(
            _("The log misses the start of service, so failures are counted from the age of %(age)s years.")
            % {"age": formats.number(first, 1)}
        )
    if mean_cumulative.unwatched(histories) > LONG_GAP_YEARS:
        said.append(_("Where the curve breaks, nothing was observed, and no failures are added."))
    if (histories.load != 1).any():
        said.append(_("Time in a past emergency is weighted by its load, so the figures are for normal load."))
    return said
