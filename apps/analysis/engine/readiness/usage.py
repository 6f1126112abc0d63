"""A subtree's totals by type: all that a unit needs in order to borrow from above the regions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Floats, Ints, sums
from apps.units.models import Unit

from ..facts import Events, Fleet, Keeper, Period, Scope
from .bundles import bundles_by
from .experience import Evidence
from .tally import tally_rows


class Usage(NamedTuple):
    """`rows` has a row for each entry of `type`."""

    type: Ints
    rows: Floats
    # Each type's bundles, and how many failures used them.
    bundle_type: Ints
    bundle: NDArray[np.object_]
    bundle_failures: Floats

    @classmethod
    def of(cls, events: Events, rows: Floats) -> "Usage":
        types, kind = np.unique(events.fleet.type, return_inverse=True)
        bundle_type, bundle, failures, bundles = bundles_by(events, events.fleet.type)
        totals = np.column_stack([sums(kind, column, types.size) for column in rows.T])
        return cls(types, totals, bundle_type, np.fromiter(bundles, object, len(bundles))[bundle], failures)

    def evidence(self, type_id: int) -> Evidence:
        own = self.bundle_type == type_id
        return Evidence.of(self.rows[self.type == type_id], self.bundle[own], self.bundle_failures[own])


class Usages:
    """The usage under units above the regions, joined from their subtrees' kept results."""

    def __init__(self, period: Period, known: dict[tuple[int, bool], Usage] | None = None) -> None:
        """`known` has those that the caller has worked out already, by the subtree's key."""
        self._period, self._known, self._found = period, known or {}, dict[int, Usage]()

    def under(self, unit: Unit) -> Usage:
        if unit.pk not in self._found:
            keeper = Keeper(scope := Scope(unit), self._period, past_only=True, meters=False)
            found = [self._known.get(x.key) or keeper.kept(("usage",), x, self._of) for x in scope.subtrees]
            self._found[unit.pk] = Usage(*map(np.concatenate, zip(*found, strict=True)))
        return self._found[unit.pk]

    def _of(self, scope: Scope) -> Usage:
        events = Events(Fleet(scope, self._period))
        return Usage.of(events, tally_rows(events))
