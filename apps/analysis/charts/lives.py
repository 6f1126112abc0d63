from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.arrays import Floats
from apps.methods import weibull

from ..engine.lives import Law, Wear, WornComponent
from ..sentences.lives import age, is_in_days, measure
from .base import BAD, INK, QUIET, WASH, Chart, Json, curve, plain, points, titled

MAX_POINTS = 300
# With more lives than this, the bounds are thinner than the curve and slow to find.
MAX_LIVES_FOR_BAND = 5000
_HOVER = "%{x:,.3r}: %{y:.0%}<extra></extra>"
_FAILED_TICKS = np.array([0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])


def _fits(wear: Wear) -> list[tuple[str, weibull.Fit, str, str]]:
    styled = [(_("Maximum likelihood"), wear.mle, INK, "solid"), (_("Regression"), wear.regression, "#15559a", "dash")]
    return [(name, fit, colour, dash) for name, fit, colour, dash in styled if fit]


def _age(wear: Wear) -> str:
    return _("Age, %(unit)s") % {"unit": measure(wear)}


def _ages(wear: Wear) -> Floats:
    """Returns the ages to plot. They stop at the longest life, beyond which a curve would rest on the formula alone."""
    return np.linspace(0, wear.longest, 61)


def _ranked(wear: Wear) -> tuple[Floats, Floats]:
    ages, surviving = weibull.plotting_positions(wear.lives, wear.failed)
    kept = np.unique(np.linspace(0, ages.size - 1, MAX_POINTS).round().astype(int))
    return ages[kept], surviving[kept]


def probability_plot(wear: Wear) -> Chart:
    ages, surviving = _ranked(wear)
    heights = np.log(-np.log(surviving))
    ends = np.array([ages[0] / 1.3, ages[-1] * 1.3])
    rows = [[formats.figure(life), formats.percent(1 - r, 1)] for life, r in zip(ages.tolist(), surviving, strict=True)]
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


def survival(wear: Wear) -> Chart | None:
    return still_working(wear.law) if wear.law else None


def still_working(law: Law, worn: Sequence[WornComponent] = ()) -> Chart:
    """The share that works up to each age, with the usual life and these assets marked on the curve."""
    fit, per = law.fit, 24 if is_in_days(law) else 1
    ages = np.linspace(0, max([law.longest, *(each.age for each in worn)]), 61)
    axis = _("Age, days") if is_in_days(law) else _("Age, %(unit)s") % {"unit": measure(law)}
    share = _("Still working")
    traces = [curve(share, ages / per, fit.reliability(ages), showlegend=False, hovertemplate=_HOVER)]
    if law.lives <= MAX_LIVES_FOR_BAND:
        # The rim's laws give the band several times sooner than `Bounds.band`, and the eye cannot tell them apart.
        shapes, scales = np.array([(each.shape, each.scale) for each in law.bounds.edge]).T
        with np.errstate(over="ignore"):
            rim = np.exp(-((ages[::2, None] / scales) ** shapes))
        outline = np.append(ages[::2], ages[::-2]) / per, np.append(rim.max(axis=1), rim.min(axis=1)[::-1])
        traces.insert(0, curve(_("Likely range"), *outline, WASH, fill="toself", fillcolor=WASH, hoverinfo="skip"))
    labels = []
    if law.usual_life <= ages[-1] and not law.few_failures:
        middle = law.usual_life / per
        traces.append(curve("", [0, middle, middle], [0.5, 0.5, 0], QUIET, "dot", showlegend=False, hoverinfo="skip"))
        # Three short lines fit beside the curve on a phone.
        said = plain(_("Half fail within")).replace(" ", "<br>", 1) + "<br>" + plain(age(law, law.usual_life))
        side = "left" if law.usual_life < ages[-1] / 2 else "right"
        anchors: Json = {"xanchor": side, "yanchor": "bottom" if side == "left" else "top", "align": side}
        anchors["xshift"] = 12 if side == "left" else -8
        labels.append({"x": middle, "y": 0.5, "text": said, "showarrow": False, **anchors})
    if worn:
        at = np.array([each.age for each in worn])
        names = [plain(each.number, 20) for each in worn]
        heights = fit.reliability(at)
        traces.append(points(_("To inspect"), at / per, heights, BAD, hovertext=names, hoverinfo="text"))
        # The oldest has the lowest label, so that the lines do not cross.
        for step, index in enumerate(np.argsort(-at).tolist(), 1):
            leader = {"ax": 0, "ay": -22 * step, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": BAD, "bgcolor": "white"}
            labels.append({"x": float(at[index] / per), "y": float(heights[index]), "text": names[index], **leader})
    note = _("The Weibull curve is drawn from past failures of this component.")
    return Chart(
        _("Share of components still working, by age"),
        f"{note} " + _("This rests on the records of the whole region.") if law.of_region else note,
        traces,
        {
            "xaxis": titled(axis, rangemode="tozero"),
            "yaxis": titled(share, tickformat=".0%", range=[-0.03, 1.03]),
            "annotations": labels,
            "showlegend": True,
        },
        [axis, share],
        [
            [formats.figure(t / per), formats.percent(r)]
            for t, r in zip(ages[6::6].tolist(), fit.reliability(ages[6::6]).tolist(), strict=True)
        ],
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
