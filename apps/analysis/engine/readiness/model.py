"""Modelled Kг of every asset present, as a function of the stock in the kits."""

from typing import Any

import numpy as np

from apps.core.arrays import Floats, Ints, expand, sums, take
from apps.methods import readiness, stockout

from ..kits import LineFigures
from .borrowing import LEFT_OUT, Basis, Borrower


class Model:
    """Arrays named `term_*` have an entry for each w·Tд·P(x) of each holding. A holding left out is NaN."""

    def __init__(self, borrower: Borrower, line_figures: LineFigures, load: Floats) -> None:
        self.fleet, self._borrower, lines = borrower.own.fleet, borrower, line_figures.lines
        bases, cell_of = borrower.bases(), borrower.own.cell_of
        # The furthest source of each holding's figures, as a position in Source.
        self.source = np.where(self.fleet.present, bases.source[cell_of], LEFT_OUT)
        self.included = self.source != LEFT_OUT
        self.t0_hours = np.where(self.included, bases.t0_hours[cell_of] / load, np.nan)
        self.repair_hours = np.where(self.included, bases.repair_hours[cell_of], np.nan)

        counted = np.flatnonzero(np.isin(bases.share_part, lines.counted_parts))
        cells, holdings = bases.share_cell[counted], np.flatnonzero(self.included)
        owner, share = expand(*(np.searchsorted(cells, cell_of[holdings], side) for side in ("left", "right")))
        self.term_holding, self.term_part = holdings[owner], bases.share_part[counted[share]]
        self.term_share = bases.share[counted[share]]
        self.term_line = lines.serving(self.term_holding, self.term_part)
        self._read_lines(line_figures)

    def basis(self, holding: int) -> Basis:
        """Of an included holding."""
        found = self._borrower.basis(int(self._borrower.own.cell_of[holding]))
        assert found
        return found

    def _read_lines(self, line_figures: LineFigures) -> None:
        def of_line(values: Any, absent: Any) -> Any:
            return take(values, self.term_line, absent)

        served, usual = (
            self.term_line >= 0,
            self.fleet.scope.setting("delivery_hours")[self.fleet.unit[self.term_holding]],
        )
        self.term_delivery = np.where(served, of_line(line_figures.delivery_hours, 0), usual)
        self.term_stock, self._one_for_one = of_line(line_figures.sets, 0), of_line(line_figures.one_for_one, False)
        # A line with no history of its own is asked for parts at the rate that its assets borrowed.
        implied = self.term_share / self.t0_hours[self.term_holding]
        borrowed = sums(self.term_line, implied, line_figures.rate.size)
        demand = np.where(line_figures.judged, line_figures.rate, borrowed) * line_figures.window
        self.term_demand = np.where(served, of_line(demand, 0), implied * 24 * 365)
        self._at_norm = of_line(stockout.share(line_figures.sets, demand, line_figures.one_for_one), 1.0)

    def stockouts(self, stock: Floats | Ints | None = None) -> Floats:
        """P(x) of each term, with this many sets; by default the norm."""
        return self._at_norm if stock is None else stockout.share(stock, self.term_demand, self._one_for_one)

    def waiting_hours(self, stockouts: Floats | float) -> Floats:
        terms = readiness.waiting_terms(self.term_share, self.term_delivery, stockouts)
        return sums(self.term_holding, terms, self.fleet.size)

    def readiness(self, stockouts: Floats | float) -> Floats:
        """Each holding's Kг. Stockouts of 1 give Kг(0), and of 0 give Kг(∞)."""
        found, hours = (
            np.full(self.fleet.size, np.nan),
            (self.t0_hours, self.repair_hours, self.waiting_hours(stockouts)),
        )
        found[self.included] = readiness.modelled_many(*(each[self.included] for each in hours))
        return found
