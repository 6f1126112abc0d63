"""A subtree's totals by type and part: all that the units above it need in order to borrow, or to judge a warehouse."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Flags, Floats, Ints, locate, pair, sums, unpair
from apps.units.models import Unit

from ..facts import MAINTENANCE, OLDEST_SECONDS, Events, Fleet, Keeper, Period, Scope
from ..kits import Lines, part_lists
from .bundles import bundles_by
from .experience import Evidence
from .tally import tally_rows


class Usage(NamedTuple):
    """`rows` and `served` have a row for each entry of `type`, and `used` for each type and part in `use`."""

    type: Ints
    rows: Floats
    # Assets present, their hours, and the hours under emergency load.
    served: Floats
    use: Ints
    # Pieces, those under emergency load, and planned pieces.
    used: Floats
    # Each type's bundles, and how many failures used them.
    bundle_type: Ints
    bundle: NDArray[np.object_]
    bundle_failures: Floats

    @classmethod
    def of(cls, scope: Scope, period: Period) -> "Usage":
        events = Events(fleet := Fleet(scope, period))
        uses, load, exposure = events.uses, fleet.emergency_load(), fleet.exposure()
        types, kind = np.unique(fleet.type, return_inverse=True)
        keys, key = np.unique(pair(fleet.type[uses.holding], uses.part), return_inverse=True)
        pieces = uses.quantity * (events.kind[uses.record] != MAINTENANCE)
        bundle_type, bundle, failures, bundles = bundles_by(events, fleet.type)
        return cls(
            types,
            np.column_stack([sums(kind, column, types.size) for column in tally_rows(events).T]),
            np.column_stack([sums(kind, x, types.size) for x in (fleet.present, exposure, exposure * load)]),
            keys,
            np.column_stack(
                [sums(key, x, keys.size) for x in (pieces, pieces * load[uses.holding], uses.quantity - pieces)]
            ),
            bundle_type,
            np.fromiter(bundles, object, len(bundles))[bundle],
            failures,
        )

    def evidence(self, type_id: int) -> Evidence:
        own = self.bundle_type == type_id
        return Evidence.of(self.rows[self.type == type_id], self.bundle[own], self.bundle_failures[own])

    def backed(self, lines: Lines, period: Period) -> Flags:
        """Lines × `type`: whether the line is a warehouse's, of a part that the type uses."""
        listed = np.union1d(pair(*part_lists(period)), self.use)
        fits = locate(listed, pair(self.type[None, :], lines.part[:, None])) >= 0
        return (fits | ~np.isin(lines.part, unpair(listed)[1])[:, None]) & lines.is_warehouse[:, None]

    def behind(self, lines: Lines, period: Period, emergency: bool) -> Floats:
        """As `Demand.behind`, for warehouses that back all of this."""
        assets, hours, loaded_hours = (self.backed(lines, period) @ self.served).T
        parts, part = np.unique(lines.part, return_inverse=True)
        pieces, loaded, planned = (sums(locate(parts, unpair(self.use)[1]), x, parts.size)[part] for x in self.used.T)
        found = (assets, hours, loaded_hours, pieces, loaded) if emergency else (assets, hours, hours, pieces, pieces)
        return np.array([*found, planned]) * lines.is_warehouse


class Usages:
    """Of units above the regions, joined from their subtrees' kept ones."""

    def __init__(self, period: Period, oldest: int = OLDEST_SECONDS) -> None:
        self._period, self._oldest, self._found = period, oldest, dict[int, list[Usage]]()

    def under(self, unit: Unit, own: bool = True) -> Usage:
        """Without `own`, of the sub-units alone."""
        if unit.pk not in self._found:
            keeper = Keeper(scope := Scope(unit), self._period, past_only=True, oldest=self._oldest, meters=False)
            work = partial(Usage.of, period=self._period)
            self._found[unit.pk] = [keeper.kept(("usage",), each, work) for each in scope.subtrees]
        return Usage(*map(np.concatenate, zip(*self._found[unit.pk][not own :], strict=True)))
