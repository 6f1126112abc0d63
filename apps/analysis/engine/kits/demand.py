"""What the assets behind each kit line have used, and over how many hours."""

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, expand, pair, sums

from ..facts import MAINTENANCE, Events
from .lines import Lines
from .listed_parts import PartLists

_BATCH = 1000


class Demand:
    """Every method returns one value a line."""

    def __init__(self, events: Events, lines: Lines, only: Ints | None = None) -> None:
        """If `only` is given, the lines outside it serve no asset."""
        self.events, self.fleet, self.size = events, events.fleet, lines.size
        self._line, self._holding = _served(events, lines, only)
        uses = events.uses
        keys = pair(self._holding, lines.part[self._line])
        order = np.argsort(keys, kind="stable")
        wanted = pair(uses.holding, uses.part)
        # A use counts for the kit that serves the asset and for every warehouse behind it.
        use, served = expand(np.searchsorted(keys[order], wanted), np.searchsorted(keys[order], wanted, side="right"))
        self.use_line, self.use_record = self._line[order[served]].astype(np.int64), uses.record[use]
        self.use_quantity, self._use_holding = uses.quantity[use], uses.holding[use]
        self.use_planned = events.kind[self.use_record] == MAINTENANCE

    def total(self, per_holding: Floats) -> Floats:
        return sums(self._line, per_holding[self._holding], self.size)

    def serves(self, types: Ints) -> Flags:
        """Lines × these sorted types, which include the fleet's."""
        found = np.zeros((self.size, types.size), bool)
        found[self._line, np.searchsorted(types, self.fleet.type[self._holding])] = True
        return found

    def pieces(self, weights: Floats | None = None) -> Floats:
        """Sums the pieces that failures and defects used on each line. `weights` has an entry for each holding."""
        quantity = self.use_quantity if weights is None else self.use_quantity * weights[self._use_holding]
        return sums(self.use_line, quantity * ~self.use_planned, self.size)

    def behind(self, load: Floats) -> Floats:
        """Assets present, their hours and those under `load`; pieces and those under `load`; and planned pieces."""
        exposure = self.fleet.exposure()
        totals = (self.total(each) for each in (self.fleet.present * 1.0, exposure, exposure * load))
        planned = sums(self.use_line, self.use_quantity * self.use_planned, self.size)
        return np.array([*totals, self.pieces(), self.pieces(load), planned])

    def by_period(self, edges: Ints) -> tuple[Floats, Floats]:
        """Pieces, planned ones too, and exposure between consecutive edges, as lines × periods."""
        count = edges.size - 1
        period = np.searchsorted(edges, self.events.started[self.use_record], side="right") - 1
        counted = (period >= 0) & (period < count)
        pieces = sums(np.where(counted, self.use_line * count + period, -1), self.use_quantity, self.size * count)
        exposures = [self.total(self.fleet.exposure(edges[index], edges[index + 1])) for index in range(count)]
        return pieces.reshape(-1, count), np.column_stack(exposures)

    def set_sizes(self) -> tuple[Ints, Floats]:
        """The greatest common divisor of the quantities that failures and defects took, and how many there were."""
        line = self.use_line[~self.use_planned]
        common = np.zeros(self.size, np.int64)
        np.gcd.at(common, line, self.use_quantity[~self.use_planned].astype(np.int64))
        return common, sums(line, 1, self.size)


def _served(events: Events, lines: Lines, only: Ints | None) -> tuple[Ints, Ints]:
    """Every (line, holding) where the line is judged on that holding's demand."""
    fleet = events.fleet
    reach = np.where(lines.is_warehouse, fleet.scope.subtree_end[lines.unit], lines.unit + 1)
    first, after = np.searchsorted(fleet.unit, lines.unit), np.searchsorted(fleet.unit, reach)
    if only is not None:
        after = np.where(np.isin(np.arange(lines.size), only), after, first)
    lists = PartLists(events)
    found = [np.zeros((2, 0), np.int32)]
    # A batch at a time: a country has millions of pairs to try, and most do not fit.
    for start in range(0, first.size, _BATCH):
        line, holding = expand(first[start : start + _BATCH], after[start : start + _BATCH])
        line += start
        fits = lists.fit(holding, lines.part[line])
        line, holding = line[fits], holding[fits]
        if lines.asset.any():
            shared = lines.is_warehouse[line] | (lines.own_kit(holding, lines.part[line]) < 0)
            served = np.where(lines.asset[line] > 0, lines.asset[line] == fleet.asset[holding], shared)
            line, holding = line[served], holding[served]
        found.append(np.array([line, holding], np.int32))
    line, holding = np.hstack(found)
    return line, holding
