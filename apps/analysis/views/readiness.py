"""Readiness of a unit, and of one type in it."""

from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import EquipmentType, Part
from apps.failures.models import FailureCause, Kind
from apps.units.access import Request, fetch
from apps.units.models import Unit

from ..charts import readiness as charts
from ..engine import Analysis
from ..engine.readiness import DEFAULT_MISSION_HOURS, Group
from ..forms.missions import MissionHoursForm
from ..sentences import caveats
from ..sentences import readiness as sentences
from ..targets import Judge
from .page import Context, analysis_page, log_url


class Term(NamedTuple):
    part: str
    share: float
    delivery_hours: float
    stock: float
    stockout: float
    hours: float


def _figures(request: Request, analysis: Analysis, group: Group) -> Context:
    mission = MissionHoursForm(request.GET if "mission" in request.GET else {"mission": f"{DEFAULT_MISSION_HOURS:g}"})
    judge, target = Judge.of(analysis), analysis.target
    return {
        "group": group,
        "tally": group.tally,
        "regions": group.branches if analysis.scope.is_joined else [],
        "answer": sentences.what_happened(group, target, judge),
        "outlook": sentences.what_the_norms_give(group, target, judge),
        "status": sentences.status(group, target, judge),
        "norms_fall_short": group.modelled is not None and group.modelled < target,
        "caveats": caveats.of_period(analysis, group.tally) + sentences.caveats(group),
        "damage": sentences.damage(group.tally),
        "damage_urls": [
            (cause.label, log_url(analysis, cause=cause.value, type=group.type and group.type.pk))
            for cause, count in (
                (FailureCause.ACCIDENT, group.tally.accidents),
                (FailureCause.COMBAT, group.tally.combat_damage),
            )
            if count
        ],
        "mission": mission,
        "operational": group.operational(mission.hours),
        "records_url": log_url(analysis, kind=Kind.FAILURE, type=group.type and group.type.pk),
    }


@analysis_page("analysis/readiness.html")
def readiness(request: Request, analysis: Analysis) -> Context:
    whole = analysis.figures.whole
    context, joined = _figures(request, analysis, whole), analysis.scope.is_joined
    return context | {
        "types": [(each, each.operational(context["mission"].hours)) for each in whole.types],
        "stock_chart": None if joined else charts.against_stock(analysis.readiness.model, whole, analysis.target),
        "t0_chart": charts.times_between_failures(whole.types),
    }


@analysis_page("analysis/readiness_type.html")
def of_type(request: Request, analysis: Analysis, type_id: int) -> Context:
    kind = analysis.figures.types.get(type_id) or fetch(EquipmentType.objects.all(), request.user, type_id)
    group = analysis.figures.of_unit(analysis.unit.pk, kind.pk)
    if not group.holdings.size:
        return {"kind": kind}
    if analysis.scope.is_joined:
        return _figures(request, analysis, group) | {"kind": kind}
    model = analysis.readiness.model.among(group.included)
    used = np.unique(model.waits.term_part).tolist()
    # Borrowed shares may name a part that only another unit knows. One in a kit here is known.
    kitted = np.isin(used, analysis.lines.part[analysis.lines.id > 0]).all()
    names = dict(
        (Part.objects.all() if kitted else Part.objects.visible_to(request.user))
        .filter(pk__in=used)
        .values_list("pk", "name")
    )
    cases = _cases(analysis, group)
    return _figures(request, analysis, group) | {
        "kind": kind,
        "stock_chart": charts.against_stock(model, group, analysis.target, names),
        "cases": [
            case | {"terms": _terms(analysis, case["holding"], names) if case["unit"] == analysis.unit else None}
            for case in cases
        ],
    }


def _cases(analysis: Analysis, group: Group) -> list[dict[str, Any]]:
    """The assets of a type, gathered where their formula has the same numbers."""
    figures, model = analysis.readiness, analysis.readiness.model
    waiting = model.waiting_hours(model.at_norms)
    cases: dict[tuple[Unit, float], dict[str, Any]] = {}
    for holding in group.included.tolist():
        key = analysis.scope.units[analysis.fleet.unit[holding]], waiting[holding]
        if key not in cases:
            cases[key] = {
                "unit": key[0],
                "holding": holding,
                "assets": 0,
                "t0_hours": model.t0_hours[holding],
                "repair_hours": model.repair_hours[holding],
                "waiting_hours": waiting[holding],
                "holds_wait": model.holds_wait[holding],
                "modelled": figures.modelled[holding],
                "sources": sentences.sources(model.basis(holding)) if model.source[holding] else "",
            }
        cases[key]["assets"] += 1
    return sorted(cases.values(), key=lambda case: case["modelled"])


def _terms(analysis: Analysis, holding: int, names: dict[int, str]) -> list[Term]:
    """Lists the holding's waits for parts. Each shows only the serving line, as a warehouse behind it may be hidden."""
    model, terms = analysis.readiness.model, []
    waits, stores = model.waits, model.stores
    own, hours = np.flatnonzero(waits.term_case == waits.case_of[holding]), waits.term_hours(model.at_norms)
    for route in np.unique(waits.term_route[own]):
        entries, row = own[waits.term_route[own] == route], waits.stops[route, 0]
        name = names.get(int(waits.term_part[entries[0]])) or str(_("Another part"))
        stock, empty = (stores.norm[row] // stores.set_size[row], stores.empty[row]) if row >= 0 else (0, 1)
        share = waits.term_share[entries].sum()
        terms.append(Term(name, share, waits.delays[route, 0], stock, empty, hours[entries].sum()))
    return sorted(terms, key=lambda term: -term.hours)
