"""Modelled Kг and hours of waiting, for any stock of the plan's lines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Needs
from apps.core.arrays import Flags, Floats, sums, take
from apps.methods.supply import Network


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
        further, above = np.zeros(inside.size), np.where(take(inside, parents, True), -1, parents)
        reaching = np.ones(inside.size)
        while (above >= 0).any():
            reaching = reaching * take(every.empty, above, 0.0)
            further += reaching * take(every.delivery_hours, above, 0.0)
            above = take(parents, above, -1)
        self._stores = every[inside]
        self.network = self._stores.network(tree, further[inside])
        # Each line's entry in the network, or −1.
        self._entry = take(np.cumsum(inside) - 1, advice.row, -1)

    def by_entry(self, by_line: Floats, otherwise: float = 0) -> Floats:
        found = np.full(self._stores.line.size + 1, float(otherwise))
        found[self._entry] = by_line
        return found[:-1]

    def by_line(self, by_entry: Floats, otherwise: float = 0) -> Floats:
        return take(by_entry, self._entry, otherwise)

    @property
    def parts(self) -> Floats:
        """By entry."""
        return self._stores.part.astype(np.float64)

    def with_unused_parts(self) -> Network:
        """As if the parts that a whole pool has never used could stop an asset too.

        Together they are about as likely to be needed as the parts used just once, so each of many counts little.
        """
        grounds, own = self._stores.grounds, self.network.own
        unused, kit = (grounds.pooled_kits > 0) & ~grounds.used, ~self._stores.is_warehouse
        parts, part = np.unique(self._stores.part, return_inverse=True)
        occasions = sums(part, grounds.occasions * kit, parts.size)
        share = min((1 + np.sum(occasions == 1)) / max(np.sum(occasions == 0), 1), 1)
        return replace(self.network, own=replace(own, stopping=np.where(unused, share, own.stopping)))

    def stops_assets(self, network: Network) -> Flags:
        """By line: whether an empty shelf keeps any asset waiting."""
        return self.by_line((network.behind.stopping > 0) * (network.delivery_hours + network.hours_above)) > 0

    def needs(self, probability: Floats) -> Needs:
        """With this probability on every line, each warehouse sized for what its kits then pass on."""
        stores, advice = self._stores, self._analysis.advice
        no_shelf = np.where(stores.line == 0, 0, np.nan)
        _stock, forecast = stores.sufficient(self.network, self.by_entry(probability, 0.5), no_shelf)
        if not stores.line.size:
            return advice.needs
        return Needs(advice.lines, forecast[self._entry].scaled(self._entry >= 0), probability, advice.position)

    def waiting_one_by_one(self, stock: Floats) -> float:
        """The hours that the search minimises: each part counts as if it were the only one missing."""
        return float(self.network.outcome(self.by_entry(np.maximum(stock, 0))).waiting_hours.sum())

    def _tried(self, stock: Floats) -> tuple[float, Floats]:
        """The hours one by one, and the chances of waiting at each level."""
        outcome = self.network.outcome(self.by_entry(np.maximum(stock, 0)))
        empty, starved = self._all.empty.copy(), self._all.starved.copy()
        empty[self._inside] = np.where(self.network.behind.occasions > 0, outcome.empty, 1)
        starved[self._inside] = outcome.starved
        return float(outcome.waiting_hours.sum()), self._analysis.readiness.model.waits.chances(empty, starved)

    def _modelled(self, chances: Floats) -> float | None:
        readiness = self._analysis.readiness
        return readiness.whole.mean(readiness.model.readiness(chances))

    def modelled(self, stock: Floats) -> float | None:
        return self._modelled(self._tried(stock)[1])

    def spot(self, cost: float, stock: Floats) -> Spot:
        hours, chances = self._tried(stock)
        return Spot(
            round(cost, 2), self._modelled(chances), hours * self._analysis.readiness.model.side_by_side(chances)
        )
