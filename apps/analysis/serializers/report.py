"""Results as JSON values, for `report --json` and the API. What cannot be computed is None."""

from typing import Any

from apps.methods.weibull import Fit

from ..engine import Analysis
from ..engine.lives import Wear
from ..engine.readiness import DEFAULT_MISSION_HOURS, Group
from ..findings import set_aside
from .kit_lines import kit_line
from .turnout import turnout

Json = dict[str, Any]


def heading(analysis: Analysis) -> Json:
    log_start = analysis.scope.log_starts[0]
    return {
        "unit": analysis.unit.code,
        "name": analysis.unit.name,
        "from": analysis.period.first.isoformat(),
        "to": analysis.period.last.isoformat(),
        "history_from": analysis.history.first.isoformat(),
        "history_to": analysis.history.last.isoformat(),
        "ends_at_last_record": analysis.period.ends_at_last_record,
        "log_start": log_start and log_start.isoformat(),
        "emergency": analysis.emergency,
        "set_aside": set_aside.counts(analysis),
    }


def report(analysis: Analysis) -> Json:
    return without_kits(analysis) | {"kits": list(map(kit_line, analysis.kits))}


def without_kits(analysis: Analysis) -> Json:
    """The report for `kit_lines.json_chunks` to complete."""
    return heading(analysis) | {
        "readiness": readiness(analysis),
        "types": [equipment_type(each) for each in analysis.figures.whole.types],
        "lives": [life(each) for each in analysis.lives],
        **turnout(analysis.turnout),
    }


def group(figures: Group) -> Json:
    tally = figures.tally
    counts = ("assets", "down", "awaiting_parts", "servicing", "laid_up", "failures", "unknown_duration")
    damage = ("accidents", "combat_damage", "damage_unknown_duration")
    return {name: int(getattr(tally, name)) for name in (*counts, *damage)} | {
        "ready": None if tally.hides_repairs else int(tally.ready),
        "up_hours": tally.up_hours,
        "down_hours": tally.down_hours,
        "damage_hours": tally.damage_hours,
        "unlogged_hours": tally.unlogged_hours,
        "servicing_hours": tally.servicing_hours,
        "assumed_share": tally.assumed_share,
        "observed": tally.observed,
        "observed_at_most": tally.at_most,
        "utilisation": tally.utilisation,
        "utilisation_at_most": tally.utilisation_at_most,
        "modelled": figures.modelled,
        "no_spares": figures.no_spares,
        "unlimited_spares": figures.unlimited_spares,
        "assets_without_arrivals": figures.without_arrivals,
        "assets_with_hidden_wait": figures.holding_wait,
        "operational": figures.operational(),
        "mission_hours": DEFAULT_MISSION_HOURS,
        "not_ready": figures.not_ready,
        "borrowed": {source.value: count for source, count in figures.borrowed.items()},
    }


def readiness(analysis: Analysis) -> Json:
    whole = analysis.figures.whole
    return group(whole) | {
        "target": analysis.target,
        "left_out": [kind.name for kind in whole.left_out],
        "records_outside_observed_time": analysis.totals.outside_observed_time,
    }


def equipment_type(figures: Group) -> Json:
    rate = figures.rate
    return {
        "type": str(figures.type),
        **group(figures),
        "load_factor": figures.load_factor,
        "t0_hours": rate and rate.mean_life,
        "t0_low": rate and rate.mean_life_low,
        "t0_high": rate and rate.mean_life_high,
        "repair_hours": figures.tally.repair_hours,
        "hours_under_repair": figures.tally.hours_under_repair,
        "restore_hours": figures.tally.restore_hours,
    }


def _fit(fit: Fit | None) -> Json | None:
    return {"shape": fit.shape, "scale": fit.scale, "mean_life": fit.mean_life, "b10": fit.b10} if fit else None


def life(wear: Wear) -> Json:
    intervals = {"shape": wear.shape_bounds, "scale": wear.scale_bounds, "b10": wear.b10_bounds}
    return {
        "type": wear.component.type.name,
        "component": wear.component.name,
        "clock": wear.clock.value,
        "failures": wear.failures,
        "censored": wear.censored,
        "left_out": wear.left_out._asdict(),
        "mle": _fit(wear.mle),
        "regression": _fit(wear.regression),
        "bounds": {name: list(ends or ()) for name, ends in intervals.items()} if wear.bounds else None,
        "pattern": wear.pattern,
        "exponential": wear.rate and {"rate": wear.rate.rate, "low": wear.rate.low, "high": wear.rate.high},
    }
