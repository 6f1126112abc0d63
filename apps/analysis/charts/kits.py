import math

import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.clock import YEAR_HOURS
from apps.methods import kit_correction

from ..engine.kits import LineResult
from ..sentences import kits as sentences
from .base import GOOD, INK, QUIET, STATUS, WASH, Chart, Estimate, curve, estimates, points, titled, values


def band(results: list[LineResult], name_units: bool = False) -> Chart:
    """λ and its interval against the band of rates that the norm fits."""
    judged = [(each, each.decision) for each in results if each.decision]
    yearly = YEAR_HOURS * np.array([(d.rate, d.rate_low, d.rate_high, d.lower, d.upper) for _each, d in judged])
    labels = [f"{each.line.part} · {each.unit}" if name_units else each.line.part for each, _decision in judged]
    rows = [
        Estimate(label, rate, low, high, STATUS[sentences.status(each)])
        for label, (each, _decision), (rate, low, high) in zip(labels, judged, yearly[:, :3], strict=True)
    ]
    trace, layout, height = estimates(_("Rate λ, 80% interval"), rows, _("Replacements a year"))
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": _("Rates that the norm fits"),
        "y": list(range(len(rows))),
        "base": values(yearly[:, 3]),
        "x": values(yearly[:, 4] - yearly[:, 3]),
        "width": 0.36,
        "marker": {"color": WASH},
        "hoverinfo": "skip",
    }
    return Chart(
        _("Failure rate against the norm"),
        _("A point to the right of its band means increase; to the left, the norm can be decreased."),
        [bars, trace],
        layout,
        [_("Part"), _("Replacements a year"), _("80% interval"), _("Rates that the norm fits")],
        [
            [label, formats.figure(row[0]), *(" … ".join(map(formats.figure, ends)) for ends in (row[1:3], row[3:]))]
            for label, row in zip(labels, yearly.tolist(), strict=True)
        ],
        height,
    )


def sufficiency(result: LineResult) -> Chart:
    mean, size, norm = result.period_demand or 0, result.line.set_size, result.line.sets
    recommended = (result.recommended or 0) // size
    last = max(norm, recommended, math.ceil(mean + 3 * math.sqrt(mean))) + 1
    sets = np.unique(np.append(np.linspace(0, last, 60).round(), [norm, recommended]))
    chances = kit_correction.sufficiency(sets, mean)

    def marked(name: str, held: int, colour: str, symbol: str) -> dict:
        return points(
            name, [held * size], [kit_correction.sufficiency(held, mean)], colour, symbol, 13, hoverinfo="x+name"
        )

    return Chart(
        _("Chance of lasting the period, by stock"),
        _("At the measured rate. The recommended stock also allows for that rate being uncertain."),
        [
            curve(_("Sufficiency"), sets * size, chances, showlegend=False, mode="lines+markers", hoverinfo="x+y"),
            curve(_("Required"), [0, last * size], [result.probability] * 2, QUIET, "dash", hoverinfo="skip"),
            marked(_("Norm"), norm, STATUS[sentences.status(result)] or INK, "square"),
            marked(_("Recommended"), recommended, GOOD, "diamond"),
        ],
        {"xaxis": titled(_("Stock, pieces"), tickformat=",d"), "yaxis": {"tickformat": ".0%", "range": [-0.03, 1.05]}},
        [_("Stock, pieces"), _("Sufficiency")],
        [
            [formats.number(x * size), formats.percent(y, 1)]
            for x, y in zip(sets.tolist(), chances.tolist(), strict=True)
        ],
    )
