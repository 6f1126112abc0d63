"""The statistical simulation's inputs and answer, for the calculator and for stored types alike."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.sentences.lives import UNITS
from apps.analysis.views.page import Context
from apps.core import formats
from apps.core.forms.fields import FloatField, WholeField
from apps.equipment.models import Clock
from apps.methods import simulation, weibull
from apps.methods.simulation import Laws, Spread

from .. import simulation_charts as charts
from .base import Inputs
from .columns import MAX_UNIFORMS, Uniforms, UniformsField

PUMP_NUMBERS = Uniforms([0.60, 0.33, 0.55, 0.12, 0.29, 0.50, 0.05, 0.95, 0.07, 0.83])
_SHOWN = (formats.figure, formats.figure, formats.chance, formats.chance)
USUAL: dict[str, Any] = {"shape": 2, "size": 10, "seed": 1, "repeats": 2000}


class Simulation(Inputs):
    title = _("Statistical simulation")
    purpose = _("Shows how far figures drawn from a few failures can be from the truth.")
    example_note = _("This is the fire pump of Hulida, Movchan and Dziuba.")
    example = USUAL | {"scale": 100, "clock": Clock.ENGINE.value, "mission": 1.2, "repair": 4, "numbers": PUMP_NUMBERS}

    shape = FloatField(
        label=_("Shape"), help_text=_("Above 1 means wear; 1 means failures at random."), min_value=0.1, max_value=100
    )
    scale = FloatField(
        label=_("Scale"),
        help_text=_("The age by which about 63 in 100 have failed."),
        min_value=0.001,
        max_value=10**10,
    )
    clock = forms.ChoiceField(label=_("Life is measured in"), choices=Clock.choices)
    mission = FloatField(label=_("Mission length"), min_value=0.01, max_value=1_000_000)
    repair = FloatField(label=_("Time to restore Tв, h"), required=False, min_value=0.001, max_value=10**5)
    use = FloatField(
        label=_("Use a day"),
        required=False,
        min_value=0.0001,
        max_value=5000,
        help_text=_("In kilometres or engine hours, as the lives are. With it, Kг is worked out over calendar time."),
    )
    numbers = UniformsField(
        label=_("Random numbers from 0 to 1"),
        required=False,
        help_text=_("Their count is the sample size. Leave this empty to draw them from the seed."),
    )
    size = WholeField(label=_("Sample size N"), min_value=simulation.MIN_SIZE, max_value=MAX_UNIFORMS)
    seed = WholeField(
        label=_("Seed"), help_text=_("The same seed gives the same numbers."), min_value=0, max_value=10**9
    )
    repeats = WholeField(label=_("Repeats"), min_value=100, max_value=20_000)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("numbers"):
            given["size"] = len(given["numbers"])
        if given.get("size", 0) * given.get("repeats", 0) > simulation.MAX_LIVES:
            most = {"most": formats.number(simulation.MAX_LIVES // given["size"])}
            self.add_error("repeats", gettext("A sample of this size can be repeated at most %(most)s times.") % most)
        if given.get("clock") == Clock.ENGINE and (given.get("use") or 0) > 24:
            self.add_error("use", gettext("A day has only 24 hours."))
        return given

    def answer(self) -> Context:
        given = self.cleaned_data
        law, size, unit = weibull.Fit(given["shape"], given["scale"]), given["size"], str(UNITS[given["clock"]])
        try:
            sample = simulation.sample(law.shape, law.scale, given["numbers"] or simulation.draw(size, given["seed"]))
        except weibull.NoFit:
            raise ValidationError(gettext("The failure times are too close together to show a law.")) from None
        many = simulation.repeat(law.shape, law.scale, size, given["repeats"], given["seed"])
        repair, clock_note = self._repair()
        columns = [self._figures(laws, repair) for laws in (Laws.one(law), Laws.one(sample.fit), many)]
        labels = [
            gettext("Shape"),
            f"{gettext('Scale')}, {unit}",
            gettext("Chance of finishing the mission"),
            gettext("Readiness coefficient Kг"),
        ]
        rows = [
            {
                "label": label,
                "given": show(true[0]),
                "sample": show(one[0]),
                "median": show(Spread.of(each).median),
                "spread": _between(show(Spread.of(each).low), show(Spread.of(each).high)),
            }
            for label, show, true, one, each in zip(labels, _SHOWN, *columns, strict=False)
        ]
        said = gettext(
            "Simulated: a new one lasts a mission of %(mission)s %(unit)s with a chance of %(chance)s. "
            "An estimate from only %(size)s failures would fall within %(chances)s nine times in ten."
        ) % {
            "mission": formats.amount(given["mission"]),
            "unit": unit,
            "chance": rows[2]["given"],
            "size": formats.number(size),
            "chances": rows[2]["spread"],
        }
        return {
            "answer": said,
            "rows": rows,
            "clock_note": clock_note,
            "repair": repair,
            "unit_name": unit,
            "sample": sample,
            "table": _table(sample),
            "plot": charts.line(sample),
            "band": charts.band(law, sample.fit, many, unit),
        }

    def _figures(self, laws: Laws, repair: float | None) -> list[Any]:
        found = [laws.shape, laws.scale, laws.reliability(self.cleaned_data["mission"])]
        return [*found, laws.readiness(repair)] if repair else found

    def _repair(self) -> tuple[float | None, str]:
        """The time to restore on the lives' own clock, and what Kг then means."""
        hours, use, clock = (self.cleaned_data[name] for name in ("repair", "use", "clock"))
        if not hours:
            return None, gettext("For Kг, enter the time to restore.")
        if clock == Clock.CALENDAR or use:
            said = gettext("This Kг counts only the failures simulated here, over calendar time.")
            return hours if clock == Clock.CALENDAR else hours * use / 24, said
        if clock == Clock.ODOMETER:
            return None, gettext("For Kг, enter the use a day: kilometres cannot be added to hours.")
        return hours, gettext(
            "This Kг counts only working time, as if the engine never stopped. Enter the use a day "
            "to get Kг over calendar time."
        )


def _between(low: str, high: str) -> str:
    return low if low == high else f"{low} … {high}"


def _table(sample: simulation.Sample) -> str:
    """Its rows as HTML: a template's loop over a thousand of them would be most of the page's time."""
    columns = [formats.numbers(sample.uniforms.tolist(), 4)]
    for lives in (sample.lives.tolist(), sample.ordered.tolist()):
        plain = formats.numbers(lives, 2)
        columns.append([formats.figure(life) if life < 1 else text for life, text in zip(lives, plain, strict=True)])
    columns += [
        formats.numbers(x.tolist(), places) for x, places in ((sample.reliability, 3), (sample.x, 3), (sample.y, 2))
    ]
    row = '<tr><th scope="row">{}</th>' + '<td class="n">{}</td>' * len(columns) + "</tr>"
    return format_html_join("", row, zip(formats.numbers(range(1, sample.lives.size + 1)), *columns, strict=True))
