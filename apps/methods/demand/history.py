"""What kits have used, and which of them learn from one another."""

from typing import Any, NamedTuple

import numpy as np

from .. import _groups
from .._checks import Floats
from .._groups import Ints

# A kit with neighbours can remember longer, since their recent months tell it of a change.
HALF_LIFE_YEARS, POOLED_HALF_LIFE_YEARS = 1.0, 2.0
# A pool with fewer occasions than this in all is better served by all of them than by the latest.
FEW_OCCASIONS = 25


class History(NamedTuple):
    """Tables of kits × equal stretches of time, the oldest first. An occasion is one job that took the part."""

    occasions: Floats
    pieces: Floats
    # The sum of the squares of the occasions' sizes.
    squares: Floats
    exposure: Floats
    # The exposure during which the kit's log was kept. Its neighbours learn only from that.
    logged: Floats
    # One entry a kit: how many of its occasions were failures, and how many were planned.
    failures: Floats
    planned: Floats
    per_year: int = 12

    @property
    def years(self) -> Floats:
        """The middle of each stretch, counted from the history's end, so below zero."""
        count = self.occasions.shape[1]
        return (np.arange(count) + 0.5 - count) / self.per_year

    def weights(self, half_life_years: Any = HALF_LIFE_YEARS) -> Floats:
        return 2 ** (self.years / half_life_years)

    def folded(self, table: Floats, columns: int) -> Floats:
        """Rows × runs × `columns`, with the last run ending where the history does."""
        padded = np.pad(table, ((0, 0), (-table.shape[1] % columns, 0)))
        return padded.reshape(len(table), padded.shape[1] // columns, columns)


class Pools:
    """Each kit learns from a run of kits, rows `low` up to `high`, that includes itself."""

    def __init__(self, low: Ints, high: Ints, apart: Any = 0) -> None:
        """Kits that differ in `apart` get pools of their own, though of the same members."""
        runs = np.unique(low * (low.size + 1) + high, return_inverse=True)[1]
        _keys, self.asker, self.of_kit = np.unique(runs * (low.size + 1) + apart, True, True)
        self.low, self.high, self.count = low, high, self.asker.size
        # One entry for each member of each pool.
        self.pool, place = _groups.numbered((high - low)[self.asker])
        self.member = low[self.asker][self.pool] + place

    @classmethod
    def of_all(cls, kits: int) -> "Pools":
        return cls(np.zeros(kits, np.int64), np.full(kits, kits))

    @classmethod
    def of_each(cls, kits: int) -> "Pools":
        return cls(np.arange(kits), np.arange(kits) + 1)

    def total(self, of_members: Any) -> Floats:
        return _groups.total(self.pool, of_members, self.count)

    def typical(self, of_members: Floats, counted: Any) -> Floats:
        """The median of each member's pool, over the members that are counted."""
        return _groups.lower_median(self.pool[counted], of_members[counted], self.count)[self.pool]
