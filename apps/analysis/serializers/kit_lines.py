"""Kit lines as JSON. A country has too many to hold as objects, so they are written as they are made."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from ..engine.kits import LineResult

Json = dict[str, Any]


def json_chunks(answer: Json, lines: Iterable[Json], write: Callable[[Any], str]) -> Iterator[str]:
    """The answer, with the lines as its last key, `kits`."""
    before, _empty, after = write({key: answer[key] for key in answer if key != "kits"} | {"kits": []}).rpartition("[]")
    yield before + "["
    remaining, separator = iter(lines), ""
    while batch := list(islice(remaining, 200)):
        yield separator + write(batch)[1:-1].rstrip()
        separator = ","
    yield "]" + after


def _count(value: float | None) -> float | int | None:
    return int(value) if value is not None and value == int(value) else value


def kit_line(result: LineResult) -> Json:
    line, decision = result.line, result.decision
    decided = ("rate", "rate_low", "rate_high", "lower", "upper", "verdict", "provisional", "sufficiency")
    return {
        "id": line.id,
        "unit": result.unit.code,
        "kit": None if line.id is None else line.kit_name,
        "store": None if line.id is None else line.store,
        "asset": line.asset,
        "part": line.part,
        "norm": _count(line.norm),
        "on_hand": _count(line.on_hand),
        "set_size": line.set_size,
        "period_days": line.period_days,
        "demand": _count(result.demand),
        "planned_use": _count(result.planned),
        "assets": result.assets,
        "hours": result.hours,
        "load_factor": result.load_factor,
        "probability": result.probability,
        **{name: decision and getattr(decision, name) for name in decided},
        "sufficiency_on_hand": result.sufficiency_on_hand,
        "at_risk": None if result.sufficiency_on_hand is None else result.at_risk,
        "stockout_share": result.stockout_share,
        "recommended": result.recommended,
        "forecast": result.forecast and result.forecast._asdict(),
        "advised": result.is_advised,
        "tested_sets": result.tested_sets,
        "sufficiency_of_norm": result.sufficiency_of_norm,
        "on_order": _count(result.on_order),
        "instruction": result.action.value,
        "reason": result.instruction.reason.value,
        "quantity": _count(result.instruction.quantity),
        "advised_norm": _count(result.instruction.norm),
        "suggested_set_size": result.suggested_set_size,
    }
