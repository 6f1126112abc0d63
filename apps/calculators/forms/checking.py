"""The order in which to swap the blocks of a failed node."""

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.charts.base import INK, QUIET, Chart, plain, titled, values
from apps.analysis.views.page import Context
from apps.core import formats
from apps.core.forms.fields import FloatField, TextField
from apps.methods import inspection

from .rows import RowInputs


class CheckingCalculator(RowInputs):
    title = _("Checking order")
    purpose = _("Finds the quickest order in which to swap the blocks of a failed node.")
    example_note = _("This is Adamenko’s case of two blocks: the likelier one takes longer to swap.")
    example = {"p1": 0.4, "t1": 2.3, "p2": 0.2, "t2": 1}
    row_name = _("Block")
    needed = ("p", "t")

    @classmethod
    def columns(cls) -> dict[str, forms.Field]:
        return {
            "name": TextField(label=_("Name"), max_length=40),
            "p": FloatField(label=_("Chance of failing, P"), min_value=0.000001, max_value=0.999999),
            "t": FloatField(label=_("Time to swap t, h"), min_value=0.001, max_value=10_000),
        }

    def answer(self) -> Context:
        chances, times = ([row[name] for row in self.filled] for name in self.needed)
        found = inspection.best_order(chances, times)
        steps: list[Context] = [
            self.filled[block]
            | {"priority": found.priority[block], "only": found.only[block], "involved": found.involved[block]}
            for block in found.order
        ]
        said = gettext("Swap in this order until it works: %(order)s. On average that takes %(hours)s h.")
        return {
            "answer": said
            % {"order": " → ".join(step["name"] for step in steps), "hours": formats.figure(found.expected_time)},
            "steps": steps,
            "found": found,
            "ratios": _ratios(*steps) if len(steps) == 2 else None,
            "reversed_time": inspection.expected_time(chances, times, found.order[::-1]),
            "chart": _chart(steps),
        }


def _ratios(first: Context, second: Context) -> Context:
    """The paper states its rule for two blocks: the ratio of their odds against that of their times."""
    times = first["t"] / second["t"]
    return {"odds": first["priority"] / second["priority"] * times, "times": times}


def _chart(steps: list[Context]) -> Chart:
    axis, rows = gettext("Chance that this block failed"), list(range(len(steps)))
    bars = {"type": "bar", "orientation": "h", "y": rows, "x": values([step["involved"] for step in steps])}
    above = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 8, "showarrow": False}
    labels = [f"{at}. {step['name']} · {formats.amount(step['t'])} {gettext('h')}" for at, step in enumerate(steps, 1)]
    return Chart(
        gettext("Checking order"),
        gettext("A quick swap can come before a likelier cause."),
        [bars | {"width": 0.3, "marker": {"color": [INK] + [QUIET] * (len(steps) - 1)}, "hoverinfo": "x"}],
        {
            "xaxis": titled(axis, tickformat=".0%"),
            "yaxis": {"visible": False, "range": [len(steps) - 0.6, -0.75]},
            "annotations": [above | {"y": at, "text": plain(label)} for at, label in enumerate(labels)],
        },
        [gettext("Block"), axis],
        [[label, formats.percent(step["involved"], 1)] for label, step in zip(labels, steps, strict=True)],
        80 + 48 * len(steps),
    )
