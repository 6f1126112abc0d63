"""What each kit line can count on, and what it should hold."""

from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import special

from apps.analysis.engine import Analysis
from apps.core import clock
from apps.core.arrays import Floats
from apps.methods import forecast, kit_correction
from apps.orders import outstanding
from apps.spares.shortages import lacking_by_line


class Gap(StrEnum):
    """Why the plan cannot speak for a line."""

    NO_KIT = "no_kit"
    NOT_COUNTED = "not_counted"
    TWIN = "twin"
    NO_HISTORY = "no_history"


class StockPositions:
    """Arrays in the order of `analysis.line_results`, in pieces."""

    def __init__(self, analysis: Analysis, probability: float | None = None) -> None:
        """Without a `probability`, each line has its unit's."""
        self.analysis, self.probability, self.results = analysis, probability, analysis.line_results
        lines, unit_id = [result.line for result in self.results], analysis.unit.pk
        rows = [(x.set_size, x.on_hand or 0, x.norm, x.price or 0, x.on_hand is not None) for x in lines]
        self.set_size, self.on_hand, self.norm, self.price, counted = np.array(rows, np.float64).reshape(-1, 5).T
        self.counted = counted == 1
        self.on_order, self.promised, self.lacking = (
            np.array([amounts.get(line.id or 0, 0) for line in lines], np.float64)
            for amounts in (outstanding.incoming(unit_id), outstanding.outgoing(unit_id), lacking_by_line(unit_id))
        )
        self.position = self.on_hand + self.on_order - self.promised - self.lacking
        self.gaps = self._gaps()
        self.planned = np.array([gap is None for gap in self.gaps], bool)

    def _gaps(self) -> list[Gap | None]:
        seen, gaps = set(), list[Gap | None]()
        for result in self.results:
            line = result.line
            served = (line.unit_id, line.part_id, line.store, line.asset_id)
            causes = {
                Gap.NO_KIT: line.id is None,
                Gap.TWIN: served in seen,
                Gap.NO_HISTORY: result.forecast is None,
                Gap.NOT_COUNTED: line.on_hand is None,
            }
            gaps.append(next((gap for gap, holds in causes.items() if holds), None))
            seen.add(served)
        return gaps

    @cached_property
    def wanted(self) -> Floats:
        return _enough(self.analysis, self.probability) * self.set_size

    @cached_property
    def shortfall(self) -> Floats:
        return np.where(self.planned, np.ceil(np.maximum(self.wanted - self.position, 0)), 0)

    @cached_property
    def surplus(self) -> Floats:
        """What a line can give away today. One that cannot be judged keeps its norm."""
        analysis, tree = self.analysis, self.analysis.scope.tree
        keep = np.maximum(self.wanted, _enough(analysis, None) * self.set_size) if self.probability else self.wanted
        strained = {unit.pk for unit in analysis.scope.units if tree.emergencies_on(unit.pk, clock.today())}
        if strained and not analysis.emergency:
            affected = np.array([result.line.unit_id in strained for result in self.results], bool)
            keep = np.maximum(keep, affected * _enough(analysis.under_load(True), None) * self.set_size)
        free = self.on_hand - self.promised - self.lacking - np.where(self.planned, keep, self.norm)
        return np.floor(np.maximum(free, 0))


def _enough(analysis: Analysis, probability: float | None) -> Floats:
    """Sets: the recommended stock, or more where the line's own rate needs it, now or in a whole period."""
    rows = [
        (
            x.forecast.mean,
            x.forecast.variance,
            x.decision.planning_rate * max(x.hours_left, x.line.period_hours),
            probability or x.probability,
        )
        if x.forecast and x.decision
        else (0, 0, 0, 0.5)
        for x in analysis.line_results
    ]
    mean, variance, demand, level = np.array(rows, np.float64).reshape(-1, 4).T
    lasting = np.floor(special.pdtrik(level, np.maximum(demand, 1e-12)))
    lasting += kit_correction.sufficiency(lasting, demand) < level
    return np.maximum(forecast.quantile(mean, variance, level), lasting)
