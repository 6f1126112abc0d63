"""Kг against the stock of one part."""

import math
from bisect import bisect_left

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.charts.base import BAD, GOOD, QUIET, Chart, curve, level_label, points, titled
from apps.analysis.views.page import Context
from apps.core import coefficients, formats
from apps.core.arrays import Floats
from apps.core.forms.fields import FloatField, WholeField
from apps.methods import readiness, stockout

from .base import Inputs
from .kit import MAX_DEMAND, check_demand, load_factor_field


class ReadinessCalculator(Inputs):
    title = _("Readiness against stock")
    purpose = _("Shows the readiness that a stock of spares gives, and the stock that reaches the target.")
    example_note = _(
        "This continues the kit example: 6 failures a year against 3 spares. The repair and delivery times are assumed."
    )
    example = {"t0": 1460, "repair": 4, "delivery": 72, "stock": 3, "assets": 1, "share": 1, "days": 365}
    example |= {"k": 1, "target": 0.99}

    t0 = FloatField(label=_("One asset’s time between failures T0, h"), min_value=0.1, max_value=10**8)
    repair = FloatField(label=_("Repair time without waiting Tр, h"), min_value=0.01, max_value=10**5)
    delivery = FloatField(label=_("Delivery of a missing part Tд, h"), min_value=0, max_value=10**5)
    stock = WholeField(label=_("Spares in the kit, x"), min_value=0, max_value=MAX_DEMAND)
    assets = WholeField(label=_("Assets that the kit serves"), min_value=1, max_value=100_000)
    share = FloatField(label=_("Share of failures that need the part, w"), min_value=0.001, max_value=1)
    days = WholeField(label=_("Replenishment period, days"), min_value=1, max_value=3650)
    resupply = FloatField(
        label=_("Resupply time L, h"),
        required=False,
        min_value=0.1,
        max_value=10**5,
        help_text=_("Only if each piece is reordered as it is used. It replaces the period."),
    )
    k = load_factor_field()
    target = FloatField(label=_("Required Kг"), min_value=0.01, max_value=0.9999)

    def answer(self) -> Context:
        given = self.cleaned_data
        t0, window = given["t0"] / given["k"], given["resupply"] or 24 * given["days"]
        demand = given["assets"] * given["share"] * window / t0
        check_demand(demand)
        # Far enough for P(x) to vanish.
        stocks = range(math.ceil(demand + 10 * math.sqrt(demand)) + 20)
        empty_share = stockout.one_for_one if given["resupply"] else stockout.periodic

        def at(empty: float) -> float:
            return readiness.modelled(t0, given["repair"], readiness.waiting(given["share"], given["delivery"], empty))

        def with_stock(stock: int) -> float:
            return at(float(empty_share(stock, demand)))

        enough = bisect_left(stocks, given["target"], key=with_stock)
        value, unlimited = with_stock(given["stock"]), at(0)
        said = gettext("With a stock of %(stock)s, Kг is %(value)s: %(meaning)s.")
        if enough in stocks:
            said += " " + gettext("The least stock that gives %(target)s is %(enough)s.")
        else:
            said += " " + gettext("No stock gives %(target)s: repair time alone holds Kг at %(unlimited)s.")
        figures = {
            "stock": formats.number(given["stock"]),
            "value": formats.chance(value),
            "meaning": coefficients.meaning(value),
            "enough": formats.number(enough),
            "target": formats.number(given["target"], 4).rstrip("0"),
            "unlimited": formats.chance(unlimited),
        }
        last = max(4, given["stock"] + 1, math.ceil(demand + 3 * math.sqrt(demand)))
        shown = np.unique(np.append(np.linspace(0, last, 30).round(), given["stock"]))
        return {
            "answer": said % figures,
            "t0": t0,
            "window": window,
            "demand": demand,
            "empty": float(empty_share(given["stock"], demand)),
            "value": value,
            "no_spares": at(1),
            "unlimited": unlimited,
            "chart": self._chart(shown, [with_stock(int(x)) for x in shown], value, unlimited),
        }

    def _chart(self, stocks: Floats, line: list[float], value: float, unlimited: float) -> Chart:
        target, axis = self.cleaned_data["target"], gettext("Stock, pieces")
        ceiling, required = gettext("With unlimited spares"), gettext("Required Kг")
        return Chart(
            gettext("Modelled Kг against stock"),
            gettext("Spares shorten only the wait for parts, not the repair."),
            [
                curve("Kг", stocks, line, mode="lines+markers"),
                curve(ceiling, stocks[[0, -1]], [unlimited] * 2, QUIET, "dot"),
                curve(required, stocks[[0, -1]], [target] * 2, QUIET, "dash"),
                points(
                    gettext("Norm"),
                    [self.cleaned_data["stock"]],
                    [value],
                    GOOD if value >= target else BAD,
                    "square",
                    13,
                    mode="markers+text",
                    text=[gettext("Norm")],
                    textposition="bottom right",
                ),
            ],
            {
                "xaxis": titled(axis, tickformat=",d"),
                "yaxis": titled("Kг", hoverformat=".4f"),
                "annotations": [
                    level_label(ceiling, unlimited, QUIET),
                    level_label(required, target, QUIET, "right", above=False),
                ],
                "showlegend": False,
            },
            [axis, "Kг"],
            [[formats.number(x), formats.chance(y)] for x, y in zip(stocks.tolist(), line, strict=True)],
            380,
        )
