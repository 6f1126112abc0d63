"""The part of a component's page that says when to replace it."""

from apps.units.access import Request

from ..engine import Analysis
from ..engine.lives import Wear, advice_for
from ..forms.replacement import ReplacementTimesForm
from ..sentences import mission_chances as sentences
from .page import Context


def section(request: Request, analysis: Analysis, wear: Wear) -> Context:
    form = ReplacementTimesForm(request.GET)
    if not form.is_valid() and wear.pattern == "wear_out":
        return {"times": form}
    advice = advice_for(analysis.scope, analysis.period.end, wear, **form.cleaned_data)
    return {"times": form if advice else None, "advice": advice, "advised": sentences.replacement(wear, advice)}
