"""Modelled Kг and hours of waiting, for any stock of the plan's lines."""

from functools import cached_property

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, ratio, sums, take
from apps.methods import budget, stockout

from .stock_positions import Gap, StockPositions

YEAR_HOURS = 8760


class Outlook:
    """Stock is in sets, one entry a line."""

    def __init__(self, positions: StockPositions) -> None:
        self.positions, self.readiness = positions, positions.analysis.readiness
        self.model = model = self.readiness.model
        rows = [
            (
                x.decision.planning_rate if x.decision else 0,
                x.line.resupply_hours or x.line.period_hours,
                bool(x.line.resupply_hours),
                x.delivery_hours,
                gap == Gap.TWIN,
            )
            for x, gap in zip(positions.results, positions.gaps, strict=True)
        ]
        rate, window, singly, delivery, twin = np.array(rows, np.float64).reshape(-1, 5).T
        self.demand, self.singly, self._judged = rate * window, singly == 1, rate > 0
        # A warehouse is judged on its whole subtree, but only the assets that draw on it directly wait for it.
        direct = sums(model.term_line, model.term_share / model.t0_hours[model.term_holding], rate.size)
        waited_for = np.where(positions.analysis.lines.is_warehouse, np.minimum(rate, direct), rate)
        self.empty_hours: Floats = waited_for * YEAR_HOURS * delivery * (twin == 0)
        self._tried, self._tried_shares = np.zeros(rate.size, np.int64), np.ones(rate.size)

    def sets(self, pieces: Floats) -> Ints:
        """A line that nobody has counted is taken at its norm."""
        positions = self.positions
        return (np.where(positions.counted, np.maximum(pieces, 0), positions.norm) // positions.set_size).astype(
            np.int64
        )

    def waiting_hours(self, stock: Ints) -> float:
        """In a year."""
        return float(self.empty_hours @ self._shares(stock))

    def _shares(self, stock: Ints) -> Floats:
        """P(x). Stocks are tried one after another, so only the lines that changed are worked out."""
        changed = np.flatnonzero(stock != self._tried)
        self._tried[changed] = stock[changed]
        self._tried_shares[changed] = stockout.share(stock[changed], self.demand[changed], self.singly[changed])
        return self._tried_shares

    def modelled(self, stock: Ints) -> float | None:
        return self.readiness.whole.mean(self._by_holding(stock))

    def _by_holding(self, stock: Ints) -> Floats:
        shares = take(np.where(self._judged, self._shares(stock), -1), self.model.term_line, -1)
        return self.model.readiness(np.where(shares < 0, self._fixed_shares, shares))

    @cached_property
    def _fixed_shares(self) -> Floats:
        """For the lines with no history of their own, which the plan leaves as they are."""
        return self.model.stockouts(take(self.sets(self.positions.position), self.model.term_line, 0))

    def readiness_weights(self, stock: Ints) -> Floats:
        """How much Kг each line's P(x) takes away, near this stock."""
        model = self.model
        slope = ratio(self._by_holding(stock) ** 2, model.t0_hours, 0)[model.term_holding]
        return sums(model.term_line, slope * model.term_share * model.term_delivery, stock.size)

    def ladder(self, held: Ints, buyable: Flags, weights: Floats | None = None) -> budget.Ladder:
        """By default it saves hours of waiting."""
        price = np.where(buyable, self.positions.price * self.positions.set_size, 1)
        weight = self.empty_hours if weights is None else weights
        return budget.ladder(self.demand, weight * buyable, price, held, self.singly)
