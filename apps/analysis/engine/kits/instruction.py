"""The one thing that an officer is told to do about a line, and why."""

from enum import StrEnum
from typing import NamedTuple


class Action(StrEnum):
    """The most urgent first."""

    ORDER = "order"
    RAISE = "raise"
    UNKNOWN = "unknown"
    LOWER = "lower"
    NONE = "none"


class Reason(StrEnum):
    """A line gets the first that holds."""

    REPAIRS_WAIT = "repairs_wait"
    TWIN = "twin"
    IN_WAREHOUSE = "in_warehouse"
    NO_HISTORY = "no_history"
    SHORT_LOG = "short_log"
    NEVER_USED = "never_used"
    BELOW_PLAN = "below_plan"
    MAY_RUN_OUT = "may_run_out"
    LONG_DELIVERY = "long_delivery"
    NORM_TOO_SMALL = "norm_too_small"
    NORM_TOO_LARGE = "norm_too_large"
    NOT_COUNTED = "not_counted"
    SET_BY_PLAN = "set_by_plan"
    ON_ORDER = "on_order"
    ENOUGH = "enough"


ACTIONS = {
    Reason.REPAIRS_WAIT: Action.ORDER,
    Reason.TWIN: Action.NONE,
    Reason.IN_WAREHOUSE: Action.NONE,
    Reason.NO_HISTORY: Action.UNKNOWN,
    Reason.SHORT_LOG: Action.UNKNOWN,
    Reason.NEVER_USED: Action.UNKNOWN,
    Reason.BELOW_PLAN: Action.ORDER,
    Reason.MAY_RUN_OUT: Action.ORDER,
    Reason.LONG_DELIVERY: Action.ORDER,
    Reason.NORM_TOO_SMALL: Action.RAISE,
    Reason.NORM_TOO_LARGE: Action.LOWER,
    Reason.NOT_COUNTED: Action.UNKNOWN,
    Reason.SET_BY_PLAN: Action.NONE,
    Reason.ON_ORDER: Action.NONE,
    Reason.ENOUGH: Action.NONE,
}


class Instruction(NamedTuple):
    """What to do about one line, in pieces. `norm` is the one to have, which an order may change too."""

    reason: Reason
    order: int
    # The part of the order that will leave the shelf before the order arrives.
    until_delivery: int
    norm: float

    @property
    def action(self) -> Action:
        return ACTIONS[self.reason]

    @property
    def quantity(self) -> float | None:
        """The pieces to order, or the new norm."""
        return {Action.ORDER: self.order, Action.RAISE: self.norm, Action.LOWER: self.norm}.get(self.action)
