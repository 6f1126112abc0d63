"""Where the simulation of a stored type or component starts: the log first, then the catalogue."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.lives import DEFAULT_MISSIONS, Wear
from apps.core import formats
from apps.core.arrays import Floats
from apps.equipment.models import Clock, Component, EquipmentType
from apps.methods import simulation

from .forms.columns import MAX_UNIFORMS
from .forms.simulation import USUAL
from .logged_use import Logged, logged_of


class Start(NamedTuple):
    """A simulation's first values and their sources. Without a "scale" among them there is nothing to start from."""

    values: dict[str, Any]
    law_source: str
    other_sources: list[str]


def of_component(analysis: Analysis, component: Component, wear: Wear | None) -> Start:
    measured_in = wear.clock if wear else Clock(component.clock or Clock.CALENDAR)
    values = USUAL | {"clock": measured_in.value, "mission": component.mission_length or DEFAULT_MISSIONS[measured_in]}
    source = ""
    if wear and wear.mle:
        size = min(max(wear.failures, simulation.MIN_SIZE), MAX_UNIFORMS)
        values |= {"shape": _rounded(wear.mle.shape), "scale": _rounded(wear.mle.scale), "size": size}
        source = _(
            "It starts from the Weibull law fitted to your log (failures: %(count)s), and treats that law as true."
        ) % {"count": formats.number(wear.failures)}
    elif component.reference_life:
        values["scale"] = _rounded(simulation.scale_for(component.reference_life, USUAL["shape"]))
        source = _(
            "The log gives no fit, so it starts from the catalogue’s mean life of %(life)s %(unit)s. The shape of 2 is "
            "the paper’s assumption, not a measurement."
        ) % {"life": formats.amount(component.reference_life), "unit": component.clock_unit}
    logged = logged_of(analysis, component.type_id, measured_in)
    values["repair"], repair_source = _repair(
        logged, component.type, logged.repair_hours[logged.repaired == component.pk]
    )
    values["use"] = logged.use_a_day and _rounded(logged.use_a_day)
    use_source = _("The use a day comes from this type’s meter readings.") if values["use"] else ""
    return Start(values, source, [said for said in (repair_source, use_source) if said])


def of_type(analysis: Analysis, kind: EquipmentType) -> Start:
    """A whole asset is repaired, not renewed, so it fails at a constant rate: shape 1."""
    values = USUAL | {"shape": 1, "clock": Clock.CALENDAR.value, "mission": DEFAULT_MISSIONS[Clock.CALENDAR]}
    logged = logged_of(analysis, kind.pk, Clock.CALENDAR)
    tally, source = logged.tally, ""
    if tally.t0_hours:
        size = min(max(int(tally.failures), simulation.MIN_SIZE), MAX_UNIFORMS)
        values |= {"scale": _rounded(tally.t0_hours), "size": size}
        source = _("It starts from the time between failures in your log, at a constant failure rate.")
    elif kind.reference_t0_hours:
        values["scale"] = kind.reference_t0_hours
        source = _(
            "The log has no failures of this type in this period, so it starts from the catalogue’s time between "
            "failures, at a constant failure rate."
        )
    values["repair"], repair_source = _repair(logged, kind)
    return Start(values, source, [repair_source] if repair_source else [])


def _repair(logged: Logged, kind: EquipmentType, of_component: Floats | None = None) -> tuple[float | None, str]:
    if of_component is not None and of_component.any():
        said = _("The time to restore is the mean of this component’s repairs in the period (repairs: %(count)s).")
        return _rounded(of_component.mean()), said % {"count": formats.number(of_component.size)}
    if measured := logged.tally.restore_hours:
        return _rounded(measured), _("The time to restore is the mean of all this type’s repairs in the period.")
    if kind.reference_repair_hours:
        return kind.reference_repair_hours, _(
            "The time to restore is the catalogue’s repair time, without waiting for parts."
        )
    return None, ""


def _rounded(value: Any) -> float:
    return float(f"{value:.5g}")
