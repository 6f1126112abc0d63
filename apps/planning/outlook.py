"""Modelled Kг and hours of waiting, for any stock of the plan's lines."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Needs
from apps.core.arrays import Flags, Floats, sums, take
from apps.methods.demand import Forecast
from apps.methods.supply import Network
from apps.stamps.kept import Kept

from . import upper_warehouses

T = TypeVar("T")


class Spot(NamedTuple):
    cost: float
    modelled: float | None
    # That assets stand waiting for parts, in a year.
    waiting_hours: float


class Outlook:
    """Stock is in pieces, one entry a line. The warehouses above the unit stay as they are."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, advice, tree = analysis, analysis.advice, analysis.scope.tree
        self._all = every = advice.stores
        self._inside = inside = np.isin(every.unit_id, list(analysis.scope.position))
        parents = every.parents(tree)
        upper = inside & every.is_warehouse & ~every.is_twin & analysis.scope.alone
        further, above = np.zeros(inside.size), np.where(take(inside & ~upper, parents, True), -1, parents)
        reaching = np.ones(inside.size)
        while (above >= 0).any():
            reaching = reaching * take(every.empty, above, 0.0)
            further += reaching * take(every.delivery_hours, above, 0.0)
            above = take(parents, above, -1)
        self._stores = every[inside]
        self.network = self._stores.network(tree, further[inside])
        # By entry: a warehouse above the regions. It is planned alone, and the figures take it at its norm.
        self.backs_regions: Flags = upper[inside]
        if upper.any():
            self.network = self._with_regions(self.network)
        # Each line's entry in the network, or −1.
        self._entry = take(np.cumsum(inside) - 1, advice.row, -1)

    def _with_regions(self, network: Network) -> Network:
        """What reaches such a warehouse includes the demand of the unit's own kits, so they are cut off from it."""
        upper, count = self.backs_regions, network.parent.size
        both = Forecast.joined([network.own, upper_warehouses.demand(self._analysis, self._stores)])
        parent = np.where(take(upper, network.parent, False), -1, network.parent)
        return replace(network, parent=parent, own=both[np.arange(count) + count * upper])

    def kept(
        self, name: tuple[Any, ...], work: Callable[[], T], given: object, holds: Callable[[T], bool] = lambda _: True
    ) -> T:
        """Keeps the result of arithmetic that reads only what it is `given`, and so needs no unit's stamps."""
        asked = self._analysis
        return Kept([]).result((*name, asked.unit.pk, asked.scope.alone, asked.emergency), [], work, given, holds=holds)

    def by_entry(self, by_line: Floats, otherwise: float = 0) -> Floats:
        found = np.full(self._stores.line.size + 1, float(otherwise))
        found[self._entry] = by_line
        return found[:-1]

    def by_line(self, by_entry: Floats, otherwise: float = 0) -> Floats:
        return take(by_entry, self._entry, otherwise)

    @property
    def parts(self) -> Floats:
        """The part of each entry."""
        return self._stores.part.astype(np.float64)

    def with_unused_parts(self) -> Network:
        """Returns the network as if the parts that a whole pool has never used could stop an asset too.

        Together they are about as likely to be needed as the parts used just once, so each of many counts little.
        """
        grounds, own = self._stores.grounds, self.network.own
        unused, kit = (grounds.pooled_kits > 0) & ~grounds.used, ~self._stores.is_warehouse
        parts, part = np.unique(self._stores.part, return_inverse=True)
        occasions = sums(part, grounds.occasions * kit, parts.size)
        share = min((1 + np.sum(occasions == 1)) / max(np.sum(occasions == 0), 1), 1)
        return replace(self.network, own=replace(own, stopping=np.where(unused, share, own.stopping)))

    def stops_assets(self, network: Network) -> Flags:
        """Tells for each line whether an empty shelf keeps any asset waiting."""
        return self.by_line((network.behind.stopping > 0) * (network.delivery_hours + network.hours_above)) > 0

    def needs(self, probability: Floats) -> Needs:
        """The stock that gives every line this probability; a warehouse is sized for what its kits pass on."""
        stores, advice = self._stores, self._analysis.advice
        if not stores.line.size:
            return advice.needs
        lines, level = advice.lines, self.by_entry(probability, 0.5)

        def needs_of(warehouses: Forecast) -> Needs:
            rows = np.arange(level.size)
            rows[stores.is_warehouse] = level.size + np.arange(stores.is_warehouse.sum())
            forecast = Forecast.joined([stores.own, warehouses])[rows[self._entry]]
            return Needs(lines, forecast.scaled(self._entry >= 0), probability, advice.position)

        def work() -> tuple[Forecast, Floats, Floats]:
            _stock, reaching = stores.sufficient(self.network, level, np.where(stores.line == 0, 0, np.nan))
            found = needs_of(warehouses := reaching[stores.is_warehouse])
            return warehouses, found.recommended, found.leaving

        settings = (self._entry, probability, lines.window_hours, lines.delivery_hours, lines.column("set_size"))
        inputs = (*settings, stores.line, stores.is_warehouse, stores.own.occasions)
        given = self.network.fingerprint, [each.tobytes() for each in inputs]
        warehouses, recommended, leaving = self.kept(("needs",), work, given)
        found = needs_of(warehouses)
        found.recommended, found.leaving = recommended, leaving
        return found

    def waiting_one_by_one(self, stock: Floats) -> float:
        """The hours that the search minimises: each part counts as if it were the only one missing."""
        return float(self.network.outcome(self.by_entry(np.maximum(stock, 0))).waiting_hours.sum())

    def _chances(self, empty: Floats, starved: Floats) -> Floats:
        """The chances of waiting at each level."""
        rows, here = np.flatnonzero(self._inside), ~self.backs_regions
        all_empty, all_starved = self._all.empty.copy(), self._all.starved.copy()
        all_empty[rows[here]] = np.where(self.network.behind.occasions > 0, empty, 1)[here]
        all_starved[rows[here]] = starved[here]
        return self._analysis.readiness.model.waits.chances(all_empty, all_starved)

    def _shelves(self, stock: Floats) -> tuple[Floats, Floats]:
        outcome = self.network.outcome(self.by_entry(np.maximum(stock, 0)))
        return outcome.empty, outcome.starved

    def spot(self, cost: float, stock: Floats) -> Spot:
        return self.spot_with(cost, *self._shelves(stock))

    def spot_with(self, cost: float, empty: Floats, starved: Floats) -> Spot:
        modelled, side_by_side = self._analysis.readiness.model.overall(self._chances(empty, starved))
        hours = float(self.network.waiting_hours(empty, starved)[~self.backs_regions].sum())
        return Spot(round(cost, 2), modelled, hours * side_by_side)
