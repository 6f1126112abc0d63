import math

import numpy as np
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.arrays import Flags, take

from ..engine.readiness import Group, Model
from .base import BAD, GOOD, INK, QUIET, Chart, Estimate, curve, estimates, titled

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

    series = [(_("x of every part"), varied(own), INK, "solid")]
    if part_names and len(part_names) > 1:
        weight = waits.term_hours(waits.chances(1))
        ranked = sorted(part_names, key=lambda part: -weight[own & (waits.term_part == part)].sum())
        for part, style in zip(ranked[:CHARTED_PARTS], _PART_STYLES, strict=False):
            series.append((part_names[part], varied(own & (waits.term_part == part)), *style))
    levels = [
        (_("Kг(∞): spares never run out"), group.unlimited_spares, QUIET, "dot"),
        (_("Today’s norms"), group.modelled, GOOD if group.modelled >= target else BAD, "solid"),
        (_("Kг(0): no spares"), group.no_spares, QUIET, "dash"),
    ]
    if group.without_arrivals:
        note = _("The log does not tell repair from waiting, so spares may give more than this shows.")
    else:
        note = _("More spares cannot lift it above Kг(∞): the rest is repair time.")
    if (waits.stops[waits.term_route[own], 1:] >= 0).any():
        note += " " + _("Warehouses stay at their norms.")
    if len(series) > 1:
        note += " " + _("A part’s own curve keeps the other parts at their norms.")
    return Chart(
        _("Modelled Kг against stock"),
        note,
        [curve(name, stocks, line, colour, dash, mode="lines+markers") for name, line, colour, dash in series]
        + [curve(name, stocks[[0, -1]], [level] * 2, colour, dash) for name, level, colour, dash in levels if level],
        {"xaxis": titled(_("x, sets in each kit"), tickformat=",d"), "yaxis": {"hoverformat": ".4f"}},
        [_("x, sets in each kit"), *(name for name, *_rest in series)],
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
    trace, layout, height = estimates("T0", rows, _("Hours"))
    return Chart(
        _("Mean time between failures, T0"),
        _("With its 80% interval; the types that fail most often come first."),
        [trace],
        layout,
        [_("Equipment type"), _("T0, h"), _("80% interval")],
        [[r.label, formats.figure(r.value), f"{formats.figure(r.low)} … {formats.figure(r.high)}"] for r in rows],
        height,
    )
