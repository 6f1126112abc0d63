"""Kit correction from a count and a time."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from apps.analysis.charts import kits as charts
from apps.analysis.engine.kits import Line, LineResult, Recommendation
from apps.analysis.sentences import kits as sentences
from apps.analysis.views.kits import formulas
from apps.analysis.views.page import Context
from apps.core.forms.fields import FloatField, WholeField
from apps.methods import forecast, kit_correction, stockout
from apps.units.models import Unit

from .base import Inputs

MAX_DEMAND = 1_000_000


def load_factor_field() -> FloatField:
    return FloatField(
        label=_("Load factor"), help_text=_("1 normally; 1.4 in an emergency."), min_value=1, max_value=100
    )


def check_demand(demand: float) -> None:
    if demand > MAX_DEMAND:
        raise ValidationError(
            _("These numbers mean over a million replacements a period. Check the times: they are in hours.")
        )


class KitCalculator(Inputs):
    title = _("Kit correction")
    purpose = _("Does a spare part’s norm fit how often it is used, and how many should be held?")
    example_note = _("This is Feshchenko and Zakora’s example: 18 failures in three years against a norm of 3.")
    example = {"used": 18, "hours": 26280, "norm": 3, "days": 365, "p": 0.95, "k": 1}

    used = WholeField(label=_("Pieces used by failures, n"), min_value=0, max_value=MAX_DEMAND)
    hours = FloatField(label=_("Time observed t, h"), help_text=_("A year is 8,760 h."), min_value=1, max_value=10**7)
    norm = WholeField(label=_("Norm"), min_value=0, max_value=MAX_DEMAND)
    days = WholeField(label=_("Replenishment period, days"), min_value=1, max_value=3650)
    p = FloatField(label=_("Required sufficiency p"), min_value=0.5, max_value=0.999)
    k = load_factor_field()

    def answer(self) -> Context:
        result = self._result(**self.cleaned_data)
        return formulas(result) | {
            "answer": sentences.verdict(result),
            "caveats": sentences.remarks(result),
            "band": charts.band([result]),
            "curve": charts.sufficiency(result),
            "sets_on_hand": None,
        }

    def _result(self, used: int, hours: float, norm: int, days: int, p: float, k: float) -> LineResult:
        """A line that is stored nowhere, so that it is worded and drawn as stored ones are."""
        line = Line(id=0, unit_id=0, part_id=0, part=str(_("Part")), norm=norm, period_days=days)
        decision = kit_correction.decide(used, hours, norm, line.period_hours, p, k)
        demand, ahead = decision.planning_rate * line.period_hours, line.period_hours * k
        check_demand(demand)
        found = forecast.predict(forecast.Prior(), used, hours, ahead, p)
        recommendation = Recommendation(
            sets=int(found.stock),
            mean=float(found.mean),
            variance=float(found.variance),
            dispersion=1,
            own_weight=1,
            prior_shape=forecast.VAGUE_SHAPE,
            prior_exposure=0,
            next_exposure=ahead,
            pooled_kits=0,
            basis="too_few",
        )
        return LineResult(
            line,
            Unit(),
            probability=p,
            delivery_hours=0,
            assets=1,
            asset_hours=hours,
            demand=used,
            planned=0,
            load_factor=k,
            suggested_set_size=None,
            has_twin=False,
            hours_left=line.period_hours,
            decision=decision,
            stockout_share=float(stockout.periodic(norm, demand)),
            _forecast=lambda: recommendation,
        )
