"""Norms to accept, and the decisions that were taken."""

from datetime import date

import numpy as np
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.sentences import caveats
from apps.analysis.sentences.kits import VERDICTS
from apps.analysis.views.kits import LINES_ON_PAGE
from apps.analysis.views.page import Context, analysis_page
from apps.core import formats
from apps.core.arrays import Flags
from apps.core.paging import page_of
from apps.spares.models import KitLine, Store
from apps.units.access import Request, fetch, role_on, unit_context
from apps.units.models import Role, Unit

from .. import history, norms
from ..forms.norms import AcceptForm
from ..models import NormDecision
from ..models.requisitions import in_language
from ..offers import Offer


@analysis_page("orders/norms.html", orders=True)
def offered(request: Request, analysis: Analysis) -> Context | HttpResponse:
    return accepting(request, analysis, Offer.of_lines(analysis), reverse("norm_decisions", args=[analysis.unit.pk]))


def accepting(request: Request, analysis: Analysis, offer: Offer, then: str) -> Context | HttpResponse:
    """Returns the context of orders/norms.html for any offer, or handles its acceptance, which leads to `then`."""
    may_accept = role_on(request.user, analysis.unit.pk) >= Role.OFFICER
    if request.method == "POST" and not may_accept:
        raise PermissionDenied
    if analysis.as_it_stood:
        return {}
    lines, only = offer.lines, request.GET.get("line")
    if only:
        wanted = np.isin(np.arange(len(lines)), offer.find([only]))
    else:
        wanted = offer.listed & lines.are_named(request.GET.get("q", ""))
    page = page_of(request, range(int(wanted.sum())), LINES_ON_PAGE)
    shown = np.flatnonzero(wanted)[lines.where(wanted).by_urgency(page.end_index())[list(page)]]
    form = AcceptForm(request, analysis, offer._replace(listed=wanted), shown, ticked=bool(only))
    if form.is_bound:
        stored = 0 if norms.is_stored(form.key) else form.submit()
        if stored is not None:
            said = _("New norms accepted: %(count)s.") if stored else _("These norms were accepted already.")
            messages.success(request, said % {"count": formats.number(stored)})
            return redirect(then)
        form.show_again()
    changes = (offer.norms - lines.column("norm"))[offer.listed]
    return {
        "form": form,
        "page": page,
        "judged": lines.column("foreseen").any(),
        "higher": int((changes > 0).sum()),
        "lower": int((changes < 0).sum()),
        "same": int((changes == 0).sum()),
        "regions": _by_region(analysis, offer, wanted) if page.number == 1 else [],
        "caveats": history.caveats(analysis) + caveats.of_period(analysis),
        "several_units": len(analysis.scope.units) > 1,
    }


def _by_region(analysis: Analysis, offer: Offer, wanted: Flags) -> list[tuple[Unit, int, int]]:
    """Counts how many of these norms each region would raise and lower. It is empty at or below a region."""
    if not analysis.scope.is_above_regions:
        return []
    change, units = (offer.norms - offer.lines.column("norm"))[wanted], offer.lines.column("unit_id")[wanted]
    found = ((each.unit, change[np.isin(units, each.unit_ids)]) for each in analysis.scope.subtrees if not each.alone)
    return [(unit, int((own > 0).sum()), int((own < 0).sum())) for unit, own in found if own.size]


def decisions(request: Request, unit_id: int, line_id: int | None = None) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    found = NormDecision.objects.visible_to(request.user).under(unit.pk)
    line = line_id and fetch(KitLine.objects.all(), request.user, line_id)
    page = page_of(request, found.filter(line=line_id) if line else found)
    context = {"page": page, "line": line, "rows": [_as_stored(each) for each in page]}
    return render(request, "orders/norms_decisions.html", unit_context(request.user, unit) | context)


def decision(request: Request, decision_id: int) -> HttpResponse:
    found = fetch(NormDecision.objects.select_related("unit"), request.user, decision_id)
    still_ours = KitLine.objects.visible_to(request.user).filter(pk=found.line_id).exists()
    context = _as_stored(found) | {"line_url": still_ours and reverse("line", args=[found.line_id])}
    return render(request, "orders/norms_decision.html", unit_context(request.user, found.unit) | context)


def _as_stored(decision: NormDecision) -> Context:
    inputs = decision.inputs
    kit = inputs["kit_name"] or Store(inputs["store"]).label
    return {
        "decision": decision,
        "inputs": inputs,
        "kit": f"{kit} · {inputs['asset']}" if inputs["asset"] else kit,
        "first": date.fromisoformat(inputs["from"]),
        "last": date.fromisoformat(inputs["to"]),
        "verdict": VERDICTS[inputs["verdict"]] if "verdict" in inputs else "",
        # The first release stored chances at the kit's own measured rate, and offered the recommended stock.
        "by_forecast": "sufficiency_before" in inputs,
        "before": inputs.get("sufficiency_before", inputs.get("sufficiency")),
        "offered": inputs.get("offered", inputs["recommended"]),
        "plan": "plan" in inputs and in_language(inputs["plan"].get("question", {})),
    }
