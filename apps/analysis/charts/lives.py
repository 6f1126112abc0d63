import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.arrays import Floats
from apps.methods import weibull

from ..engine.lives import Wear
from ..sentences.lives import measure
from .base import INK, QUIET, WASH, Chart, Json, curve, points, titled

MAX_POINTS = 300
# With more lives than this, the bounds are thinner than the curve and slow to find.
MAX_LIVES_FOR_BAND = 5000
_FAILED_TICKS = np.array([0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])


def _fits(wear: Wear) -> list[tuple[str, weibull.Fit, str, str]]:
    styled = [(_("Maximum likelihood"), wear.mle, INK, "solid"), (_("Regression"), wear.regression, "#15559a", "dash")]
    return [(name, fit, colour, dash) for name, fit, colour, dash in styled if fit]


def _age(wear: Wear) -> str:
    return _("Age, %(unit)s") % {"unit": measure(wear)}


def _ages(wear: Wear) -> Floats:
    """As far as the data go: beyond the longest life a curve is only the formula's word."""
    return np.linspace(0, wear.longest, 61)


def _ranked(wear: Wear) -> tuple[Floats, Floats]:
    ages, surviving = weibull.plotting_positions(wear.lives, wear.failed)
    kept = np.unique(np.linspace(0, ages.size - 1, MAX_POINTS).round().astype(int))
    return ages[kept], surviving[kept]


def probability_plot(wear: Wear) -> Chart:
    ages, surviving = _ranked(wear)
    heights = np.log(-np.log(surviving))
    ends = np.array([ages[0] / 1.3, ages[-1] * 1.3])
    rows = [[formats.figure(age), formats.percent(1 - r, 1)] for age, r in zip(ages.tolist(), surviving, strict=True)]
    hover = [": ".join(row) for row in rows]
    lines = [
        curve(name, ends, fit.shape * np.log(ends / fit.scale), colour, dash, hoverinfo="skip")
        for name, fit, colour, dash in _fits(wear)
    ]
    failed: Json = {
        "tickvals": np.log(-np.log1p(-_FAILED_TICKS)).tolist(),
        "ticktext": [f"{formats.amount(100 * tick)}%" for tick in _FAILED_TICKS.tolist()],
        "range": [heights[0] - 0.6, heights[-1] + 0.6],
        "zeroline": False,
    }
    decades = np.log10(ends[1] / ends[0])
    return Chart(
        _("Weibull probability plot"),
        _("If the points lie near a straight line, the Weibull law describes this component well."),
        [points(_("Failures"), ages, heights, QUIET, size=6, hovertext=hover, hoverinfo="text"), *lines],
        {
            "xaxis": titled(_age(wear), type="log", minorloglabels="complete", **({"dtick": 1} if decades > 2 else {})),
            "yaxis": titled(_("Failed by this age"), **failed),
        },
        [_age(wear), _("Failed by this age")],
        rows,
        350,
    )


def survival(wear: Wear) -> Chart:
    ages, fits = _ages(wear), _fits(wear)
    traces = [curve(name, ages, fit.reliability(ages), colour, dash) for name, fit, colour, dash in fits]
    if wear.bounds and wear.lives.size <= MAX_LIVES_FOR_BAND:
        knots = ages[[1, 3, 6, 10, 15, 20, 26, 33, 41, 50, 60]]
        low, high = wear.bounds.band(knots)
        outline = np.concatenate([[0], knots, knots[::-1]]), np.concatenate([[1], high, low[::-1]])
        traces.insert(0, curve(_("90% bounds"), *outline, WASH, fill="toself", fillcolor=WASH, hoverinfo="skip"))
    return Chart(
        _("Chance of working without failure, R(t)"),
        _("The share of components that reach each age."),
        traces,
        {"xaxis": titled(_age(wear)), "yaxis": {"tickformat": ".0%", "range": [0, 1.03]}},
        [_age(wear), *(fit[0] for fit in fits)],
        [[formats.figure(t), *(formats.percent(float(f[1].reliability(t)), 1) for f in fits)] for t in ages[6::6]],
        350,
    )


def hazard(wear: Wear) -> Chart:
    ages, fits = _ages(wear)[1:], _fits(wear)
    return Chart(
        _("Risk of failure at each age (hazard)"),
        _("A rising curve is wear; a falling one, early failures."),
        [curve(name, ages, 1000 * fit.hazard(ages), colour, dash) for name, fit, colour, dash in fits],
        {
            "xaxis": titled(_age(wear)),
            "yaxis": titled(_("Failures per 1,000 %(unit)s") % {"unit": measure(wear)}, rangemode="tozero"),
        },
        [_age(wear), *(fit[0] for fit in fits)],
        [[formats.figure(t), *(formats.figure(1000 * float(f[1].hazard(t))) for f in fits)] for t in ages[5::6]],
        350,
    )
