"""Observed Kг month by month."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.charts.base import BAD, INK, QUIET, Chart, curve, plain, points, titled
from apps.analysis.views.page import log_url
from apps.core import formats
from apps.methods.readiness_bounds import Outages

from .grouping import Grouping, figures
from .observed import ObservedReadiness

TICKS = 4


class Month(NamedTuple):
    """Cut to the period. The figure's tally has only the hours and counts that observed Kг needs."""

    first: date
    last: date
    figure: ObservedReadiness


def by_month(sample: Grouping) -> list[Month]:
    firsts, totals, outages, quiet_hours = sample.board.digest.monthly
    if not firsts:
        return []
    targets, looked_at = [sample.analysis.target] * len(firsts), sample.board.judge.looked_at * len(firsts)
    found = figures(totals, Outages(*outages.T), quiet_hours @ sample.silent, targets, looked_at)
    lasts = [*(day - timedelta(days=1) for day in firsts[1:]), sample.analysis.period.last]
    return list(map(Month, firsts, lasts, found))


def chart(sample: Grouping) -> Chart | None:
    months, target = by_month(sample), sample.analysis.target
    found = [month.figure for month in months]
    level = np.array([figure.value for figure in found], float)
    if np.isnan(level).all():
        return None
    names = [f"{month.first:%m.%Y}" for month in months]
    filters = {"kind": "failure", "type": sample.board.type_id}
    log = log_url(sample.analysis, None, **filters, **{"from": None, "to": None})
    links = [log.replace("?", f"?from={month.first}&to={month.last}&", 1) for month in months]
    rows = [
        [
            name,
            f.text,
            f.interval,
            formats.number(f.tally.failures),
            "; ".join(filter(None, [f.standing.words, f.doubts])),
        ]
        for name, f in zip(names, found, strict=True)
    ]
    hover = [plain(f"{row[0]}: {row[1]}; {row[4]}").replace("; ", "<br>") for row in rows]
    x, doubtful = np.arange(len(months)), np.array([figure.uncertain for figure in found])
    common = {"hovertext": hover, "hoverinfo": "text", "customdata": links}
    goal = _("Target: %(target)s") % {"target": formats.amount(target)}
    traces = [
        curve("", x, level, QUIET, hoverinfo="skip", showlegend=False),
        curve(goal, [-0.5, len(months) - 0.5], [target] * 2, BAD, "dash", hoverinfo="skip"),
    ]
    traces[0]["line"]["width"] = 1
    marks = (_("Observed Kг"), ~doubtful, "circle"), (_("Rough: too few records"), doubtful, "circle-open")
    for name, chosen, symbol in marks:
        if (chosen & ~np.isnan(level)).any():
            traces.append(points(name, x, np.where(chosen, level, np.nan), INK, symbol, 8, **common))
    ticks = x[:: -(-len(months) // TICKS)].tolist()
    floor = max(1 - 1.5 * (1 - min(np.nanmin(level), target)), 0)
    at_most = any(figure.at_most for figure in found)
    note = _("In months with incomplete records, the true Kг may be lower.") if at_most else ""
    return Chart(
        _("Observed Kг by month"),
        note,
        traces,
        {
            "xaxis": {"tickvals": ticks, "ticktext": [names[i] for i in ticks], "zeroline": False, "showgrid": False},
            "yaxis": titled(_("Share of time ready"), range=[floor - 0.02 * (1 - floor), 1 + 0.02 * (1 - floor)]),
        },
        [_("Month"), _("Observed Kг"), _("Likely range"), _("Failures"), _("Note")],
        rows,
        links=links,
    )
