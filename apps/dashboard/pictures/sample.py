"""A board's holdings, to be grouped in any way in one pass."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.arrays import Floats, Ints, ratio, sums, take
from apps.analysis.engine.tally import Tally
from apps.analysis.views.page import log_url
from apps.core import clock
from apps.methods.readiness_bounds import Outages, interval

from ..attention.trends import silences
from ..board import Board
from .figure import Figure


class Branch(NamedTuple):
    """A sub-unit with all below it, or (`own`) what the board's unit holds itself."""

    unit_id: int
    name: str
    own: bool = False


class Sample:
    """A *label* puts each holding into a group, or with −1 into none."""

    def __init__(self, board: Board) -> None:
        self.board, self.analysis = board, board.analysis
        self.fleet, self.scope = board.analysis.fleet, board.analysis.scope

    def target(self, unit_id: int) -> float:
        return self.scope.tree.setting(unit_id, "readiness_target")

    @cached_property
    def branches(self) -> list[Branch]:
        children = [Branch(unit.pk, str(unit)) for unit in self.board.children]
        return [*children, Branch(self.board.unit.pk, _("Held by the unit itself"), own=True)]

    @cached_property
    def branch_of(self) -> Ints:
        label = np.full(self.fleet.size, len(self.branches) - 1)
        for index, branch in enumerate(self.branches[:-1]):
            label[self.fleet.under(branch.unit_id)] = index
        return label

    def url(self, branch: Branch, type_id: int | None = None) -> str:
        """One step down: a dashboard, or the records where there is nothing narrower."""
        type_id = type_id or self.board.type_id
        if branch.own and (self.board.children or type_id == self.board.type_id):
            return log_url(self.analysis, holder=branch.unit_id, type=type_id)
        return self.board.url("unit", branch.unit_id, type=type_id)

    @cached_property
    def outages(self) -> tuple[Ints, Ints, Ints]:
        """The holding, start and end of each failure's down time within the period."""
        events, period = self.analysis.events, self.analysis.period
        start, end = (moments.clip(period.start, period.end) for moments in (events.started, events.ended))
        kept = events.is_failure & (end > start)
        holding, start, end = events.holding[kept], start[kept], end[kept]
        earlier = holding < 0
        holding[earlier] = self.fleet.holding_at(events.asset[kept][earlier], start[earlier])
        chosen = take(self.board.chosen, holding, False)
        return holding[chosen], start[chosen], end[chosen]

    @cached_property
    def silent_since(self) -> Ints:
        """By holding: when its unit's log went silent, or far ahead if it has not."""
        silent, length = silences(self.board)
        since = np.full(length.size, clock.FAR_AHEAD)
        since[silent] = self.analysis.period.end - length[silent]
        return since[self.fleet.unit]

    def totals(self, label: Ints, count: int) -> Floats:
        """Groups × the fields of Tally."""
        label = np.where(self.board.chosen, label, -1)
        return np.column_stack([sums(label, column, count) for column in self.analysis.rows.T])

    def grouped(self, label: Ints, targets: list[float]) -> list[Figure]:
        label, count = np.where(self.board.chosen, label, -1), len(targets)
        holding, start, end = self.outages
        readiness, hours = self.analysis.readiness, self.analysis.rows[:, Tally._fields.index("observed_hours")]
        included = np.where(readiness.model.included, label, -1)
        return figures(
            self.totals(label, count),
            Outages.of(label[holding], (end - start) / clock.HOUR, count),
            sums(label, hours * (self.silent_since < clock.FAR_AHEAD), count),
            targets,
            ratio(sums(included, np.nan_to_num(readiness.modelled), count), sums(included, 1, count)),
        )


def figures(
    totals: Floats, outages: Outages, silent_hours: Floats, targets: list[float], modelled: Floats | None = None
) -> list[Figure]:
    tallies = [Tally(*row) for row in totals.tolist()]
    low, high = interval([each.up_hours for each in tallies], [each.down_hours for each in tallies], outages)
    return [
        Figure(
            tally,
            float(low[i]),
            float(high[i]),
            float(outages.number[i]),
            min(float(silent_hours[i]) / tally.observed_hours, 1) if tally.observed_hours else 0.0,
            targets[i],
            None if modelled is None or np.isnan(modelled[i]) else float(modelled[i]),
        )
        for i, tally in enumerate(tallies)
    ]
