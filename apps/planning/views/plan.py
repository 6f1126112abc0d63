"""The plan's page, and the norms and the requisition that follow from it."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from apps.analysis.engine import Analysis
from apps.analysis.views.page import Context, analysis_page
from apps.core import formats
from apps.core.paging import page_of
from apps.orders import outstanding, requisitions
from apps.orders.offers import Offer
from apps.orders.omissions import in_each_language
from apps.orders.views.norms import accepting
from apps.units.access import Request, fetch
from apps.units.models import Role, Unit

from .. import plan_chart, plan_file
from ..answer import PlanAnswer
from ..forms.goal import GoalForm
from ..joined import JoinedPlan
from ..regional import Region
from ..sentences import omissions
from ..sentences import plan as plan_words
from . import regions
from .parts import chosen_part

# Each list shows this many rows, unless `?list=` asks for the whole of it.
FIRST_ROWS = 10
_OF_THE_PAGE = ("page", "list", "q", "line", "part", "format")
_LISTS = {
    "repairs": gettext_lazy("What open repairs lack"),
    "moves": gettext_lazy("What to move"),
    "purchases": gettext_lazy("What to buy"),
}


class Listed(NamedTuple):
    name: str
    rows: Sequence[Any]
    total: int
    is_whole: bool


def _listed(request: Request, name: str, rows: Sequence[Any]) -> Listed | None:
    chosen = request.GET.get("list")
    if not rows or (chosen and chosen != name):
        return None
    return Listed(name, page_of(request, rows) if chosen else rows[:FIRST_ROWS], len(rows), bool(chosen))


def _asked(request: Request) -> str:
    """The plan's question, for a link."""
    asked = request.GET.copy()
    for name in _OF_THE_PAGE:
        asked.pop(name, None)
    return f"?{asked.urlencode()}" if asked else ""


def _plan_url(request: Request, analysis: Analysis) -> str:
    return reverse("plan", args=[analysis.unit.pk]) + _asked(request)


@analysis_page("planning/plan.html", orders=True)
def plan(request: Request, analysis: Analysis) -> Context | HttpResponseBase:
    if request.GET.get("on"):
        # Only today's stock can be moved or added to.
        asked = request.GET.copy()
        asked["to"] = asked.pop("on")[-1]
        return redirect(f"{request.path}?{asked.urlencode()}")
    form = GoalForm(request.GET, recommend=True)
    examples = {"sufficiency": analysis.scope.tree.setting(analysis.unit.pk, "sufficiency_target"), "budget": 50_000}
    for name, example in (examples | {"target": analysis.target}).items():
        form.fields[name].widget.attrs["placeholder"] = formats.amount(example)
    if not form.is_valid():
        return {"form": form, "has_lines": analysis.scope.is_above_regions or analysis.lines.size}
    made = form.plan(analysis, request.user)
    if request.GET.get("format") == "csv":
        return plan_file.download(made)
    if not made.counts.lines:
        return {"form": form}
    lists = _of_regions(request, made) if isinstance(made, JoinedPlan) else {}
    return (lists or _lines(request, made)) | {
        "form": form,
        "plan": made,
        "asked": _asked(request),
        "answer": plan_words.answer(made),
        "figures": _figures(made),
        "remarks": plan_words.remarks(made),
        "explanations": plan_words.explanations(made),
        "caveats": plan_words.caveats(made),
        "chart": plan_chart.against_cost(made),
        "new_norms": made.counts.new_norms,
        "drafts": outstanding.drafts(analysis.unit.pk).visible_to(request.user)[:5],  # type: ignore[attr-defined]
        "several_units": len(analysis.scope.units) > 1,
        "request_key": secrets.token_urlsafe(),
    }


def _lines(request: Request, made: PlanAnswer) -> Context:
    found: Context = {name: _listed(request, name, made.lists[name]) for name in _LISTS}
    left = [(each, _listed(request, each.name, each.results)) for each in omissions.of_plan(made)]
    return found | {
        "needs": [(need, omissions.cover(need)) for need in found["repairs"].rows] if found["repairs"] else [],
        "omissions": [(each, listed) for each, listed in left if listed],
    }


def _of_regions(request: Request, made: JoinedPlan) -> Context:
    """The tables by region and by part. There are none if one list of lines is asked for."""
    asked, chosen = _asked(request), request.GET.get("list")
    if chosen in made.lists:
        return {}
    if chosen:
        return {"parts": _listed(request, "parts", regions.by_part(made, asked))}
    part = chosen_part(request)
    rows = [] if made.obstacle else regions.by_region(made, asked, part.pk if part else None)
    lists = [(name, title, "", len(made.lists[name])) for name, title in _LISTS.items() if made.lists[name]]
    return {
        "part": part,
        "regions": [(row, _days_saved(row.region)) for row in rows if row.region],
        "parts": None if part else _listed(request, "parts", regions.by_part(made, asked)),
        "whole_lists": lists + [(*each[:3], len(each.results)) for each in omissions.of_plan(made)],
    }


def _days_saved(region: Region) -> str:
    """A warehouse above the regions saves days too, but no figure shows them."""
    counts = region.result.counts
    return plan_words.days(region.days_saved) if counts.planned > counts.above_regions else formats.MISSING


def _figures(made: PlanAnswer) -> dict[str, Any] | None:
    if not plan_words.has_figures(made) or not (made.steps or made.every_line.cost):
        return None
    spots = {"today": made.today, "outcome": made.outcome, "every_line": made.every_line}
    return {
        "saved": plan_words.days(made.days_saved),
        "waiting": {name: plan_words.waiting(spot.waiting_hours) for name, spot in spots.items()},
        "better": made.days_saved >= plan_words.LEAST_DAYS,
        "cost": plan_words.money(made.outcome.cost),
        "every_line_cost": plan_words.money(made.every_line.cost),
        "promise": plan_words.promise(made),
        "compared": bool(plan_words.comparison(made)),
    }


def _todays_plan(request: Request, analysis: Analysis) -> PlanAnswer | None:
    """Returns today's plan, or None if the question is wrong or there is nothing to plan. The plan's page says why."""
    form = GoalForm(request.GET, recommend=True)
    made = form.plan(analysis, request.user) if form.is_valid() and not request.GET.get("on") else None
    return made if made and made.counts.lines else None


@analysis_page("orders/norms.html", orders=True)
def plan_norms(request: Request, analysis: Analysis) -> Context | HttpResponse:
    back = _plan_url(request, analysis)
    if (made := _todays_plan(request, analysis)) is None or made.obstacle:
        return redirect(back)
    source = {"goal": asdict(made.goal), "question": in_each_language(lambda: plan_words.question(made))}
    offer = Offer.of_plan(analysis, *made.offered, source)
    answered = accepting(request, analysis, offer, back)
    if isinstance(answered, HttpResponse):
        return answered
    return answered | {"plan_url": back, "plan_question": plan_words.question(made)}


@analysis_page("planning/plan.html", orders=True)
def _order(request: Request, analysis: Analysis) -> Context | HttpResponse:
    if made := _todays_plan(request, analysis):
        words = (lambda: plan_words.basis(made), lambda: omissions.for_requisition(made))
        try:
            key = request.POST.get("request_key")
            return redirect(requisitions.draft(analysis.unit, made.wanted, request.user, key, *words))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    return redirect(_plan_url(request, analysis))


@require_POST
def order(request: Request, unit_id: int) -> HttpResponseBase:
    fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    return _order(request, unit_id)
