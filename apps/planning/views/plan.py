"""The plan's page, and the requisition drawn from it."""

import secrets

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.analysis.engine import Analysis
from apps.analysis.views.page import Context, analysis_page
from apps.core import formats
from apps.core.paging import page_of
from apps.orders import outstanding, requisitions
from apps.units.access import Request, fetch
from apps.units.models import Role, Unit

from .. import plan_chart
from ..forms.goal import GoalForm
from ..sentences import plan as plan_words

LISTED = 100


@analysis_page("planning/plan.html", "supply")
def plan(request: Request, analysis: Analysis) -> Context | HttpResponse:
    if request.GET.get("on"):
        # Only today's stock can be moved or added to.
        asked = request.GET.copy()
        asked["to"] = asked.pop("on")[-1]
        return redirect(f"{request.path}?{asked.urlencode()}")
    form = GoalForm(request.GET)
    examples = {"sufficiency": analysis.scope.tree.setting(analysis.unit.pk, "sufficiency_target"), "budget": 50_000}
    for name, example in (examples | {"target": analysis.target}).items():
        form.fields[name].widget.attrs["placeholder"] = formats.amount(example)
    if not analysis.line_results or not form.is_valid():
        return {"form": form}
    made = form.plan(analysis, request.user)
    return {
        "form": form,
        "plan": made,
        "answer": plan_words.answer(made),
        "caveats": plan_words.caveats(made),
        "chart": plan_chart.against_cost(made),
        "page": page_of(request, made.steps),
        "unpriced": made.unpriced[:LISTED],
        "left_out": [(result, plan_words.GAPS[gap], gap) for result, gap in made.left_out[:LISTED]],
        "first_piece": made.first_piece,
        "drafts": outstanding.drafts(analysis.unit.pk).visible_to(request.user)[:5],  # type: ignore[attr-defined]
        "several_units": len(analysis.scope.units) > 1,
        "request_key": secrets.token_urlsafe(),
    }


@analysis_page("planning/plan.html", "supply")
def _order(request: Request, analysis: Analysis) -> Context | HttpResponse:
    form = GoalForm(request.GET)
    if form.is_valid() and not analysis.as_it_stood:
        made, key = form.plan(analysis, request.user), request.POST.get("request_key")
        try:
            return redirect(
                requisitions.draft(analysis.unit, made.wanted, request.user, key, lambda: plan_words.basis(made))
            )
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    return redirect(f"{reverse('plan', args=[analysis.unit.pk])}?{request.GET.urlencode()}")


@require_POST
def order(request: Request, unit_id: int) -> HttpResponse:
    fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    return _order(request, unit_id)
