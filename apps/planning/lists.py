"""The lists of one allocation: what to move and buy, the norms, and what is left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apps.core.arrays import Flags, Ints, expand, none_for_nan

from . import repairs
from .allocating import Allocator
from .rows import Place, Rows, Step, Transfer
from .search import Allocation
from .stock_positions import Gap, StockPositions


class Lister:
    """It holds neither the plan nor the lists, so that no circle keeps a region's arrays in memory."""

    def __init__(self, positions: StockPositions, allocator: Allocator, found: Allocation) -> None:
        self._positions, self._allocator, self._found = positions, allocator, found
        self._taker = found.moves.made.taker

    def lists(self) -> dict[str, Sequence[Any]]:
        """The plan's lists, under the names that `PlanAnswer.lists` uses."""
        positions, advice, found = self._positions, self._positions.advice, self._found
        served = np.union1d(np.flatnonzero(found.buy + found.moves.brought), self._taker)
        served = served[np.lexsort((np.nan_to_num(advice.sufficiency_on_hand[served]), advice.lacking[served] == 0))]
        omitted = self._omitted() | {gap.value: positions.gaps == number for number, gap in enumerate(Gap)}
        return {
            "repairs": repairs.of_lines(positions, found.stock),
            "steps": Rows(served, self._steps),
            "moves": Rows(self._transfers_to(served)[1], self._moves),
            "purchases": Rows(served[found.buy[served] > 0], self._steps),
            "norms": Rows(np.flatnonzero(~np.isnan(found.norm)), self._with_norms),
            "left_out": Rows(np.flatnonzero(positions.gaps >= 0), self._with_gaps),
            **{name: Rows(np.flatnonzero(lines), positions.places) for name, lines in omitted.items()},
        }

    def _with_norms(self, lines: Ints) -> list[tuple[Place, int]]:
        return list(zip(self._positions.places(lines), self._found.norm[lines].astype(int).tolist(), strict=True))

    def _with_gaps(self, lines: Ints) -> list[tuple[Place, Gap]]:
        gaps = map(list(Gap).__getitem__, self._positions.gaps[lines].tolist())
        return list(zip(self._positions.places(lines), gaps, strict=True))

    def _transfers_to(self, lines: Ints) -> tuple[Ints, Ints]:
        """Positions in `lines`, and among the transfers."""
        return expand(np.searchsorted(self._taker, lines), np.searchsorted(self._taker, lines, "right"))

    def _moves(self, chosen: Ints) -> list[tuple[Step, Transfer]]:
        return list(zip(self._steps(self._taker[chosen]), self._found.moves.transfers(chosen), strict=True))

    def _steps(self, lines: Ints) -> list[Step]:
        advice, found, stock = self._positions.advice, self._found, self._found.stock[lines]
        owner, chosen = self._transfers_to(lines)
        incoming: list[list[Transfer]] = [[] for _ in range(lines.size)]
        for at, transfer in zip(owner.tolist(), found.moves.transfers(chosen), strict=True):
            incoming[at].append(transfer)
        before = (each[lines].tolist() for each in (advice.on_order, advice.promised, advice.lacking))
        leaving = np.minimum(self._allocator.reserved[lines], stock).clip(0)
        after = (x.tolist() for x in (found.buy[lines].astype(int), stock, none_for_nan(found.norm[lines]), leaving))
        return list(map(Step._make, zip(self._positions.places(lines), *before, incoming, *after, strict=True)))

    def _omitted(self) -> dict[str, Flags]:
        positions, advice, allocator, found = self._positions, self._positions.advice, self._allocator, self._found
        enough = positions.position + allocator.shortfall
        short = ((enough > found.moves.position) & (allocator.shortfall > 0)) | (found.moves.position < 0)
        unused = advice.foreseen & ~advice.own.grounds.used & positions.counted & (found.buy == 0)
        return {
            "left_short": positions.priced & (found.stock < np.minimum(allocator.needs.recommended, enough)),
            "unpriced": short & positions.counted & (positions.price == 0),
            "never_used": unused & (found.stock < advice.advised_norm),
        }
