"""The mean cumulative function, with the power law beside it."""

import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats

from ..engine.lives import Trend
from ..sentences import ageing as sentences
from .base import QUIET, WARN, Chart, curve, titled

TABLE_STEP = 8


def cumulative(trend: Trend, peers: Trend | None = None) -> Chart | None:
    """`peers` is the type of a single asset."""
    if not trend.histories.failures:
        return None
    age, mean, low, high, watched = trend.curve
    seen = np.where((watched > 0) | (age == age[0]), 1, np.nan)
    traces = [
        curve(_("By the log"), age, mean * seen),
        curve(_("Likely range"), age, low * seen, QUIET, "dot", legendgroup="bounds"),
        curve(_("Likely range"), age, high * seen, QUIET, "dot", legendgroup="bounds", showlegend=False),
    ]
    headings = [sentences.axis(trend), _("Failures per asset"), _("Likely range"), _("Assets observed")]
    bounds = [
        f"{formats.figure(a, 2)} – {formats.figure(b, 2)}" if a else formats.MISSING
        for a, b in zip(low, high, strict=True)
    ]
    table = [[formats.number(x, 2) for x in age], [formats.figure(x) for x in mean], bounds]
    table.append([formats.number(x) for x in watched])
    # Like the observed curve, the models gain nothing where nothing was watched.
    if trend.law:
        fitted = np.append(0, np.cumsum(np.diff(trend.law.expected(age)) * (watched[1:] > 0)))
        traces.append(curve(_("Trend"), age, fitted * seen, WARN, "dash"))
        headings.append(_("Trend"))
        table.append([formats.figure(x) for x in fitted])
    if peers and peers.everything.systems > 1:
        rate = peers.everything.failures / peers.everything.exposure.sum()
        usual = np.append(0, np.cumsum(rate * np.diff(age) * (watched[1:] > 0)))
        traces.append(curve(_("The type’s average"), age, usual * seen, QUIET, "longdash"))
        headings.append(_("The type’s average"))
        table.append([formats.figure(x) for x in usual])
    return Chart(
        title=_("Failures so far, per asset"),
        note=_("The steeper the line, the more often it fails."),
        traces=traces,
        layout={"xaxis": titled(headings[0]), "yaxis": titled(headings[1], rangemode="tozero")},
        headings=headings,
        rows=[list(row) for row in zip(*table, strict=True)][TABLE_STEP::TABLE_STEP],
    )
