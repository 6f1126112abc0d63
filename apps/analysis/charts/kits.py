import math

import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.clock import YEAR_HOURS

from ..engine.kits import LineResult
from ..sentences.instruction import chance
from ..sentences.kits import brief_verdict
from .base import GOOD, INK, QUIET, WASH, Chart, Estimate, curve, estimates, plain, points, titled, values


def band(results: list[LineResult], name_units: bool = False) -> Chart:
    """Each line's failure rate against the rates that its norm fits. It is evidence, so it has no status colours."""
    judged = [(each, each.decision) for each in results if each.decision]
    yearly = YEAR_HOURS * np.array([(d.rate, d.rate_low, d.rate_high, d.lower, d.upper) for _each, d in judged])
    labels = [f"{each.line.part} · {each.unit}" if name_units else each.line.part for each, _decision in judged]
    rows = [Estimate(label, *row[:3]) for label, row in zip(labels, yearly.tolist(), strict=True)]
    trace, layout, height = estimates(_("Actual rate and its likely range"), rows, _("Replacements a year"))
    for label, (each, decision) in zip(layout["annotations"], judged, strict=True):
        lasts = f"{_('Sufficiency').lower()} {chance(decision.sufficiency, each.probability)}"
        label.update(text=f"{label['text']}<br>{plain(f'{brief_verdict(each)}, {lasts}')}", align="left")
    trace["cliponaxis"] = False
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": _("Where the norm is not rejected"),
        "y": list(range(len(rows))),
        "base": values(yearly[:, 3]),
        "x": values(yearly[:, 4] - yearly[:, 3]),
        "width": 0.24,
        "marker": {"color": WASH},
        "hoverinfo": "skip",
    }
    return Chart(
        _("χ² test: failure rate against the norm"),
        "",
        [bars, trace],
        layout,
        [_("Part"), _("Replacements a year"), _("Likely range"), _("Where the norm is not rejected")],
        [
            [label, formats.figure(row[0]), *(" – ".join(map(formats.figure, ends)) for ends in (row[1:3], row[3:]))]
            for label, row in zip(labels, yearly.tolist(), strict=True)
        ],
        height + 24 * len(rows),
    )


def sufficiency(result: LineResult) -> Chart | None:
    """The forecast's chance that each stock lasts, or None if the history is too short for figures."""
    if (forecast := result.forecast) is None or not result.is_advised:
        return None
    size, norm, singly = result.line.set_size, result.line.sets, bool(result.line.resupply_hours)
    last = max(norm, forecast.sets, math.ceil(forecast.mean + 3 * math.sqrt(forecast.variance))) + 1
    sets = np.unique(np.append(np.linspace(0, last, 60).round(), [norm, forecast.sets]))
    chances = result.chances_with(sets * size)

    def marked(name: str, held: int, colour: str, symbol: str) -> dict:
        return points(name, [held * size], chances[sets == held], colour, symbol, 13, hoverinfo="x+name")

    return Chart(
        _("Share of demands met at once, by stock") if singly else _("Chance of lasting the period, by stock"),
        "",
        [
            curve(_("Sufficiency"), sets * size, chances, showlegend=False, mode="lines+markers", hoverinfo="x+y"),
            curve(_("Required"), [0, last * size], [result.probability] * 2, QUIET, "dash", hoverinfo="skip"),
            marked(_("Norm"), norm, INK, "square"),
            marked(_("Recommended"), forecast.sets, GOOD, "diamond"),
        ],
        {
            "xaxis": titled(_("Stock, pieces"), tickformat=",d"),
            "yaxis": titled(_("Sufficiency"), tickformat=".0%", range=[-0.03, 1.05]),
        },
        [_("Stock, pieces"), _("Sufficiency")],
        [
            [formats.number(x * size), chance(y, result.probability)]
            for x, y in zip(sets.tolist(), chances.tolist(), strict=True)
        ],
    )
