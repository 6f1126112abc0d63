"""“Check the log”, and the decisions that are made on it."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.analysis.engine import Scope
from apps.analysis.findings import Correction, Finding
from apps.analysis.findings.kept import ranked
from apps.analysis.findings.set_aside import Selection
from apps.core.paging import page_of
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from .. import check, deciding, sentences
from ..forms.selection import SelectionForm
from .roles import require_some_right, roles_in

PAGE_SIZE = 20


class Card(NamedTuple):
    finding: Finding
    unit: Unit | None
    status: str
    weight: str
    corrections: list[Correction]
    confirmation: str


def review(request: Request, unit_id: int) -> HttpResponse:
    scope = Scope(fetch(Unit.objects.all(), request.user, unit_id))
    chosen = SelectionForm(request.GET).selection()
    by_subtree = dict(zip((each.unit for each in scope.subtrees), check.by_subtree(scope, scope.subtrees), strict=True))
    selected = {unit: chosen.among(found, scope) for unit, found in by_subtree.items()}
    # Above the regions, only what those upper units hold themselves is listed here.
    regions = [each.unit for each in scope.subtrees if scope.is_above_regions and not each.alone]
    own = ranked(each for unit, found in selected.items() if unit not in regions for each in found)
    page, roles = page_of(request, own, PAGE_SIZE), roles_in(scope, request.user)
    whole, listed = (ranked(x for found in each.values() for x in found) for each in (by_subtree, selected))
    context: dict[str, Any] = {
        "answer": sentences.summary(whole, bool(whole or scope.last_record_day)),
        "total": len(whole),
        "selected": len(listed),
        "is_narrowed": chosen != Selection(),
        "regions": _regions({unit: selected[unit] for unit in regions}, chosen),
        "page": page,
        "cards": [_card(each, scope, roles.get(each.unit_id, 0)) for each in page],
    }
    return render(request, "review/findings.html", unit_context(request.user, scope.unit) | context)


def _regions(found: dict[Unit, list[Finding]], chosen: Selection) -> list[dict[str, Any]]:
    return [
        {
            "unit": unit,
            "url": chosen.url(unit.pk),
            "count": len(own),
            "set_aside": sum(each.set_aside for each in own),
            "first": own[0].message if own else "",
        }
        for unit, own in sorted(found.items(), key=lambda pair: -pair[1][0].effect if pair[1] else 1)
    ]


def _card(finding: Finding, scope: Scope, role: int) -> Card:
    may_confirm = role >= deciding.role_to_confirm(finding.subject)
    return Card(
        finding,
        scope.tree.units.get(finding.unit_id) if finding.unit_id in scope.position and scope.units[1:] else None,
        sentences.status(finding),
        sentences.weight(finding),
        [each for each in finding.corrections if role >= each.role],
        sentences.confirmation_label(finding) if may_confirm else "",
    )


@require_POST
def decide(request: Request, unit_id: int) -> HttpResponse:
    scope = Scope(fetch(Unit.objects.all(), request.user, unit_id))
    require_some_right(scope, request.user)
    subject = request.POST.get("subject", "")
    try:
        if "correction" in request.POST:
            deciding.correct(scope, subject, request.POST["correction"], request.user)
            messages.success(request, _("Corrected. The change log keeps what it was before."))
        elif "confirm" in request.POST:
            deciding.confirm(scope, subject, request.user)
            messages.success(request, _("Remembered. You can take this back under “Confirmed values”."))
    except ValidationError as error:
        messages.warning(request, " ".join(error.messages))
    query = request.GET.urlencode()
    return redirect(f"{reverse('review', args=[unit_id])}{'?' * bool(query)}{query}")
