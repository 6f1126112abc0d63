"""A unit's documents, and the wording around them."""

import re
from functools import partial

from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.analysis.forms.missions import MissionHoursForm
from apps.analysis.forms.question import Question
from apps.analysis.views.page import Context, analysis_page
from apps.core import clock
from apps.units.access import Request, fetch
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from ..forms.wording import WordingForm
from ..letterhead import letterhead
from ..models import Wording
from ..paper import Document, Refusal, respond
from ..reports import daily, kits, readiness

# A document answers with a response of its own, so only the form for a wrong period is ever drawn.
document_view = analysis_page("analysis/page.html")


@analysis_page("documents/documents.html")
def documents(request: Request, analysis: Analysis) -> Context:
    return {
        "letterhead": letterhead(analysis.scope.tree, analysis.unit.pk),
        "wording": Wording.objects.filter(unit=analysis.unit).first(),
        "corrections": len(kits.needing_correction(analysis)),
        "today": clock.today(),
    }


def _back(request: Request, analysis: Analysis) -> str:
    return reverse("documents", args=[analysis.unit.pk]) + Question(analysis.scope, request.GET).query


@document_view
def daily_state(request: Request, analysis: Analysis) -> HttpResponse:
    return respond(request, partial(daily.daily_state, analysis), _back(request, analysis))


@document_view
def readiness_report(request: Request, analysis: Analysis) -> HttpResponse:
    def build() -> Document:
        mission = MissionHoursForm(request.GET)
        if not mission.is_valid():
            raise Refusal(f"{mission['mission'].label}: {mission.errors['mission'][0]}")
        return readiness.readiness_report(analysis, mission.hours)

    return respond(request, build, _back(request, analysis))


@document_view
def kit_justification(request: Request, analysis: Analysis) -> HttpResponse:
    if request.GET.get("line") or request.GET.get("part"):
        build = partial(kits.of_line, analysis, _chosen_line(request, analysis))
    else:
        build = partial(kits.of_all_lines if request.GET.get("show") == "all" else kits.of_corrections, analysis)
    return respond(request, build, _back(request, analysis))


def _chosen_line(request: Request, analysis: Analysis) -> LineResult:
    """`?line=` names a kit line, and `?part=` a part that the unit itself used outside any kit."""
    given = (request.GET.get(name, "") for name in ("line", "part"))
    line_id, part_id = (int(each) if re.fullmatch(r"[0-9]{1,15}", each) else None for each in given)
    if (found := analysis.kits.one(line_id, analysis.unit.pk, part_id)) is None:
        raise Http404
    return found


def wording_edit(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    return form_page(
        request,
        WordingForm(request, unit),
        _("Wording of documents"),
        reverse("documents", args=[unit.pk]),
        about=str(unit),
        intro=_(
            "Units below use this wording unless they have their own. A post and its name are taken together. "
            "The addressee is for this unit alone."
        ),
    )
