from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.core import formats

from ..engine.comparison import Side
from ..sentences.comparison import Namer, rate_interval
from .base import Chart, Estimate, estimates


def failure_rates(sides: Sequence[Side], name: Namer) -> Chart:
    rows = [Estimate(name(side), side.rate.rate, side.rate.low, side.rate.high) for side in sides]
    trace, layout, height = estimates(_("Failure rate"), rows, _("Failures a year for one asset"), digits=2)
    return Chart(
        _("How often equipment fails"),
        _("Fewer is better. The true value probably lies along the line."),
        [trace],
        layout,
        [_("What is compared"), _("Failures a year for one asset"), _("95% interval")],
        [[name(side), formats.figure(side.rate.rate), rate_interval(side)] for side in sides],
        height,
    )
