"""Wear and service life: which assets to inspect, every component, and one component in full."""

from django.urls import reverse

from apps.core import formats
from apps.core.paging import page_of
from apps.equipment.models import Component
from apps.units.access import Request, fetch

from ..charts import lives as charts
from ..engine import Analysis
from ..engine.lives import DAYS_AHEAD, LEAST_CHANCE, Inspections, JudgedComponent
from ..forms.missions import MissionLengthForm
from ..sentences import caveats
from ..sentences import inspections as inspection_sentences
from ..sentences import lives as sentences
from . import inspections as inspection_list
from . import replacement
from .page import Context, analysis_page, log_url

COMPONENTS_A_PAGE = 25
LISTED_FIRST = 5
MARKED_ON_CHART = 3


@analysis_page("analysis/lives.html")
def lives(request: Request, analysis: Analysis) -> Context:
    judged = analysis.judged(analysis.components)
    components = [each for each in judged if each.wear.records or each.wears_out]
    inspections = Inspections(analysis.lifetimes, components)
    context = _to_inspect(request, analysis, components, inspections)
    context["answer"] = inspection_sentences.answer(components, inspections)
    if context["whole_list"]:
        return context
    if inspections:
        # The component that heads the list is charted, and the others with assets to inspect follow it.
        top, counts = inspections[0].component, inspections.by_component
        components.sort(key=lambda each: (each.component != top, -counts.get(each.component.pk, 0)))
    page = page_of(request, components, COMPONENTS_A_PAGE)
    context |= {
        "page": page,
        "components": [_row(analysis, each, inspections) for each in page],
    }
    if first := next((each for each in page if each.law), None):
        assert first.law
        marked = inspections.of_component(first.component, MARKED_ON_CHART)
        context |= {"first": first, "survival": charts.still_working(first.law, marked)}
        if not first.law.of_region:
            context["plot"] = charts.probability_plot(first.wear)
    return context


@analysis_page("analysis/life.html")
def life(request: Request, analysis: Analysis, component_id: int) -> Context:
    component = fetch(Component.objects.all(), request.user, component_id)
    wear = analysis.wear(component)
    if wear is None:
        return {"component": component}
    [judged] = analysis.judged([wear])
    inspections = Inspections(analysis.lifetimes, [judged])
    mission = MissionLengthForm(request.GET if "mission" in request.GET else {"mission": wear.mission_length})
    length = (mission.is_valid() and mission.cleaned_data["mission"]) or wear.mission_length
    context = _to_inspect(request, analysis, [judged], inspections) | {
        "component": component,
        "wear": wear,
        "judged": judged,
        "answer": sentences.of_law(judged.law) if judged.law else sentences.finding(wear),
        "own_finding": sentences.finding(wear),
        "left_out": sentences.left_out(wear),
        "mission": mission,
        "mission_length": length,
        "mission_reliability": sentences.mission_reliability(wear, length),
        "records_url": log_url(analysis, component=component.pk, **{"from": None}),
    }
    if judged.wears_out:
        said = inspection_sentences.to_inspect if inspections else inspection_sentences.none_worn
        context["instruction"] = said(inspections)
    if judged.law:
        context["survival"] = charts.still_working(judged.law, inspections[:MARKED_ON_CHART])
    if wear.mle:
        context |= {"plot": charts.probability_plot(wear), "hazard": charts.hazard(wear)}
        # The age to replace at rests on the unit's own lives and job times, and must not contradict the region's law.
        if judged.wears_out == (wear.pattern == "wear_out"):
            context |= replacement.section(request, analysis, wear)
    return context


def _row(analysis: Analysis, judged: JudgedComponent, inspections: Inspections) -> Context:
    """Written out here, since a template takes several times as long to look so many figures up."""
    (wear, law), component = judged, judged.component
    row = {
        "name": component.name,
        "type": component.type.name,
        "url": reverse("life", args=[analysis.unit.pk, component.pk]),
        "finding": sentences.pattern(law),
        "usual_life": sentences.usual_life(law),
        "to_inspect": formats.number(count) if (count := inspections.by_component.get(component.pk)) else "",
        "failures": formats.number(wear.failures),
        "censored": formats.number(wear.censored),
        "left_out": formats.number(wear.left_out.total),
    }
    if law is None:
        return row | dict.fromkeys(("shape", "scale", "b10"), formats.MISSING)
    measure = sentences.measure(law)
    return row | {
        "stands_out": law.pattern,
        "of_region": law.of_region,
        "shape": formats.figure(law.fit.shape),
        "shape_bounds": sentences.interval(law.bounds.shape()),
        "scale": f"{formats.figure(law.fit.scale)} {measure}",
        "b10": f"{formats.figure(law.fit.b10)} {measure}",
    }


def _to_inspect(
    request: Request, analysis: Analysis, components: list[JudgedComponent], inspections: Inspections
) -> Context:
    """The first few, or with `list=all` a page of the whole list."""
    page = page_of(request, inspections) if request.GET.get("list") == "all" and inspections else None
    on_own_clock = [each.wear for each in components if not each.law or each.law.clock == each.wear.clock]
    return {
        "whole_list": page,
        "worn": inspection_list.rows(request, analysis, page or inspections[:LISTED_FIRST]),
        "worn_in_all": len(inspections),
        "unjudged": inspection_sentences.unjudged(inspections),
        "by_region": any(each.law and each.law.of_region for each in components),
        "caveats": caveats.of_lives(analysis, on_own_clock),
        "days_ahead": DAYS_AHEAD,
        "least_chance": LEAST_CHANCE,
    }
