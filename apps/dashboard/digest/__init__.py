"""All that the dashboard needs of an analysis, in a form that adds up.

A region, or anything smaller, is digested afresh on every request. Above that, the regions' kept digests are joined,
and only those that something was written to are worked out again.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from apps.analysis.engine import Analysis, Scope
from apps.analysis.engine.facts import OLDEST_SECONDS, Keeper
from apps.analysis.engine.readiness import Evidence, Usages

from .outline import Outline
from .whole import Digest


class Borrowing(Protocol):
    @property
    def from_above(self) -> dict[tuple[int, int], Evidence]: ...


T = TypeVar("T", bound=Borrowing)


def current(analysis: Analysis, type_id: int | None, oldest: int = OLDEST_SECONDS) -> tuple[Digest, int]:
    """With the moment up to which all of its hours are counted."""
    if not analysis.scope.is_above_regions:
        return Digest.of(analysis, type_id), analysis.period.now
    parts, as_of = _by_part(analysis, type_id, Digest.of, oldest)
    return Digest.joined(parts), as_of


def outline(analysis: Analysis, type_id: int | None) -> Outline:
    """For a period that is over."""
    scope = analysis.scope
    if analysis.period.end <= min(scope.logged_from):
        return Outline.joined([])
    # Inside a region, a unit borrows from neighbours that its own stamps do not cover.
    if len(scope.units) == 1 or scope.region.unit != scope.unit:
        return Outline.of(analysis, type_id)
    return Outline.joined(_by_part(analysis, type_id, Outline.of, OLDEST_SECONDS)[0])


def _by_part(
    analysis: Analysis, type_id: int | None, work: Callable[[Analysis, int | None], T], oldest: int
) -> tuple[list[T], int]:
    scope, period = analysis.scope, analysis.period
    keeper, usages = Keeper(scope, period, analysis.as_it_stood, oldest), Usages(period)
    history, above = analysis.history, analysis.forecasts.above_regions()
    # A region's assets also wait for the warehouses above it, which its own stamps do not cover.
    warehouses = above and np.column_stack([above.line, above.delivery_hours, above.empty, above.starved]).tobytes()
    name = (
        work.__qualname__,
        analysis.emergency,
        analysis.as_it_stood,
        type_id,
        history.first,
        history.last,
        warehouses,
    )

    def of(subtree: Scope) -> T:
        return work(Analysis(subtree, period, analysis.emergency, analysis.as_it_stood, history), type_id)

    def holds(result: T) -> bool:
        taken = result.from_above.items()
        return all(then.agrees_with(usages.under(scope.tree.units[pk]).evidence(kind)) for (pk, kind), then in taken)

    # An upper unit's warehouses depend on every region, and are few.
    found = [
        of(scope.related(x.unit, alone=True)) if x.alone else keeper.kept(name, x, of, holds) for x in scope.subtrees
    ]
    return found, keeper.as_of
