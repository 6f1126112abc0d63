"""The part of a component's page that says when to replace it."""

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import FloatField
from apps.units.access import Request

from ..engine import Analysis
from ..engine.replacement import advice_for
from ..engine.wear import Wear
from ..sentences import prospects as sentences
from .page import Context


class TimesForm(forms.Form):
    planned = FloatField(label=_("Planned replacement, h"), required=False, min_value=0.01, max_value=100_000)
    unplanned = FloatField(label=_("Down time after a failure, h"), required=False, min_value=0.01, max_value=100_000)


def section(request: Request, analysis: Analysis, wear: Wear) -> Context:
    form = TimesForm(request.GET)
    if not form.is_valid() and wear.pattern == "wear_out":
        return {"times": form}
    advice = advice_for(analysis.scope, analysis.period.end, wear, **form.cleaned_data)
    return {"times": form if advice else None, "advice": advice, "advised": sentences.replacement(wear, advice)}
