import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.charts.base import INK, QUIET, WASH, Chart, curve, points, titled
from apps.core import formats
from apps.methods.simulation import Laws, Sample, Spread
from apps.methods.weibull import Fit

SAMPLE = "#15559a"


def line(sample: Sample) -> Chart:
    ends = sample.x[[0, -1]]
    return Chart(
        _("One simulated sample and its line"),
        _("The steeper the line, the stronger the wear."),
        [
            points(_("Simulated lives"), sample.x, sample.y, QUIET, size=7),
            curve(_("Regression"), ends, sample.fit.shape * ends - sample.c, SAMPLE, "dash", hoverinfo="skip"),
        ],
        {
            "xaxis": titled(_("Age on a logarithmic scale, lg t")),
            "yaxis": titled(_("Share failed on Weibull’s scale, lg(−lg R)")),
        },
        ["lg t", "lg(−lg R)"],
        [*map(list, zip(formats.numbers(sample.x.tolist(), 3), formats.numbers(sample.y.tolist(), 3), strict=True))],
        350,
    )


def band(law: Fit, sample: Fit, many: Laws, unit: str) -> Chart:
    ages = np.linspace(0, law.age_at(0.03), 41)
    low, _median, high = np.array([(1, 1, 1), *(Spread.of(many.reliability(age)) for age in ages[1:])]).T
    axis, spread, assumed = _("Age, %(unit)s") % {"unit": unit}, _("Nine samples in ten"), _("Starting law")
    outline = np.append(ages, ages[::-1]), np.append(high, low[::-1])
    return Chart(
        _("Simulated chance of working without failure"),
        _("The wider the band, the less a sample of this size can tell."),
        [
            curve(spread, *outline, WASH, fill="toself", fillcolor=WASH, hoverinfo="skip"),
            curve(assumed, ages, law.reliability(ages), INK),
            curve(_("One sample"), ages, sample.reliability(ages), SAMPLE, "dash"),
        ],
        {"xaxis": titled(axis), "yaxis": {"tickformat": ".0%", "range": [0, 1.03]}},
        [axis, assumed, spread],
        [
            [formats.figure(age), formats.percent(float(law.reliability(age))), " … ".join(map(formats.percent, ends))]
            for age, *ends in np.column_stack([ages, low, high])[4::4].tolist()
        ],
        350,
    )
