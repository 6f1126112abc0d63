"""An analysis in kept pieces: one for each region, and for what each unit above the regions holds itself."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .facts import OLDEST_SECONDS, Keeper, Period, Scope, Subtree
from .readiness import Evidence, Usages

if TYPE_CHECKING:
    from .analysis import Analysis

T = TypeVar("T")
Borrowed = dict[tuple[int, int], Evidence]
# The pieces of a region that was written to share its analysis. All the regions of a country would not fit in memory.
_ANALYSES_HELD = 2


class BySubtree:
    """Its stamps are read once, before any of its analyses, so each of those may serve several pieces."""

    def __init__(self, scope: Scope, period: Period, as_it_stood: bool, oldest: int = OLDEST_SECONDS) -> None:
        self._scope, self._period = scope, period
        self._keeper = Keeper(scope, period, as_it_stood, oldest)
        self._analyses: dict[tuple[int, bool], Analysis] = {}
        self._warehouses: dict[bool, bytes | None] = {}

    @property
    def as_of(self) -> int:
        """The moment up to which the hours of all the pieces are counted."""
        return self._keeper.as_of

    def observed(self, whole: "Analysis", name: tuple[Any, ...], work: Callable[["Analysis"], T]) -> list[T]:
        """Returns each subtree's kept result, for work that rests only on its own assets and log, under any load."""
        return [
            self._keeper.kept(name, subtree, lambda scope: work(self._analysis(whole, scope)))
            for subtree in self._scope.subtrees
        ]

    def modelled(
        self,
        whole: "Analysis",
        name: tuple[Any, ...],
        work: Callable[["Analysis"], T],
        subtrees: Collection[Subtree] | None = None,
    ) -> list[T]:
        """Returns each subtree's result, for work that also rests on forecasts, upper warehouses or borrowing."""
        history = whole.history
        name = (*name, whole.emergency, whole.as_it_stood, history.first, history.last, self._above(whole))

        def of(scope: Scope) -> tuple[T, Borrowed]:
            result = work(analysis := self._analysis(whole, scope))
            return result, analysis.borrowed_from_above

        # An upper unit's warehouses depend on every region, and are few.
        return [
            work(self._alone(whole, each)) if each.alone else self._keeper.kept(name, each, of, self._holds)[0]
            for each in (self._scope.subtrees if subtrees is None else subtrees)
        ]

    def _above(self, whole: "Analysis") -> bytes | None:
        """A region's assets also wait for the warehouses above it, which its own stamps do not cover."""
        if whole.emergency not in self._warehouses:
            above = whole.forecasts.above_regions()
            columns = above and [above.line, above.delivery_hours, above.empty, above.starved]
            self._warehouses[whole.emergency] = np.column_stack(columns).tobytes() if columns else None
        return self._warehouses[whole.emergency]

    @cached_property
    def _usages(self) -> Usages:
        return Usages(self._period)

    def _holds(self, kept: tuple[Any, Borrowed]) -> bool:
        units = self._scope.tree.units
        return all(
            then.agrees_with(self._usages.under(units[pk]).evidence(kind)) for (pk, kind), then in kept[1].items()
        )

    def _alone(self, whole: "Analysis", subtree: Subtree) -> "Analysis":
        held = self._analyses.get(subtree.key)
        return self._analysis(whole, held.scope if held else self._scope.afresh(subtree))

    def _analysis(self, whole: "Analysis", scope: Scope) -> "Analysis":
        key = scope.unit.pk, scope.alone
        self._analyses[key] = found = self._analyses.pop(key, None) or whole.of(scope)
        if len(self._analyses) > _ANALYSES_HELD:
            del self._analyses[next(iter(self._analyses))]
        return found.under_load(whole.emergency)
