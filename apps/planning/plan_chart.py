"""What each sum of money would gain."""

from django.utils.translation import gettext as _

from apps.analysis.charts.base import BAD, GOOD, INK, QUIET, WARN, Chart, curve, points, titled
from apps.core import formats

from .answer import PlanAnswer
from .outlook import Spot
from .sentences.plan import days, shows_readiness


def against_cost(plan: PlanAnswer) -> Chart | None:
    """The gain is in days of waiting, or in modelled Kг if the plan aims at a Kг that the log can show."""
    if len(plan.curve) < 2:
        return None
    modelled = plan.goal.target is not None and shows_readiness(plan)

    def height(spot: Spot) -> float | None:
        return spot.modelled if modelled else spot.waiting_hours / 24

    marks = [(_("Today’s stock"), plan.today, BAD, "square")]
    if not plan.obstacle and plan.before_buying != plan.today:
        marks.append((_("With orders and transfers"), plan.before_buying, WARN, "triangle-up"))
    if plan.outcome.cost:
        marks.append((_("This plan"), plan.outcome, GOOD, "diamond"))
    if plan.every_line.cost and plan.every_line != plan.outcome:
        marks.append((_("Filling every line"), plan.every_line, QUIET, "circle"))
    costs = [spot.cost for spot in plan.curve]
    traces = [curve(_("The best use of each sum"), costs, list(map(height, plan.curve)), INK)]
    if modelled:
        span, target = [0, max(costs[-1], *(mark[1].cost for mark in marks))], plan.goal.target or 0
        traces.append(curve(_("If spares never ran out"), span, [plan.unlimited_spares] * 2, QUIET, "dot"))
        # A target that is already met would only flatten the curve.
        if target > (plan.today.modelled or 0):
            traces.append(curve(_("Target"), span, [target] * 2, QUIET, "dash"))
    for name, spot, colour, symbol in marks:
        traces.append(points(name, [spot.cost], [height(spot)], colour, symbol, 12, cliponaxis=False))
    spent, waiting = _("Spent on purchases, UAH"), _("Waiting for parts, days a year")
    labelled = [(f"{formats.number(spot.cost)} · {name}", spot) for name, spot, *_look in marks]
    labelled += [(formats.number(spot.cost), spot) for spot in plan.curve]
    return Chart(
        _("Modelled Kг against cost") if modelled else _("Waiting for parts against cost"),
        "",
        traces,
        {
            "xaxis": titled(spent, rangemode="tozero", tickformat=",.0f", nticks=5),
            "yaxis": titled(_("Modelled Kг"), hoverformat=".3f") if modelled else titled(waiting, rangemode="tozero"),
        },
        [spent, *[_("Modelled Kг")] * modelled, waiting],
        [
            [label, *[formats.chance(spot.modelled)] * modelled, days(spot.waiting_hours / 24)]
            for label, spot in labelled
        ],
        400,
    )
