"""How many kit lines have each instruction, and the most urgent of them in full."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Action, Advice, LineResult, by_urgency
from apps.core.arrays import Flags, Ints
from apps.spares.models import Store

# The kits page has the rest, in the same order.
URGENT_KEPT = 10
# A part can stop equipment if failures make this share of its demand. A stock is likely to run out below this chance.
STOPPING_SHARE, LIKELY_TO_LAST = 0.1, 0.5


class Instructions(NamedTuple):
    counts: Counter[Action]
    # Where the number at risk and the number to order differ: orders for lines that are not at risk yet, and lines
    # at risk that hold what the spares plan meant them to.
    early_orders: int
    accepted_risks: int
    urgent: list[LineResult]
    # The orders that deserve an alarm, and the most harmful of them.
    pressing_orders: int
    pressing: list[LineResult]

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None) -> "Instructions":
        advice, serving = analysis.advice, analysis.serve(type_id)
        ordered = advice.told_to(Action.ORDER)
        presses = serving & ordered & _matters(advice)
        urgent, pressing = (_most_urgent(advice, among) for among in (serving, presses))
        results = analysis.results_of(np.concatenate([urgent, pressing]))
        return cls(
            Counter({action: int(np.sum(serving & advice.told_to(action))) for action in Action}),
            int(np.sum(serving & ordered & ~advice.at_risk)),
            int(np.sum(serving & ~ordered & advice.at_risk & advice.own.is_planned)),
            results[: urgent.size],
            int(presses.sum()),
            results[urgent.size :],
        )

    @classmethod
    def joined(cls, parts: list["Instructions"]) -> "Instructions":
        return cls(
            sum((part.counts for part in parts), Counter()),
            sum(part.early_orders for part in parts),
            sum(part.accepted_risks for part in parts),
            sorted((result for part in parts for result in part.urgent), key=_place)[:URGENT_KEPT],
            sum(part.pressing_orders for part in parts),
            sorted((result for part in parts for result in part.pressing), key=_place)[:URGENT_KEPT],
        )


def _matters(advice: Advice) -> Flags:
    """A repair waits, the stock is likely to run out, or it may run out and stop equipment.

    An order for a slow delivery is of the last kind: it is not at risk yet, but cannot be made up for later.
    """
    may_run_out = advice.at_risk | advice.needs.is_far
    stops = may_run_out & (advice.own.forecast.stopping >= STOPPING_SHARE)
    return (advice.lacking > 0) | stops | (advice.sufficiency_on_hand < LIKELY_TO_LAST)


def _most_urgent(advice: Advice, among: Flags) -> Ints:
    rows, chosen = advice.lines.rows, np.flatnonzero(among)

    def column(name: str) -> Any:
        return (rows[name] if name in (rows.dtype.names or ()) else getattr(advice, name))[chosen]

    return chosen[by_urgency(column, advice.lines.names.parts, URGENT_KEPT)]


def _place(result: LineResult) -> tuple[Any, ...]:
    """Equally urgent lines stand as they would in one analysis of all the regions."""
    line = result.line
    return *result.urgency(), line.id is None, Store.values.index(line.store), -line.norm, line.id or 0
