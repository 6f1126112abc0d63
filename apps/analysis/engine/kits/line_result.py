"""All that is said of one kit line: the instruction, the forecast behind it, and the χ² test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Floats
from apps.methods.kit_correction import Decision, Verdict
from apps.units.models import Unit

from .instruction import Action, Instruction, Reason
from .line import Line
from .recommendation import Recommendation

_RANK = {action: rank for rank, action in enumerate(Action)}
ENOUGH = {Reason.NORM_TOO_LARGE, Reason.NOT_COUNTED, Reason.ON_ORDER, Reason.ENOUGH}


@dataclass(slots=True)
class LineResult:
    """The test covers the analysis's period, and the forecast its history. Either is None if it saw no served asset."""

    line: Line
    unit: Unit
    instruction: Instruction
    forecast: Recommendation | None
    suggested_set_size: int | None
    has_twin: bool
    probability: float
    delivery_hours: float
    # The test's inputs. Its m is `tested_sets`: the norm less the pieces that are `set_aside` for planned maintenance.
    assets: int
    asset_hours: float
    demand: float
    planned: float
    load_factor: float
    set_aside: float
    tested_sets: int
    # How long today's stock has to last.
    hours_left: float
    on_order: float
    promised: float
    lacking: float
    # By the forecast: the chance that today's stock lasts, that the norm lasts a period, and P(x) at the norm.
    sufficiency_on_hand: float | None
    sufficiency_of_norm: float | None
    stockout_share: float | None
    # That assets would stand waiting for this line before it is replenished.
    waiting_hours: float
    # As in Advice; and whether the norm was accepted from a plan.
    sound: bool
    set_by_plan: bool
    decision: Decision | None = None

    @property
    def hours(self) -> float | None:
        return self.asset_hours / self.assets if self.decision else None

    @property
    def verdict(self) -> Verdict | None:
        return self.decision.verdict if self.decision else None

    @property
    def action(self) -> Action:
        return self.instruction.action

    @property
    def recommended(self) -> int | None:
        return self.forecast.sets * self.line.set_size if self.forecast else None

    @property
    def is_advised(self) -> bool:
        """Whether the forecast is fit to be shown as figures. An unused part's can only say that a norm is enough."""
        return self.sound or self.instruction.reason in ENOUGH

    @property
    def position(self) -> float | None:
        """The pieces that the line can count on."""
        return None if self.line.on_hand is None else self.line.on_hand + self.on_order - self.promised - self.lacking

    @property
    def period_demand(self) -> float | None:
        """The sets that failures and defects take in one period at the test's rate."""
        return self.decision.planning_rate * self.line.period_hours if self.decision else None

    @property
    def insufficient(self) -> bool:
        """The norm should be raised."""
        return self.instruction.norm > self.line.norm

    @property
    def at_risk(self) -> bool:
        return self.sufficiency_on_hand is not None and self.sufficiency_on_hand < self.probability

    def chance_with(self, pieces: float) -> float | None:
        """Returns the forecast chance that this stock lasts a period. For a one-for-one line it is 1 − P(x)."""
        return float(self.chances_with(np.array([pieces]))[0]) if self.forecast else None

    def chances_with(self, pieces: NDArray[Any]) -> Floats:
        assert self.forecast
        law, sets = self.forecast.law(pieces.size), pieces // self.line.set_size
        return 1 - law.empty_share(sets, True) if self.line.resupply_hours else law.chance(sets)

    def urgency(self) -> tuple[Any, ...]:
        """Sorts the worst first."""
        waiting = round(self.waiting_hours, 6) if self.action == Action.ORDER else 0
        chance = self.sufficiency_on_hand if self.action == Action.ORDER else self.sufficiency_of_norm
        return _RANK[self.action], not self.lacking, -waiting, round(chance or 0, 9), self.line.part
