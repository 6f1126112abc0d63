"""Modelled Kг of every asset present, as a function of the stock in the kits."""

from typing import Any

import numpy as np

from .arrays import Floats, Ints, sums, take
from .borrowing import Basis, Borrower, Experience
from .kits import LineResult, stockout_shares
from .lines import Lines


class Model:
    """Arrays named `term_*` have an entry for each w·Tд·P(x) of each holding. A holding left out is NaN."""

    def __init__(self, experience: Experience, lines: Lines, results: list[LineResult], load: Floats) -> None:
        self.fleet = fleet = experience.fleet
        present = np.flatnonzero(fleet.present)
        borrower = Borrower(experience)
        by_cell = {cell: borrower.basis(cell) for cell in np.unique(experience.cell_of[present]).tolist()}
        cells = zip(present.tolist(), experience.cell_of[present].tolist(), strict=True)
        self.basis: dict[int, Basis] = {holding: basis for holding, cell in cells if (basis := by_cell[cell])}
        self.included = np.zeros(fleet.size, bool)
        self.included[list(self.basis)] = True
        self.t0_hours, self.repair_hours = np.full((2, fleet.size), np.nan)
        self.t0_hours[self.included] = [basis.t0_hours for basis in self.basis.values()] / load[self.included]
        self.repair_hours[self.included] = [basis.repair_hours for basis in self.basis.values()]

        terms = [(holding, *share) for holding, basis in self.basis.items() for share in basis.shares.items()]
        table = np.array(terms, np.float64).reshape(-1, 3)
        table = table[np.isin(table[:, 1], lines.counted_parts)]
        self.term_holding, self.term_part = table[:, :2].T.astype(np.int64)
        self.term_share = table[:, 2]
        self.term_line = lines.serving(self.term_holding, self.term_part)
        self._read_lines(results)

    def _read_lines(self, results: list[LineResult]) -> None:
        def of_line(values: list[Any], absent: Any) -> Any:
            return take(np.array(values, np.float64), self.term_line, absent)

        scope, lines = self.fleet.scope, [result.line for result in results]
        usual = np.array([scope.tree.setting(unit.pk, "delivery_hours") for unit in scope.units])
        own = of_line([result.delivery_hours for result in results], np.nan)
        self.term_delivery = np.where(self.term_line >= 0, own, usual[self.fleet.unit[self.term_holding]])
        self.term_stock = of_line([line.sets for line in lines], 0)
        self._one_for_one = of_line([bool(line.resupply_hours) for line in lines], 0) == 1
        # A line with no history of its own is asked for parts at the rate that its assets borrowed.
        implied = self.term_share / self.t0_hours[self.term_holding]
        borrowed = np.where(self.term_line >= 0, of_line(list(sums(self.term_line, implied, len(lines))), 0), implied)
        rate = of_line([result.decision.planning_rate if result.decision else np.nan for result in results], np.nan)
        window = of_line([line.resupply_hours or line.period_hours for line in lines], 24 * 365)
        self.term_demand = np.where(np.isnan(rate), borrowed, rate) * window

    def stockouts(self, stock: Floats | Ints | None = None) -> Floats:
        """P(x) of each term, with this many sets; by default the norm."""
        return stockout_shares(self.term_stock if stock is None else stock, self.term_demand, self._one_for_one)

    def waiting_hours(self, stockouts: Floats | float) -> Floats:
        return sums(self.term_holding, self.term_share * self.term_delivery * stockouts, self.fleet.size)

    def readiness(self, stockouts: Floats | float) -> Floats:
        """Each holding's Kг. Stockouts of 1 give Kг(0), and of 0 give Kг(∞)."""
        return self.t0_hours / (self.t0_hours + self.repair_hours + self.waiting_hours(stockouts))
