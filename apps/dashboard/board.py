"""What a commander's page shows of an analysis: all of it, or one type of equipment."""

from collections.abc import Callable
from functools import cache, cached_property, wraps
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

import numpy as np
from django.urls import reverse

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import HoldingFigures, Summary, Tally
from apps.analysis.sentences import caveats, readiness
from apps.analysis.targets import Judge, units_looked_at
from apps.core.arrays import Flags, Ints, sums
from apps.units.models import Unit

from .digest import Digest, current

T = TypeVar("T")


class Board:
    """`keep` is the query string that carries the period and load to the next page."""

    def __init__(self, analysis: Analysis, type_id: int | None = None, keep: str = "") -> None:
        self.analysis, self.unit, self.type_id, self.keep = analysis, analysis.unit, type_id, keep
        self._asked = dict(parse_qsl(keep.lstrip("?"))) | {"type": type_id}
        self.worked_out: dict[object, Any] = {}
        self._path = cache(lambda name, ids: reverse(name, args=ids))

    @cached_property
    def _current(self) -> tuple[Digest, HoldingFigures]:
        return current(self.analysis, self.type_id)

    @property
    def digest(self) -> Digest:
        return self._current[0]

    @property
    def figures(self) -> HoldingFigures:
        return self._current[1]

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.figures, units_looked_at(self.analysis.scope))

    @property
    def holder(self) -> Ints:
        """Each holding's unit, as a position."""
        return self.figures.unit

    @cached_property
    def chosen(self) -> Flags:
        """Flags the holdings of the chosen type, or all of them if none is chosen."""
        return np.ones(self.holder.size, bool) if self.type_id is None else self.figures.type == self.type_id

    @cached_property
    def holds_equipment(self) -> Flags:
        """Flags the units that hold an asset of the chosen type at the period's end."""
        return sums(self.holder, self.figures.present & self.chosen, len(self.analysis.scope.units)) > 0

    @cached_property
    def whole(self) -> Summary:
        return self.of_unit(self.unit.pk)

    def of_unit(self, unit_id: int) -> Summary:
        inside = self.figures.under(unit_id)
        return Summary(self.figures, inside.start + np.flatnonzero(self.chosen[inside]))

    def tally_of(self, unit_id: int, type_id: int) -> Tally:
        """Returns the tally of this type under the unit, whichever type the board has chosen."""
        inside = self.figures.under(unit_id)
        return Tally.of(self.figures.rows[inside][self.figures.type[inside] == type_id])

    @property
    def is_set_up(self) -> bool:
        """It shows assets, kits and records, so the first steps need not be looked up."""
        return bool(self.digest.outline.in_kits and self.digest.units["records"].any())

    @property
    def caveats(self) -> list[str]:
        found = caveats.of_facts(self.analysis, self.whole.tally, self.holder.size, self.digest.outside_observed_time)
        return found + readiness.caveats(self.whole)

    @property
    def children(self) -> list[Unit]:
        return self.analysis.scope.tree.children[self.unit.pk]

    def url(self, name: str, *ids: int, **query: object) -> str:
        """An analysis page with the same period, load and type. By default, this unit's."""
        kept = urlencode({key: value for key, value in (self._asked | query).items() if value})
        return self._path(name, ids or (self.unit.pk,)) + (f"?{kept}" if kept else "")


def once(work: Callable[[Board], T]) -> Callable[[Board], T]:
    """Remembers a function's result on the board, for what several parts of a page ask of it."""

    @wraps(work)
    def remembered(board: Board) -> Any:
        if work not in board.worked_out:
            board.worked_out[work] = work(board)
        return board.worked_out[work]

    return remembered
