"""W(x): how long a failure of each asset waits for parts, on its way from the kit up through the warehouses."""

from itertools import chain

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, expand, pair, sums, take, unpair
from apps.methods import readiness

from ..kits import Lines, Stores
from .borrowing import Bases


class Waits:
    """Assets that wait alike are one *case*, and the stores that a part comes through are a *route*.

    Arrays named `term_*` have an entry for each part of each bundle of each case.
    """

    def __init__(self, lines: Lines, stores: Stores, bases: Bases, cell_of: Ints, chosen: Flags) -> None:
        """Only the cases of the `chosen` holdings wait at all."""
        self._lines, self._stores, fleet = lines, stores, lines.fleet
        own_kit = np.where(np.isin(fleet.asset, lines.asset), fleet.asset, 0)
        _keys, example, self.case_of = np.unique(pair(cell_of, own_kit), True, True)
        present = np.flatnonzero(sums(self.case_of, chosen, example.size))
        edges = (np.searchsorted(bases.share_cell, cell_of[example[present]], side) for side in ("left", "right"))
        owner, entry = expand(*edges)
        self._case, self._share, self._cases = present[owner], bases.share[entry], example.size

        sizes = np.array([len(bundle) for bundle in bases.bundles], np.int64)
        parts = np.fromiter(chain.from_iterable(bases.bundles), np.int64, sizes.sum())
        ends = np.cumsum(sizes)[bases.share_bundle[entry]]
        bundle, member = expand(ends - sizes[bases.share_bundle[entry]], ends)
        counted = np.isin(parts, lines.counted_parts)[member]
        bundle, self.term_part = bundle[counted], parts[member[counted]]
        self.term_case, self.term_share = self._case[bundle], self._share[bundle]

        keys, self.term_route = np.unique(pair(self.term_case, self.term_part), return_inverse=True)
        case, part = unpair(keys)
        self.stops, self.delays = self._routes(example[case], part)
        self._slowest = readiness.SlowestPart(bundle, self.delays.cumsum(axis=1)[self.term_route], self._case.size)
        # The share of each case's failures that need any counted part.
        self.needing = sums(self._case, self._share * np.isin(np.arange(self._case.size), bundle), self._cases)

    def _routes(self, holding: Ints, part: Ints) -> tuple[Ints, Floats]:
        """Routes × levels: the stores' rows, and their delivery hours. −1 is no shelf at all, or the route's end."""
        lines, stores, scope = self._lines, self._stores, self._lines.fleet.scope
        line, unit = lines.serving(holding, part), lines.fleet.unit[holding]
        first = take(stores.row_of(lines.id, lines.unit_id, lines.part), line, -1)
        parents = stores.parents(scope.tree)
        nearest = stores.warehouse_for(scope.tree, np.array(list(scope.position))[unit], part)
        stops = [first, np.where(first >= 0, take(parents, first, -1), nearest)]
        while (stops[-1] >= 0).any():
            stops.append(take(parents, stops[-1], -1))
        delays = take(stores.delivery_hours, table := np.column_stack(stops[:-1]), 0.0)
        delays[:, 0] = np.where(line >= 0, take(lines.delivery_hours, line, 0), scope.setting("delivery_hours")[unit])
        return table, delays

    def chances(self, empty: Floats | float, starved: Floats | float = 0, first: Floats | None = None) -> Floats:
        """Routes × levels: that a demand waits for that delivery. `first` replaces each route's P(x) in its kit."""
        rows = self._stores.line.shape
        found_empty = take(np.broadcast_to(empty, rows), self.stops, 0.0)
        found_empty[:, 0] = np.where(self.stops[:, 0] < 0, 1, found_empty[:, 0]) if first is None else first
        return readiness.waiting_chances(found_empty, take(np.broadcast_to(starved, rows), self.stops, 0.0))

    def hours(self, chances: Floats) -> Floats:
        """Returns W, the mean wait for parts after a failure, for each holding."""
        return sums(self._case, self._share * self._slowest.hours(chances[self.term_route]), self._cases)[self.case_of]

    def term_hours(self, chances: Floats) -> Floats:
        """Returns each term's hours of waiting, as if its part were the only one that the failure waits for."""
        return self.term_share * readiness.waiting_terms(1, self.delays, chances).sum(axis=1)[self.term_route]

    def hours_one_by_one(self, chances: Floats) -> Floats:
        return sums(self.term_case, self.term_hours(chances), self._cases)[self.case_of]

    def kit_chances(self, stocks: Floats, routes: Ints) -> Floats:
        """Stocks × routes: P(x), with that many sets in the route's kit. With no forecast, nothing says that they help.

        Only `routes` are worked out.
        """
        stores, first = self._stores, self.stops[:, 0]
        rows = np.unique(first[routes])
        rows = rows[rows >= 0]
        law = stores.forecast[rows].law(stores.period_hours[rows], stores.set_size[rows])
        rows, law = rows[law.mean > 0], law[law.mean > 0]
        # The last column is for row −1.
        empty = np.ones((stocks.size, stores.line.size + 1))
        for place in np.flatnonzero(stocks):
            empty[place, rows] = law.empty_share(stocks[place], stores.one_for_one[rows])
        return empty[:, first]
