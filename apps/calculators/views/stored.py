"""The list of calculators, and the simulation of what a unit has stored."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.analysis.engine import Analysis
from apps.analysis.views.page import Context, analysis_page, log_url
from apps.core.paging import page_of
from apps.equipment.models import Component, EquipmentType
from apps.units.access import Request, fetch

from .. import simulation_start
from ..forms.backups import BackupsCalculator
from ..forms.base import Inputs
from ..forms.checking import CheckingCalculator
from ..forms.comparison import ComparisonCalculator
from ..forms.kit import KitCalculator
from ..forms.lives import WeibullCalculator
from ..forms.readiness import ReadinessCalculator
from ..forms.simulation import Simulation
from .calculator import calculate

CALCULATORS: dict[str, type[Inputs]] = {
    "kit": KitCalculator,
    "readiness": ReadinessCalculator,
    "weibull": WeibullCalculator,
    "simulation": Simulation,
    "comparison": ComparisonCalculator,
    "backups": BackupsCalculator,
    "checking": CheckingCalculator,
}


def calculators(request: Request) -> HttpResponse:
    listed = [(f"calculator_{key}", inputs.title, inputs.purpose) for key, inputs in CALCULATORS.items()]
    return render(request, "calculators/calculators.html", {"listed": listed})


@analysis_page("calculators/subjects.html")
def subjects(request: Request, analysis: Analysis) -> Context:
    page = page_of(request, sorted(analysis.scope.types.values(), key=lambda kind: kind.sort_key))
    wears = sorted(analysis.components, key=lambda wear: wear.component.sort_key)
    return {"page": page, "types": [(kind, [w for w in wears if w.component.type_id == kind.pk]) for kind in page]}


@analysis_page("calculators/stored.html")
def of_component(request: Request, analysis: Analysis, component_id: int) -> Context | HttpResponse:
    component = fetch(Component.objects.all(), request.user, component_id)
    wear = analysis.wear(component)
    records = log_url(analysis, component=component.pk, **{"from": None})
    context = {"component": component, "kind": component.type, "records_url": records}
    return _simulated(request, simulation_start.of_component(analysis, component, wear), context)


@analysis_page("calculators/stored.html")
def of_type(request: Request, analysis: Analysis, type_id: int) -> Context | HttpResponse:
    kind = fetch(EquipmentType.objects.all(), request.user, type_id)
    context = {"kind": kind, "components": kind.components.all(), "records_url": log_url(analysis, type=kind.pk)}
    return _simulated(request, simulation_start.of_type(analysis, kind), context)


def _simulated(request: Request, start: simulation_start.Start, context: Context) -> Context | HttpResponse:
    if request.method != "POST" and "scale" not in start.values and "scale" not in request.GET:
        return context | {"form": Simulation(initial=start.values), "nothing_to_start_from": True}
    found = calculate(request, Simulation, Simulation.asked(request.GET, start.values))
    if isinstance(found, HttpResponse):
        return found

    def as_stored(*names: str) -> bool:
        return "given" in found and all(found["given"][name] == start.values.get(name) for name in names)

    return (
        context
        | found
        | {
            "law_source": as_stored("shape", "scale", "clock") and start.law_source,
            "caveats": as_stored("repair", "use") and start.other_sources,
        }
    )
