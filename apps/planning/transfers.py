"""Surplus goes to short lines before anything is bought: from their warehouses first, then from the nearest kits."""

from collections import defaultdict
from copy import copy
from typing import NamedTuple

import numpy as np

from apps.analysis.engine.kits import LineResult
from apps.core.arrays import Floats, Ints

from .stock_positions import StockPositions


class Transfer(NamedTuple):
    """`taker` is a position among the plan's lines."""

    taker: int
    giver: LineResult
    pieces: int
    leaves_below_norm: bool


class Moves:
    """The stock as transfers change it. Givers are the plan's lines, then those elsewhere that have a surplus."""

    def __init__(self, own: StockPositions, wider: StockPositions | None) -> None:
        """`wider` covers a parent unit whose other stores may give."""
        self._own, self._wider, lines = own, wider, own.analysis.lines
        self._elsewhere: Ints = np.zeros(0, np.int64)
        self._spare_elsewhere: Floats = np.zeros(0)
        self._lines = list(lines.all)
        if wider:
            spare = np.floor(np.minimum(wider.free, wider.position - wider.keep))
            outside = ~np.isin(wider.analysis.lines.column("unit_id"), list(own.analysis.scope.position))
            self._elsewhere = np.flatnonzero(outside & (spare > 0))
            self._spare_elsewhere = spare[self._elsewhere]
            self._lines += [wider.analysis.lines.all[index] for index in self._elsewhere.tolist()]
        self.part = np.array([line.part_id for line in self._lines], np.int64)
        scope = (wider or own).analysis.scope
        self._chains = {unit.pk: [above.pk for above in scope.tree.upwards(unit.pk)] for unit in scope.units}
        self.position, self._free = own.position.copy(), own.free.copy()
        self._made: dict[tuple[int, int], int] = {}

    def copy(self) -> "Moves":
        other = copy(self)
        for name in ("position", "_free", "_spare_elsewhere", "_made"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def spare(self, keep: Floats) -> Floats:
        """Of every giver, if the plan's lines keep this much."""
        return np.append(np.floor(np.minimum(self._free, self.position - keep)).clip(0), self._spare_elsewhere)

    def fill(self, wanted: Floats, keep: Floats) -> None:
        """Brings lines towards the position that they want."""
        spare = self.spare(np.maximum(keep, wanted)).astype(np.int64)
        short = np.ceil(wanted - self.position).clip(0).astype(np.int64)
        short *= np.isin(self.part[: short.size], self.part[spare > 0])
        for taker, givers in self._meetings(short, spare):
            while givers and short[taker]:
                if pieces := int(min(short[taker], spare[giver := givers[-1]])):
                    short[taker] -= pieces
                    spare[giver] -= pieces
                    self._move(giver, taker, pieces)
                if not spare[giver]:
                    givers.pop()

    def _move(self, giver: int, taker: int, pieces: int) -> None:
        self._made[taker, giver] = self._made.get((taker, giver), 0) + pieces
        self.position[taker] += pieces
        if giver < self.position.size:
            self.position[giver] -= pieces
            self._free[giver] -= pieces
        else:
            self._spare_elsewhere[giver - self.position.size] -= pieces

    def _meetings(self, short: Ints, spare: Ints) -> list[tuple[int, list[int]]]:
        """Each taker with a list of givers, in the order to serve them. A list ends with its largest surplus."""
        # By part, unit, and whether the givers are that unit's own warehouses or anything under it.
        offers: dict[tuple[int, int, bool], list[int]] = defaultdict(list)
        for giver in sorted(np.flatnonzero(spare).tolist(), key=spare.__getitem__):
            line = self._lines[giver]
            if line.store == "warehouse":
                offers[line.part_id, line.unit_id, True].append(giver)
            for above in self._chains[line.unit_id]:
                offers[line.part_id, above, False].append(giver)
        advice, rounds = self._own.advice, defaultdict[tuple[bool, int], list[tuple[int, list[int]]]](list)
        urgent = np.lexsort((np.nan_to_num(advice.sufficiency_on_hand), advice.lines.is_warehouse, -advice.lacking))
        for taker in urgent[short[urgent] > 0].tolist():
            line = self._lines[taker]
            for depth, above in enumerate(reversed(self._chains[line.unit_id])):
                for behind in (True, False):
                    if givers := offers.get((line.part_id, above, behind)):
                        rounds[not behind, -depth].append((taker, givers))
        return [meeting for order in sorted(rounds) for meeting in rounds[order]]

    def transfers(self) -> list[Transfer]:
        results = list(self._own.analysis.line_results) if self._made else []
        if self._wider and self._made:
            results += self._wider.analysis.results_of(self._elsewhere)
        given: dict[int, int] = defaultdict(int)
        for (_taker, giver), pieces in self._made.items():
            given[giver] += pieces
        return [
            Transfer(
                taker, results[giver], pieces, (results[giver].position or 0) - given[giver] < results[giver].line.norm
            )
            for (taker, giver), pieces in self._made.items()
        ]
