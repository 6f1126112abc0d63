"""Kit correction from a count and a time."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine.kits import Reason, typed_line
from apps.analysis.sentences import forecast, instruction
from apps.analysis.views.kits import evidence, formulas
from apps.analysis.views.page import Context
from apps.core.forms.fields import FloatField, WholeField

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
    purpose = _("Checks a part’s norm against its use with the χ² test, and says how many to hold.")
    example_note = _("This is Feshchenko and Zakora’s example: 18 failures in three years against a norm of 3.")
    example = {"used": 18, "hours": 26280, "norm": 3, "days": 365, "p": 0.95, "k": 1}

    used = WholeField(label=_("Pieces used by failures, n"), min_value=0, max_value=MAX_DEMAND)
    hours = FloatField(label=_("Time observed t, h"), help_text=_("A year is 8,760 h."), min_value=1, max_value=10**7)
    norm = WholeField(label=_("Norm"), min_value=0, max_value=MAX_DEMAND)
    days = WholeField(label=_("Replenishment period, days"), min_value=1, max_value=3650)
    p = FloatField(label=_("Required sufficiency p"), min_value=0.5, max_value=0.999)
    k = load_factor_field()

    def answer(self) -> Context:
        given = self.cleaned_data
        check_demand(max(given["used"], 0.5) / given["hours"] * 24 * given["days"] * given["k"])
        result = typed_line(**given)
        assumed = _(
            "The forecast is that of a kit with no neighbours, which used these pieces one at a time and evenly. A "
            "real log may show bursts, seasons or a rise, and then needs more."
        )
        # There is no stock here to speak of.
        enough = result.instruction.reason == Reason.ENOUGH
        reason = str(_("The norm is enough.")) if enough else ""
        return (
            formulas(result)
            | evidence(result)
            | {
                "answer": instruction.sentence(result, reason),
                "caveats": [assumed, *forecast.warnings([result])],
            }
        )
