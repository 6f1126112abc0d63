"""Component lives: every component, and one in full."""

from apps.core.paging import page_of
from apps.equipment.models import Component
from apps.units.access import Request, fetch

from ..charts import lives as charts
from ..engine import Analysis
from ..forms.missions import MissionLengthForm
from ..sentences import caveats
from ..sentences import lives as sentences
from . import replacement
from .page import Context, analysis_page, log_url

COMPONENTS_A_PAGE = 25


@analysis_page("analysis/lives.html")
def lives(request: Request, analysis: Analysis) -> Context:
    page = page_of(request, analysis.lives, COMPONENTS_A_PAGE)
    context = {
        "answer": sentences.summary(analysis.lives),
        "page": page,
        "caveats": caveats.of_lives(analysis, analysis.lives),
    }
    if first := next((wear for wear in page if wear.mle), None):
        return context | {"first": first, "plot": charts.probability_plot(first), "survival": charts.survival(first)}
    return context


@analysis_page("analysis/life.html")
def life(request: Request, analysis: Analysis, component_id: int) -> Context:
    component = fetch(Component.objects.all(), request.user, component_id)
    wear = analysis.wear(component)
    if wear is None:
        return {"component": component}
    mission = MissionLengthForm(request.GET if "mission" in request.GET else {"mission": wear.mission_length})
    length = (mission.is_valid() and mission.cleaned_data["mission"]) or wear.mission_length
    context = {
        "component": component,
        "wear": wear,
        "answer": sentences.finding(wear),
        "left_out": sentences.left_out(wear),
        "caveats": caveats.of_lives(analysis, [wear]),
        "mission": mission,
        "mission_length": length,
        "mission_reliability": sentences.mission_reliability(wear, length),
        "records_url": log_url(analysis, component=component.pk, **{"from": None}),
    }
    if wear.mle:
        context |= {
            "plot": charts.probability_plot(wear),
            "survival": charts.survival(wear),
            "hazard": charts.hazard(wear),
            **replacement.section(request, analysis, wear),
        }
    return context
