"""A board's holdings, to be grouped in any way in one pass."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import LEFT_OUT, Tally
from apps.analysis.views.page import log_url
from apps.core.arrays import Flags, Floats, Ints, ratio, sums
from apps.methods.readiness_bounds import Outages, interval, is_below

from ..attention.trends import silences
from ..board import Board
from .observed import ObservedReadiness


class Branch(NamedTuple):
    """A sub-unit with all below it, or (`own`) what the board's unit holds itself."""

    unit_id: int
    name: str
    own: bool = False


class Grouping:
    """A *label* puts each holding into a group, or with −1 into none."""

    def __init__(self, board: Board) -> None:
        self.board, self.analysis = board, board.analysis
        self.figures, self.scope = board.figures, board.analysis.scope

    def target(self, unit_id: int) -> float:
        return self.scope.tree.setting(unit_id, "readiness_target")

    @cached_property
    def branches(self) -> list[Branch]:
        children = [Branch(unit.pk, str(unit)) for unit in self.board.children]
        return [*children, Branch(self.board.unit.pk, _("Held by the unit itself"), own=True)]

    @cached_property
    def branch_of(self) -> Ints:
        label = np.full(self.board.holder.size, len(self.branches) - 1)
        for index, branch in enumerate(self.branches[:-1]):
            label[self.figures.under(branch.unit_id)] = index
        return label

    def url(self, branch: Branch, type_id: int | None = None) -> str:
        """One step down: a dashboard, or the records where there is nothing narrower."""
        type_id = type_id or self.board.type_id
        if branch.own and (self.board.children or type_id == self.board.type_id):
            return log_url(self.analysis, holder=branch.unit_id, type=type_id)
        return self.board.url("unit", branch.unit_id, type=type_id)

    @cached_property
    def silent(self) -> Flags:
        """Flags the units that have stopped logging."""
        return np.isin(np.arange(len(self.scope.units)), silences(self.board)[0])

    @cached_property
    def _columns(self) -> Floats:
        """The fields of Tally, then silent hours, modelled Kг and whether there is one; a row each."""
        rows, included = self.figures.rows, self.figures.source != LEFT_OUT
        silent_hours = rows[:, Tally._fields.index("observed_hours")] * self.silent[self.board.holder]
        return np.vstack([rows.T, silent_hours, np.where(included, self.figures.modelled, 0), included])

    def grouped(self, label: Ints, targets: list[float], each_unit: int = 1) -> list[ObservedReadiness]:
        """`each_unit` is how many figures the chart has of one unit."""
        label, count = np.where(self.board.chosen, label, -1), len(targets)
        *totals, silent_hours, modelled, included = (sums(label, column, count) for column in self._columns)
        outages = Outages(*self.board.figures.outages.T).joined(label, count)
        looked_at = self.board.judge.looked_at * each_unit
        return figures(np.column_stack(totals), outages, silent_hours, targets, looked_at, ratio(modelled, included))


def figures(
    totals: Floats,
    outages: Outages,
    silent_hours: Floats,
    targets: list[float],
    looked_at: int,
    modelled: Floats | None = None,
) -> list[ObservedReadiness]:
    tallies = [Tally(*row) for row in totals.tolist()]
    up, down = [each.up_hours for each in tallies], [each.down_hours for each in tallies]
    low, high = interval(up, down, outages)
    spread = outages.spread(down, [each.waiting_hours for each in tallies])
    below = is_below(up, down, spread, targets, looked_at)
    return [
        ObservedReadiness(
            tally,
            float(low[i]),
            float(high[i]),
            float(outages.number[i]),
            min(float(silent_hours[i]) / tally.observed_hours, 1) if tally.observed_hours else 0.0,
            targets[i],
            bool(below[i]),
            None if modelled is None or np.isnan(modelled[i]) else float(modelled[i]),
        )
        for i, tally in enumerate(tallies)
    ]
