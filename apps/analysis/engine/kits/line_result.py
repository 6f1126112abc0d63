"""The decision on one kit line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from apps.methods.forecast import quantile
from apps.methods.kit_correction import Decision, Verdict
from apps.units.models import Unit

from .lines import Line
from .recommendation import Recommendation


@dataclass(slots=True)
class LineResult:
    """Without served assets or observed hours there is no `decision`, and nothing that follows from one."""

    line: Line
    unit: Unit
    probability: float
    delivery_hours: float
    assets: int
    asset_hours: float
    demand: float
    planned: float
    load_factor: float
    suggested_set_size: int | None
    has_twin: bool
    hours_left: float
    decision: Decision | None = None
    sufficiency_on_hand: float | None = None
    stockout_share: float | None = None
    _forecast: Callable[[], Recommendation] | None = field(default=None, repr=False, compare=False)

    @property
    def forecast(self) -> Recommendation | None:
        """Worked out for all lines when first asked for: it reads the whole region, which most pages can do without."""
        return self._forecast() if self._forecast else None

    @property
    def hours(self) -> float | None:
        return self.asset_hours / self.assets if self.decision else None

    @property
    def verdict(self) -> Verdict | None:
        return self.decision.verdict if self.decision else None

    @property
    def recommended(self) -> int | None:
        return self.forecast.sets * self.line.set_size if self.forecast else None

    @property
    def period_demand(self) -> float | None:
        """Sets to expect in one replenishment period."""
        return self.decision.planning_rate * self.line.period_hours if self.decision else None

    @property
    def enough_at_own_rate(self) -> int | None:
        """The fewest pieces with the required sufficiency. Thriftier neighbours can put `recommended` below it."""
        if (demand := self.period_demand) is None:
            return None
        return int(quantile(demand, demand, self.probability)) * self.line.set_size

    @property
    def lowered_by_neighbours(self) -> bool:
        pooled = self.forecast is not None and self.forecast.basis == "pooled"
        return pooled and (self.recommended or 0) < (self.enough_at_own_rate or 0)

    @property
    def insufficient(self) -> bool:
        return self.decision is not None and self.decision.sufficiency < self.probability

    @property
    def at_risk(self) -> bool:
        return self.sufficiency_on_hand is not None and self.sufficiency_on_hand < self.probability

    def urgency(self) -> tuple[Any, ...]:
        """Sorts the worst first."""
        if self.decision is None:
            return 2, 0.0, self.line.part
        on_hand = 1.0 if self.sufficiency_on_hand is None else self.sufficiency_on_hand
        return int(self.verdict != Verdict.INCREASE), min(self.decision.sufficiency, on_hand), self.line.part
