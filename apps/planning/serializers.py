"""The plan as plain data."""

from apps.analysis.engine.kits import LineResult
from apps.analysis.serializers import report as serializers
from apps.analysis.serializers.report import Json

from . import repairs
from .plan import SparesPlan, Step


def _line(result: LineResult) -> Json:
    return {"line_id": result.line.id, "unit": result.unit.code, "part": result.line.part}


def _step(step: Step) -> Json:
    return _line(step.result) | {
        "on_hand": step.result.line.on_hand,
        "on_order": step.on_order,
        "transfers": [_line(each.giver) | {"quantity": each.pieces} for each in step.transfers],
        "buy": step.buy,
        "cost": step.cost,
        "stock": step.stock,
        "norm": step.norm,
        "until_delivery": step.until_delivery,
        "lacking": step.lacking,
    }


def _need(need: repairs.Need) -> Json:
    use = need.use
    return {
        "record_id": use.record_id,
        "unit": use.record.asset.unit.code,
        "part": use.part.name,
        "quantity": float(use.short),
        "cover": need.cover,
    }


def plan(made: SparesPlan) -> Json:
    return serializers.heading(made.analysis) | {
        "obstacle": made.obstacle,
        "today": made.today._asdict(),
        "before_buying": made.before_buying._asdict(),
        "outcome": made.outcome._asdict(),
        "every_line": made.every_line._asdict(),
        "days_saved": made.days_saved,
        "unlimited_spares": made.unlimited_spares,
        "curve": [spot._asdict() for spot in made.curve],
        "repairs": list(map(_need, repairs.needs(made))),
        "steps": list(map(_step, made.steps)),
        "norms": [_line(result) | {"norm": norm} for result, norm in made.norms],
        "unpriced": list(map(_line, made.unpriced)),
        "left_short": list(map(_line, made.left_short)),
        "never_used": list(map(_line, made.never_used)),
        "left_out": [_line(result) | {"cause": gap} for result, gap in made.left_out],
    }
