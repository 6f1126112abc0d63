"""The kit lines of which something else is said in an emergency."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from apps.analysis.engine import Scope
from apps.analysis.engine.kits import Action, LineResult, RankedLines
from apps.analysis.sentences import instruction
from apps.analysis.sentences import kits as sentences
from apps.core import csv_files, text
from apps.core.arrays import Ints, locate, sums
from apps.methods.kit_correction import Verdict

PARTS_SHOWN = 10
_SAID = ("action", "order", "advised_norm", "at_risk", "verdict")
_BATCH = 1000


class Flip(NamedTuple):
    normal: LineResult
    emergency: LineResult


class Changes(NamedTuple):
    """How the advice changes for one unit or one part's name. The pairs are for normal load and an emergency."""

    subject: Any
    changed: int
    orders: tuple[int, int]
    pieces: tuple[int, int]
    # A unit above the regions stands for its own kits and warehouses alone.
    alone: bool = False


class Flips:
    """The gravest first. They stay arrays until a slice is taken."""

    def __init__(self, normal: RankedLines, emergency: RankedLines) -> None:
        self._normal, self._emergency, keys = normal, emergency, emergency.column("key")
        # Each line's position under normal load. A write between the two readings may have added one.
        self._twin = np.arange(keys.size) if np.array_equal(keys, normal.column("key")) else normal.find(keys)
        known = np.flatnonzero(self._twin >= 0)
        self._flipped, twin = np.zeros(keys.size, bool), self._twin[known]
        self._flipped[known] = np.any([normal.column(x)[twin] != emergency.column(x)[known] for x in _SAID], axis=0)
        self._newly_rejected = self._flipped & emergency.found_to(Verdict.INCREASE)
        self._newly_rejected[known] &= ~normal.found_to(Verdict.INCREASE)[twin]

    def __len__(self) -> int:
        return int(self._flipped.sum())

    def __getitem__(self, places: slice) -> list[Flip]:
        return self._at(self._gravest(places.indices(len(self))[1])[places])

    def __iter__(self) -> Iterator[Flip]:
        order = self._gravest(None)
        for start in range(0, order.size, _BATCH):
            yield from self._at(order[start : start + _BATCH])

    def _gravest(self, first: int | None) -> Ints:
        """An emergency changes most quantities a little, so under each instruction the norms it overwhelms lead."""
        kinds = self._newly_rejected, self._flipped & ~self._newly_rejected
        found = np.concatenate([np.flatnonzero(each)[self._emergency.where(each).by_urgency(first)] for each in kinds])
        return found[np.argsort(self._emergency.column("action")[found], kind="stable")][:first]

    def _at(self, positions: Ints) -> list[Flip]:
        return list(map(Flip, self._normal.results(self._twin[positions]), self._emergency.results(positions)))

    def by_region(self, scope: Scope) -> list[Changes]:
        subtrees = scope.subtrees
        region = np.repeat(np.arange(len(subtrees)), [len(each.unit_ids) for each in subtrees])
        found = self._counted("unit_id", np.array(list(scope.position)), region, [each.unit for each in subtrees])
        alone = {each.unit for each in subtrees if each.alone}
        found = [row._replace(alone=row.subject in alone) for row in found]
        return sorted(found, key=lambda row: row.orders[0] - row.orders[1])

    def by_part(self) -> list[Changes]:
        """The parts of which the most further pieces would be ordered."""
        names = self._emergency.part_names
        found = self._counted("part", np.array(list(names), np.int64), np.arange(len(names)), list(names.values()))
        found.sort(key=lambda row: (row.pieces[0] - row.pieces[1], text.sort_key(row.subject)))
        return found[:PARTS_SHOWN]

    def _counted(self, column: str, ids: Ints, group_of_id: Ints, subjects: list[Any]) -> list[Changes]:
        """Counts the changes by subject, leaving out those in which nothing changes."""
        sides = [(each, group_of_id[locate(ids, each.column(column))]) for each in (self._normal, self._emergency)]

        def total(group: Ints, values: Any) -> list[int]:
            counts: list[int] = sums(group, values, len(subjects)).astype(int).tolist()
            return counts

        orders = zip(*(total(group, lines.told_to(Action.ORDER)) for lines, group in sides), strict=True)
        pieces = zip(*(total(group, lines.column("order")) for lines, group in sides), strict=True)
        return [row for row in map(Changes, subjects, total(sides[1][1], self._flipped), orders, pieces) if row.changed]

    def as_file(self) -> StreamingHttpResponse:
        said = (_("What to do"), _("Recommended"), _("χ² test"))
        header = [_("Unit"), _("Code"), _("Kit"), _("Part"), _("Norm")]
        header += [f"{load}: {each}" for load in (_("Normal"), _("Emergency")) for each in said]

        def rows() -> Iterator[list[object]]:
            for flip in self:
                unit, line = flip.emergency.unit, flip.emergency.line
                row: list[object] = [unit.name, unit.code, line.kit, line.part, line.norm]
                for each in flip:
                    row += [instruction.label(each), sentences.recommended(each), sentences.verdict_label(each)]
                yield row

        return csv_files.download("emergency", header, rows())
