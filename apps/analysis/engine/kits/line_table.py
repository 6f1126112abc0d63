"""All that is said of kit lines, as one array. It refers to no analysis, so it can be kept, cut and joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Flags, Floats, Ints, locate, none_for_nan
from apps.methods import kit_correction
from apps.methods.demand_law import Law
from apps.units.tree import Tree

from .advice import Advice
from .instruction import Action, Instruction, Reason
from .line import Names, Rows
from .line_figures import LineFigures
from .line_result import ENOUGH, LineResult
from .recommendation import Basis, Recommendation

_REASONS = list(Reason)
# The fields of LineResult that are columns as they stand. The row's own `delivery_hours` is the line's setting.
_PLAIN = [{"delivery_hours": "delivery"}.get(field.name, field.name) for field in fields(LineResult)[5:-1]]
_CHANCES = ("sufficiency_on_hand", "sufficiency_of_norm", "stockout_share")


@dataclass(frozen=True)
class LineTable:
    """`rows` has the fields of LINE, LineResult, Instruction and Recommendation. `serves` is lines × `types`.

    An enumeration is stored as its position, and None as NaN.
    """

    rows: Rows
    names: Names
    types: Ints
    serves: Flags

    @classmethod
    def of(cls, advice: Advice, figures: LineFigures) -> "LineTable":
        lines, needs, shown = advice.lines, advice.needs, figures.shown_set_size
        columns: dict[str, NDArray[Any]] = {
            **{name: lines.rows[name] for name in lines.rows.dtype.names or ()},
            **advice.instructions(),
            **advice.recommendations(),
            **{name: getattr(advice, name) for name in ("foreseen", "sound", "at_risk", "probability", "on_order")},
            **{name: getattr(advice, name) for name in ("promised", "lacking", "sufficiency_on_hand")},
            **{name: getattr(advice, name) for name in ("stockout_share", "waiting_hours")},
            **{name: getattr(figures, name) for name in ("asset_hours", "planned", "set_aside")},
            "key": lines.key,
            "action": advice.action.astype(np.int8),
            "verdict": figures.verdict.astype(np.int8),
            "recommended": needs.recommended,
            "is_advised": advice.sound | np.array([reason in ENOUGH for reason in Reason])[advice.reason],
            "suggested_set_size": np.where((shown > 1) & (shown != figures.set_size), shown, 0),
            "has_twin": lines.has_twin,
            "delivery": lines.delivery_hours,
            "assets": figures.assets.astype(int),
            "demand": figures.pieces,
            "load_factor": figures.factor,
            "tested_sets": figures.sets.astype(int),
            "hours_left": needs.hours_to_last,
            "sufficiency_of_norm": advice.sufficiency_of_norm,
            "set_by_plan": advice.own.is_planned,
            "idle": needs.period_law.idle,
        }
        rows = np.empty(lines.size, [(name, column.dtype) for name, column in columns.items()])
        for name, column in columns.items():
            rows[name] = column
        return cls(rows, lines.names, figures.served.types, figures.served.serves)

    def __len__(self) -> int:
        return self.rows.size

    def __getitem__(self, chosen: Any) -> "LineTable":
        return replace(self, rows=self.rows[chosen], serves=self.serves[chosen])

    @classmethod
    def joined(cls, tables: Sequence["LineTable"]) -> "LineTable":
        if len(tables) == 1:
            return tables[0]
        names, types = Names({}, {}), np.unique(np.concatenate([each.types for each in tables]))
        serves, start = np.zeros((sum(map(len, tables)), types.size), bool), 0
        for each in tables:
            names.parts.update(each.names.parts)
            names.kits.update(each.names.kits)
            serves[start : start + len(each), np.searchsorted(types, each.types)] = each.serves
            start += len(each)
        # Numpy would compare the rows' layouts field by field for every table.
        rows = np.frombuffer(b"".join(each.rows.tobytes() for each in tables), tables[0].rows.dtype)
        return cls(rows, names, types, serves)

    def serve(self, type_id: int | None) -> Flags:
        """Which lines serve the type. Without one, all of them."""
        return np.ones(len(self), bool) if type_id is None else self.serves @ (self.types == type_id)

    def by_urgency(self) -> Ints:
        return by_urgency(self.rows.__getitem__, self.names.parts)

    def chance_with(self, pieces: Floats) -> Floats:
        """Returns each line's chance of sufficing with these pieces, as `Needs.chance_for_period` does."""
        rows = self.rows
        law, sets = Law(rows["mean"], rows["variance"], rows["idle"]), pieces // rows["set_size"]
        return np.where(rows["resupply_hours"] > 0, 1 - law.empty_share(np.maximum(sets, 0), True), law.chance(sets))

    def results(self, chosen: Ints, tree: Tree) -> list[LineResult]:
        rows = self.rows[chosen]
        told = rows[["reason", "order", "until_delivery", "advised_norm"]].tolist()
        plain = ((none_for_nan(rows[name]) if name in _CHANCES else rows[name]).tolist() for name in _PLAIN)
        columns = (self.names.lines(rows), told, _forecasts(rows), rows["suggested_set_size"].tolist(), *plain)
        results = [
            LineResult(line, tree.units[line.unit_id], Instruction(_REASONS[why], *how), forecast, size or None, *rest)
            for line, (why, *how), forecast, size, *rest in zip(*columns, strict=True)
        ]
        judged = np.flatnonzero(rows["verdict"] >= 0)
        for position, decision in zip(judged.tolist(), _decisions(rows[judged]), strict=True):
            results[position].decision = decision
        return results


def _forecasts(rows: Rows) -> list[Recommendation | None]:
    special = {"basis": np.array(get_args(Basis), object)[rows["basis"]], "season": none_for_nan(rows["season"])}
    columns = (special.get(name, rows[name]).tolist() for name in Recommendation._fields)
    found = zip(rows["foreseen"].tolist(), zip(*columns, strict=True), strict=True)
    return [Recommendation._make(row) if known else None for known, row in found]


def _decisions(rows: Rows) -> list[kit_correction.Decision]:
    observed = (rows["demand"] / rows["set_size"], rows["asset_hours"] / rows["assets"])
    return kit_correction.decide_many(
        *observed, rows["tested_sets"], 24 * rows["period_days"], rows["probability"], rows["load_factor"]
    )


def by_urgency(column: Callable[[str], NDArray[Any]], names: dict[int, str], first: int | None = None) -> Ints:
    """The lines in the order of LineResult.urgency, or only the `first` so many. Ties stand as they do in Lines."""
    action, waits = column("action"), column("lacking") != 0
    ordered = action == list(Action).index(Action.ORDER)
    harm, group = np.where(ordered, column("waiting_hours").round(6), 0), 2 * action + ~waits
    among = np.arange(action.size)
    if first is not None and first < action.size:
        # This never contradicts the full order, so it spares sorting a country's lines for one page.
        rough = group * 2e9 - np.minimum(harm, 1e9)
        among = np.flatnonzero(rough <= np.partition(rough, first)[first])
    chance = np.nan_to_num(np.where(ordered, column("sufficiency_on_hand"), column("sufficiency_of_norm"))[among])
    ranks = {name: rank for rank, name in enumerate(sorted(names.values()))}
    name = np.array([ranks[each] for each in names.values()], np.int64)
    name = name[locate(np.array(list(names), np.int64), column("part")[among])]
    pk, norm, store = (column(each)[among] for each in ("id", "norm", "store"))
    return among[np.lexsort([pk, -norm, store, pk == 0, name, chance.round(9), -harm[among], group[among]])][:first]
