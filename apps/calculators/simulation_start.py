"""Where the simulation of a stored type or component starts: the log first, then the catalogue."""

from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.facts import load_meters
from apps.analysis.engine.lives import DEFAULT_MISSIONS, Wear
from apps.analysis.engine.readiness import Tally
from apps.core import clock, formats
from apps.equipment.models import Clock, Component, EquipmentType
from apps.methods import simulation

from .forms.columns import MAX_UNIFORMS
from .forms.simulation import USUAL

USE_STEPS = 36


class Start(NamedTuple):
    """Without a "scale" among the values there is nothing to start from."""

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
    values["repair"], repair_source = _repair(analysis, component.type, component)
    values["use"] = _use_a_day(analysis, component.type, measured_in)
    use_source = _("The use a day comes from this type’s meter readings.") if values["use"] else ""
    return Start(values, source, [said for said in (repair_source, use_source) if said])


def of_type(analysis: Analysis, kind: EquipmentType) -> Start:
    """A whole asset is repaired, not renewed, so it fails at a constant rate: shape 1."""
    values = USUAL | {"shape": 1, "clock": Clock.CALENDAR.value, "mission": DEFAULT_MISSIONS[Clock.CALENDAR]}
    tally, source = _tally(analysis, kind), ""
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
    values["repair"], repair_source = _repair(analysis, kind)
    return Start(values, source, [repair_source] if repair_source else [])


def _tally(analysis: Analysis, kind: EquipmentType) -> Tally:
    return Tally.of(analysis.rows[analysis.fleet.type == kind.pk])


def _repair(analysis: Analysis, kind: EquipmentType, component: Component | None = None) -> tuple[float | None, str]:
    events = analysis.events
    if component:
        closed = events.is_wear_failure & events.timed & ~events.is_open & (events.holding >= 0)
        hours = (events.ended - events.started)[closed & (events.component == component.pk)] / clock.HOUR
        if hours.any():
            said = _("The time to restore is the mean of this component’s repairs in the period (repairs: %(count)s).")
            return _rounded(hours.mean()), said % {"count": formats.number(hours.size)}
    if measured := _tally(analysis, kind).restore_hours:
        return _rounded(measured), _("The time to restore is the mean of all this type’s repairs in the period.")
    if kind.reference_repair_hours:
        return kind.reference_repair_hours, _(
            "The time to restore is the catalogue’s repair time, without waiting for parts."
        )
    return None, ""


def _use_a_day(analysis: Analysis, kind: EquipmentType, measured_in: Clock) -> float | None:
    """The mean over the stretches of the period that have readings on both sides."""
    assets = np.unique([stay.asset for stay in analysis.scope.stays if stay.type == kind.pk])
    if measured_in == Clock.CALENDAR or not assets.size:
        return None
    meter = load_meters(analysis.scope, analysis.period.end)[measured_in.value]
    moments, step = np.linspace(analysis.period.start, analysis.period.end, USE_STEPS + 1, retstep=True)
    shown = meter.at(assets.repeat(moments.size), np.tile(moments.astype(np.int64), assets.size))
    run, replaced = (np.diff(each.reshape(assets.size, -1)) for each in shown)
    run = run[(run >= 0) & (replaced == 0)]
    return _rounded(run.mean() / step * 24 * clock.HOUR) if run.any() else None


def _rounded(value: Any) -> float:
    return float(f"{value:.5g}")
