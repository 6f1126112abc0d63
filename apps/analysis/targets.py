"""Whether a Kг under its target is beyond chance. Every page and paper that says "below the target" asks here."""

from enum import StrEnum
from typing import NamedTuple

from apps.core.arrays import Floats
from apps.methods import readiness_bounds
from apps.methods.readiness_bounds import Outages

from .engine import Analysis, Scope
from .engine.readiness import HoldingFigures, Summary


class Standing(StrEnum):
    BELOW = "below"
    # The estimate is under the target, but the data do not prove it.
    UNDER = "under"
    MEETS = "meets"
    UNKNOWN = "unknown"


class Judge(NamedTuple):
    """It judges groups of these figures."""

    figures: HoldingFigures
    looked_at: int

    @classmethod
    def of(cls, analysis: Analysis) -> "Judge":
        return cls(analysis.figures, units_looked_at(analysis.scope))

    def observed(self, group: Summary, target: float) -> Standing:
        """An upper limit that reaches the target proves nothing."""
        tally = group.tally
        if tally.observed is None or (tally.at_most and tally.observed >= target):
            return Standing.UNKNOWN
        if tally.observed >= target:
            return Standing.MEETS
        outages = Outages(*self.figures.outages[group.holdings].sum(axis=0))
        spread = outages.spread(tally.down_hours, tally.waiting_hours)
        return self._short(tally.up_hours, tally.down_hours, spread, target)

    def modelled(self, group: Summary, target: float) -> Standing:
        if (value := group.modelled) is None:
            return Standing.UNKNOWN
        if value >= target:
            return Standing.MEETS
        variance, common = self.figures.noise[group.included].sum(axis=0)
        spread = (variance + common**2) / ((1 - value) * group.included.size) ** 2
        return self._short(value, 1 - value, spread, target)

    def _short(self, up: float, down: float, spread: Floats | float, target: float) -> Standing:
        proven = readiness_bounds.is_below(up, down, spread, target, self.looked_at)
        return Standing.BELOW if proven else Standing.UNDER


def units_looked_at(scope: Scope) -> int:
    """The whole region's at least, so that a station stands the same on its own page as in its region's list."""
    if scope.unit.parent_id is None or scope.is_above_regions:
        return len(scope.units)
    return len(scope.region.unit_ids)
