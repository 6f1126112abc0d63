"""Ageing: every type, one type, and one asset."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from apps.core.paging import Ids, page_of
from apps.equipment.models import Asset, EquipmentType
from apps.failures.models import Kind
from apps.units.access import Request, fetch, unit_context

from ..charts import ageing as charts
from ..engine import Analysis, Period, Scope
from ..engine.lives import Inspections, TypeAgeing
from ..forms.missions import MissionByClockForm
from ..sentences import ageing as sentences
from ..sentences import inspections, mission_chances
from .page import Context, analysis_page, log_url


def _chances(request: Request, ageing: TypeAgeing, emergency: bool, only: int | None = None) -> Context:
    form, clocks = MissionByClockForm(request.GET), {wear.clock for wear in ageing.fitted}
    form.fields = {name: field for name, field in form.fields.items() if name in clocks}
    missions = form.cleaned_data if form.is_valid() else {}
    return {
        "mission": form,
        "lengths": [(wear, missions.get(wear.clock) or wear.mission_length) for wear in ageing.fitted],
        "asset_chances": ageing.mission_chances(missions, only) if clocks and form.is_valid() else [],
        "limits": mission_chances.caveats(ageing, emergency),
    }


@analysis_page("analysis/ageing.html")
def every_type(request: Request, analysis: Analysis) -> Context:
    trends = analysis.lifetimes.trends()
    return {
        "answer": sentences.summary(trends),
        "outliers": sentences.outliers(trends),
        "first": next((each for each in trends if each.direction == "rising" or each.outliers), None),
        "page": page_of(request, trends),
    }


@analysis_page("analysis/type_ageing.html")
def of_type(request: Request, analysis: Analysis, type_id: int) -> Context:
    kind = analysis.scope.types.get(type_id) or fetch(EquipmentType.objects.all(), request.user, type_id)
    ageing = TypeAgeing(analysis.lifetimes, type_id)
    if (trend := ageing.trend) is None:
        return {"kind": kind}
    chances = _chances(request, ageing, analysis.emergency)
    page = page_of(request, chances["asset_chances"])
    named = Ids(each.asset.pk for each in (*page, *(trend.outliers or ())))
    return chances | {
        "kind": kind,
        "trend": trend,
        "chart": charts.cumulative(trend),
        "caveats": sentences.caveats(trend),
        "among_peers": sentences.among_peers(trend),
        "page": page,
        "still_here": set(Asset.objects.visible_to(request.user).filter(pk__in=named).values_list("pk", flat=True)),
        "records_url": log_url(analysis, kind=Kind.FAILURE, type=type_id, **{"from": None}),
    }


def of_asset(request: Request, asset_id: int) -> HttpResponse:
    """The fits and the peers are those of the highest unit that the person sees."""
    asset = fetch(Asset.objects.all(), request.user, asset_id)
    frame = unit_context(request.user, asset.unit)
    top = [*frame["ancestors"], asset.unit][0]
    scope = Scope(top)
    period = Period.chosen(scope)
    analysis = Analysis(scope, period)
    ageing = TypeAgeing(analysis.lifetimes, asset.type_id)
    context: Context = {"asset": asset, "top": top, "period": period}
    is_fragment = "HX-Request" in request.headers
    if (trend := ageing.trend_of(asset.pk)) and ageing.trend:
        said = sentences.caveats(trend)
        if not set(asset.placements.values_list("unit", flat=True)) <= scope.position.keys():
            said.append(gettext("Time that the asset spent outside “%(unit)s” is left out.") % {"unit": top})
        context |= _chances(request, ageing, bool(scope.tree.emergencies_on(asset.unit_id, period.last)), asset.pk)
        worn = Inspections(analysis.lifetimes, analysis.judged(ageing.wears), asset.pk)
        context |= {
            "worn": [(each, inspections.why(each)) for each in worn],
            "may_log": frame["may_log"] and period.ends_now,
            "asset_chances": list(context["asset_chances"]),
            "trend": trend,
            "chart": None if is_fragment else charts.cumulative(trend, ageing.trend),
            "caveats": said,
            "among_peers": sentences.among_peers(ageing.trend, asset.pk),
            "stands_out": any(each.asset.pk == asset.pk for each in ageing.trend.outliers or ()),
            "records_url": log_url(analysis, kind=Kind.FAILURE, asset=asset.pk, **{"from": None}),
        }
    return render(request, f"analysis/asset_ageing{'' if is_fragment else '_page'}.html", context)
