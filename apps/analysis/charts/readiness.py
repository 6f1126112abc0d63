import math

import numpy as np
from django.utils.translation import gettext as _

from apps.core import coefficients, formats
from apps.core.arrays import Flags, take
from apps.core.coefficients import Bound

from ..engine.readiness import Group, Model
from .base import BAD, GOOD, INK, QUIET, Chart, Estimate, curve, estimates, level_label, titled

CHARTED_PARTS = 3
CHARTED_TYPES = 12
_PART_STYLES = (("#15559a", "dash"), ("#6b4fa0", "dashdot"), ("#0b7285", "longdash"))


def against_stock(model: Model, group: Group, target: float, part_names: dict[int, str] | None = None) -> Chart | None:
    """Kг(x) between Kг(0) and Kг(∞). With `part_names`, also for the parts that matter most, one at a time."""
    waits = model.waits
    own = np.isin(waits.term_case, waits.case_of[group.included])
    if group.modelled is None or not own.any():
        return None
    stores, rows = model.stores, waits.stops[waits.term_route[own], 0]
    demand = stores.forecast.moments(stores.period_hours)[0] / stores.set_size
    busiest = float(take(demand, rows, 0.0).max())
    stocks = np.unique(np.linspace(0, max(4, math.ceil(busiest + 2 * math.sqrt(busiest))), 16).round())
    empty, at_norms = waits.kit_chances(stocks, waits.term_route[own]), take(stores.empty, waits.stops[:, 0], 1.0)

    def varied(terms: Flags) -> list[float | None]:
        routes = np.isin(np.arange(at_norms.size), waits.term_route[terms])
        in_kits = (np.where(routes, each, at_norms) for each in empty)
        return [group.mean(model.readiness(waits.chances(stores.empty, stores.starved, each))) for each in in_kits]

    series = [(_("Every part"), varied(own), INK, "solid")]
    if part_names and len(part_names) > 1:
        weight = waits.term_hours(waits.chances(1))
        ranked = sorted(part_names, key=lambda part: -weight[own & (waits.term_part == part)].sum())
        for part, style in zip(ranked[:CHARTED_PARTS], _PART_STYLES, strict=False):
            series.append((part_names[part], varied(own & (waits.term_part == part)), *style))
    # Each label has a corner of its own, because the levels may coincide.
    levels = [
        (_("With unlimited spares"), group.unlimited_spares, QUIET, "dot", "left", True),
        (_("Today’s norms"), group.modelled, GOOD if group.modelled >= target else BAD, "solid", "right", False),
        (_("With no spares"), group.no_spares, QUIET, "dash", "left", False),
    ]
    traces = [curve(name, stocks, line, colour, dash, mode="lines+markers") for name, line, colour, dash in series]
    labels = []
    for name, level, colour, dash, side, above in levels:
        if level:
            traces.append(curve(name, stocks[[0, -1]], [level] * 2, colour, dash, showlegend=False))
            bound = Bound.AT_LEAST if above and group.holding_wait else None
            said = coefficients.say(level, target, bound=bound, failures=group.tally.failures)
            labels.append(level_label(f"{name}: {said}", level, colour, side, above))
    if group.without_arrivals:
        note = _("The log does not tell repair from waiting, so spares may give more than this shows.")
    else:
        note = _("Spares shorten only the wait for parts, not the repair.")
    if (waits.stops[waits.term_route[own], 1:] >= 0).any():
        note += " " + _("Warehouses stay at their norms.")
    if len(series) > 1:
        note += " " + _("A part’s curve changes only that part’s stock.")
    axis = _("Stock in each kit, sets")
    return Chart(
        _("Modelled Kг against stock"),
        note,
        traces,
        {
            "xaxis": titled(axis, tickformat=",d"),
            "yaxis": titled("Kг", hoverformat=".4f"),
            "annotations": labels,
            "showlegend": len(series) > 1,
        },
        [axis, *(name for name, *_rest in series)],
        [[formats.number(x), *(formats.chance(line[1][i]) for line in series)] for i, x in enumerate(stocks.tolist())],
        380,
    )


def times_between_failures(groups: list[Group]) -> Chart | None:
    rows = [
        Estimate(str(group.type), rate.mean_life, rate.mean_life_low, rate.mean_life_high)
        for group in groups
        if (rate := group.rate) and rate.mean_life and rate.mean_life_high
    ]
    if not rows:
        return None
    rows = sorted(rows, key=lambda row: row.value)[:CHARTED_TYPES]
    trace, layout, height = estimates(_("Hours between failures"), rows, _("Hours"), digits=2)
    return Chart(
        _("Mean time between failures"),
        _("Longer is better. The true value probably lies along the line."),
        [trace],
        layout,
        [_("Equipment type"), _("Hours between failures"), _("80% interval")],
        [[r.label, formats.figure(r.value), f"{formats.figure(r.low)} … {formats.figure(r.high)}"] for r in rows],
        height,
    )
