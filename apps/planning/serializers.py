"""The plan as plain data."""

from collections.abc import Iterator

from apps.analysis.serializers import report as serializers
from apps.analysis.serializers.report import Json

from . import repairs
from .answer import PlanAnswer
from .rows import Place, Step


def _line(result: Place) -> Json:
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
        "quantity": need.quantity,
        "cover": need.cover,
    }


def plan(made: PlanAnswer) -> Json:
    return figures(made) | {name: list(rows) for name, rows in lists(made).items()}


def figures(made: PlanAnswer) -> Json:
    return serializers.heading(made.analysis) | {
        "obstacle": made.obstacle,
        "today": made.today._asdict(),
        "before_buying": made.before_buying._asdict(),
        "outcome": made.outcome._asdict(),
        "every_line": made.every_line._asdict(),
        "days_saved": made.days_saved,
        "unlimited_spares": made.unlimited_spares,
        "curve": [spot._asdict() for spot in made.curve],
    }


def lists(made: PlanAnswer) -> dict[str, Iterator[Json]]:
    return {
        "repairs": map(_need, made.lists["repairs"]),
        "steps": map(_step, made.steps),
        "norms": (_line(result) | {"norm": norm} for result, norm in made.norms),
        "unpriced": map(_line, made.unpriced),
        "left_short": map(_line, made.left_short),
        "never_used": map(_line, made.never_used),
        "left_out": (_line(result) | {"cause": gap} for result, gap in made.left_out),
    }
