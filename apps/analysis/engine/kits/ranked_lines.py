"""A unit's kit lines, worst first. They stay in their regions' tables until some are asked for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from apps.core import text
from apps.core.arrays import Flags, Ints, locate
from apps.methods.kit_correction import Verdict
from apps.units.tree import Tree

from .instruction import Action
from .line_result import LineResult
from .line_table import LineTable, by_urgency

_BATCH = 1000


class RankedLines(Sequence[LineResult]):
    """Columns and masks are in the order of the tables; results are in the order of urgency."""

    def __init__(self, tables: list[LineTable], tree: Tree, chosen: Ints | None = None) -> None:
        """`chosen` are ascending positions among all the tables' lines."""
        self._tables, self._tree = tables, tree
        self._starts = np.cumsum([0, *map(len, tables)])
        self._chosen = np.arange(self._starts[-1]) if chosen is None else chosen
        self._columns: dict[str, NDArray[Any]] = {}

    def __len__(self) -> int:
        return self._chosen.size

    @overload
    def __getitem__(self, place: int) -> LineResult: ...
    @overload
    def __getitem__(self, place: slice) -> list[LineResult]: ...
    def __getitem__(self, place: int | slice) -> LineResult | list[LineResult]:
        places = np.atleast_1d(np.arange(len(self))[place])
        found = self.results(self.by_urgency(int(places.max(initial=0)) + 1)[places])
        return found if isinstance(place, slice) else found[0]

    def __iter__(self) -> Iterator[LineResult]:
        order = self.by_urgency()
        for start in range(0, order.size, _BATCH):
            yield from self.results(order[start : start + _BATCH])

    def by_urgency(self, first: int | None = None) -> Ints:
        return by_urgency(self.column, self.part_names, first)

    @property
    def part_names(self) -> dict[int, str]:
        return {pk: name for table in self._tables for pk, name in table.names.parts.items()}

    def column(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            self._columns[name] = np.concatenate([table.rows[name] for table in self._tables])[self._chosen]
        return self._columns[name]

    def table(self, positions: Ints) -> LineTable:
        """Returns the table of the lines at these positions in the columns, in that order."""
        wanted = self._chosen[positions]
        if len(self._tables) == 1 or not wanted.size:
            return self._tables[0][wanted]
        owner = np.searchsorted(self._starts, wanted, side="right") - 1
        pieces = [self._tables[at][wanted[owner == at] - self._starts[at]] for at in np.unique(owner).tolist()]
        return LineTable.joined(pieces)[np.argsort(np.argsort(owner, kind="stable"))]

    def results(self, positions: Ints) -> list[LineResult]:
        return self.table(positions).results(np.arange(positions.size), self._tree)

    def find(self, keys: Ints) -> Ints:
        """The positions of the lines with these `Lines.key`, or −1."""
        return locate(self.column("key"), keys)

    def one(self, line_id: int | None, unit_id: int, part_id: int | None) -> LineResult | None:
        """The line with this id, or else that of the part which the unit used outside any kit."""
        found = self.column("id") == (line_id or 0)
        if not line_id:
            found &= (self.column("unit_id") == unit_id) & (self.column("part") == (part_id or 0))
        return self.results(np.flatnonzero(found))[0] if found.any() else None

    def where(self, wanted: Flags) -> "RankedLines":
        return self if wanted.all() else RankedLines(self._tables, self._tree, self._chosen[wanted])

    def serving(self, type_id: int | None) -> "RankedLines":
        return self.where(np.concatenate([table.serve(type_id) for table in self._tables])[self._chosen])

    def are_named(self, sought: str) -> Flags:
        """Whether the part's name holds this text, whatever its case and spacing."""
        if not (sought := text.squashed(sought)):
            return np.ones(len(self), bool)
        parts = [pk for pk, name in self.part_names.items() if sought in text.squashed(name)]
        return np.isin(self.column("part"), parts)

    def by_table(self) -> Iterator["RankedLines"]:
        """Yields the lines a region at a time."""
        for start, end in zip(self._starts, self._starts[1:], strict=False):
            yield self.where((self._chosen >= start) & (self._chosen < end))

    def told_to(self, action: Action) -> Flags:
        return self.column("action") == list(Action).index(action)

    def found_to(self, verdict: Verdict) -> Flags:
        return self.column("verdict") == list(Verdict).index(verdict)

    def told(self) -> Counter[Action]:
        return Counter({action: int(self.told_to(action).sum()) for action in Action})
