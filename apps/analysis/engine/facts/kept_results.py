"""Keeping a result for one subtree for as long as it holds."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from apps.core import clock
from apps.stamps import pace
from apps.stamps.kept import Kept

from .period import Period
from .regions import Subtree
from .scope import Scope

T = TypeVar("T")
# With no write at all, a result that counts hours up to now is worked out again after this long.
OLDEST_SECONDS = 3600


class KeptResult(NamedTuple):
    made: int
    until: int
    result: Any


class Keeper:
    """Keeps results for the subtrees of one scope over one period."""

    def __init__(
        self, scope: Scope, period: Period, past_only: bool = False, oldest: int = OLDEST_SECONDS, meters: bool = True
    ) -> None:
        """`past_only` is for results that nothing after the period affects, such as today's stock.

        Without `meters`, a new meter reading leaves the results standing.
        """
        self._meters = meters
        self._scope, self._period = scope, period
        self._oldest = min(oldest, OLDEST_SECONDS // 2) if pace.current().renews_early else oldest
        self._timeless = past_only and not period.ends_now
        self._kept = Kept(scope.position, period.end) if self._timeless else Kept(scope.position)
        # When the oldest result given out was made.
        self.as_of = period.now

    def kept(
        self,
        name: tuple[Any, ...],
        subtree: Subtree,
        work: Callable[[Scope], T],
        holds: Callable[[T], bool] = lambda result: True,
    ) -> T:
        """`holds` checks what the result took from outside the subtree."""
        period, scope = self._period, self._scope
        key = (*name, subtree.key, period.first, period.last, period.ends_now, period.replayed)
        log_starts = {scope.log_starts[scope.position[pk]] for pk in subtree.unit_ids}
        slips = scope.slips_for(period).proof(subtree.unit_ids, clock.seconds(clock.day_end(period.last)))
        entry = self._kept.result(
            key,
            subtree.unit_ids,
            lambda: self._worked_out(scope.afresh(subtree), work),
            (log_starts, slips, scope.edges),
            self._meters,
            lambda entry: self._is_recent(entry) and holds(entry.result),
        )
        self.as_of = min(self.as_of, entry.made)
        return entry.result

    def _worked_out(self, own: Scope, work: Callable[[Scope], Any]) -> KeptResult:
        period, result = self._period, work(own)
        if not period.ends_now:
            return KeptResult(period.now, clock.FAR_AHEAD, result)
        return KeptResult(period.now, own.log(period.start, period.now + clock.HOUR).next_moment(period.now), result)

    def _is_recent(self, entry: KeptResult) -> bool:
        now = self._period.now
        return self._timeless or entry.made <= now < min(entry.made + self._oldest, entry.until)
