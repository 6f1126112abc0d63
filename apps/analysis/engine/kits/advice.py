"""Every line's forecast and instruction, as arrays."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Flags, Floats, Ints, ratio
from apps.methods.demand import YEAR_HOURS

from ..facts import Period
from .commitments import Commitments
from .instruction import ACTIONS, Action, Reason
from .lines import Lines
from .needs import Needs
from .recommendation import Recommendation
from .stores import Stores

# A log that is shorter than both of these cannot say what a period needs.
LEAST_LOG_HOURS, LEAST_LOG_SHARE = 90 * 24, 0.25
# Nobody is told to lower a norm before nearly every season has been seen.
LOG_HOURS_TO_LOWER = 0.9 * YEAR_HOURS


class Advice:
    """Arrays in the order of `lines`, in pieces. A line that is not `foreseen` has no demand ahead that is known."""

    def __init__(self, lines: Lines, stores: Stores, history: Period) -> None:
        self.lines, self.stores, scope = lines, stores, lines.fleet.scope
        self.row = stores.row_of(lines.id, lines.unit_id, lines.part)
        self.own = own = (stores if (self.row >= 0).all() else stores.padded())[self.row]
        self.foreseen: Flags = (own.grounds.next_exposure > 0) & (own.grounds.known_hours > 0)
        self.probability, self.norm = scope.setting("sufficiency_target")[lines.unit], lines.column("norm")
        self.on_order, self.promised, self.lacking, self.shortages = Commitments.of(lines)
        self.on_hand, self.in_kit = lines.column("on_hand"), lines.id > 0
        # NaN where the stock was never counted.
        self.position: Floats = self.on_hand + self.on_order - self.promised - self.lacking
        self.needs = Needs(lines, own.forecast, self.probability, self.position)
        self.in_warehouse = ~self.in_kit & (stores.warehouse_for(scope.tree, lines.unit_id, lines.part) >= 0)
        # A short history that was asked for is honoured, with a warning.
        asked = 0.9 * 24 * (history.last - history.first).days
        least = np.minimum(min(LEAST_LOG_HOURS, asked), LEAST_LOG_SHARE * lines.window_hours)
        self.short_log: Flags = self.foreseen & (own.grounds.known_hours < least)
        # Whether the forecast rests on something seen, and the line is the one that serves.
        self.sound: Flags = self.foreseen & ~self.short_log & own.grounds.used & ~lines.is_twin & ~self.in_warehouse

    @cached_property
    def sufficiency_on_hand(self) -> Floats:
        """NaN where it is not known. With nothing to go on, a line may be safe but is never called at risk."""
        chance = self.needs.chance_to_last
        spoken = self.foreseen & ~self.short_log & ~self.lines.is_twin & ~self.in_warehouse
        known = spoken & (self.sound | (chance >= self.probability)) & ~np.isnan(self.position)
        return np.where(known | (self.position < 0), chance, np.nan)

    @cached_property
    def at_risk(self) -> Flags:
        return self.sufficiency_on_hand < self.probability

    @cached_property
    def _target(self) -> Floats:
        """The stock that an order restores."""
        return np.where(self.own.is_planned, self.norm, self.needs.recommended * self.sound)

    @cached_property
    def advised_norm(self) -> Floats:
        settled = self.foreseen & (self.own.grounds.known_hours >= LOG_HOURS_TO_LOWER) & ~self.lines.is_twin
        lower = np.where(settled & ~self.own.is_planned, self.needs.lower_norm(self.norm), self.norm)
        # A warehouse is not cut for kits that have yet to raise their norms.
        lower = np.where(self.own.needed_at_norms > np.maximum(lower, self._target), self.norm, lower)
        return np.maximum(lower, self._target)

    @cached_property
    def _bridges(self) -> Flags:
        """The next top-up is near, and an order would still come before it."""
        lines = self.lines
        return (self.needs.hours_to_last < lines.window_hours) & (lines.hours_left > lines.delivery_hours)

    @cached_property
    def shortfall(self) -> Floats:
        order, near = self.needs.shortfall(self._target), self._bridges
        # Where the next top-up is near, the order only has to bridge the time until then.
        lasting = self.needs.law_ahead[near].quantile(self.probability[near]) * self.lines.column("set_size")[near]
        order[near] = np.minimum(np.ceil(lasting - self.position[near]).clip(0), order[near])
        return np.where(self.sound, order, np.ceil(np.maximum(-self.position, 0)))

    @cached_property
    def reason(self) -> Ints:
        """Returns each line's reason, as a position in `Reason`."""
        lines, planned, short = self.lines, self.own.is_planned, (self.shortfall > 0) & ~np.isnan(self.position)
        unused = ~self.own.grounds.used & (np.fmin(self.position, self.norm) < self.needs.recommended)
        # Where a top-up is due on a known day, a stock that lasts until then needs no order today.
        due = self.at_risk | (lines.hours_left == lines.window_hours) | lines.one_for_one
        holds = {
            Reason.REPAIRS_WAIT: (self.position < 0) & (self.lacking > 0),
            Reason.TWIN: lines.is_twin,
            Reason.IN_WAREHOUSE: self.in_warehouse,
            Reason.NO_HISTORY: ~self.foreseen,
            Reason.SHORT_LOG: self.short_log,
            Reason.NEVER_USED: unused & ~planned,
            Reason.BELOW_PLAN: planned & short & due,
            Reason.MAY_RUN_OUT: short & self.at_risk,
            Reason.LONG_DELIVERY: short & due,
            Reason.NORM_TOO_SMALL: self.advised_norm > self.norm,
            Reason.NORM_TOO_LARGE: self.advised_norm < self.norm,
            Reason.NOT_COUNTED: np.isnan(self.position),
            Reason.SET_BY_PLAN: planned,
            Reason.ON_ORDER: self.on_order > 0,
            Reason.ENOUGH: np.ones(self.norm.size, bool),
        }
        return np.argmax([holds[reason] for reason in Reason], axis=0)

    @cached_property
    def action(self) -> Ints:
        """Returns each line's action, as a position in `Action`."""
        return np.array([list(Action).index(ACTIONS[reason]) for reason in Reason])[self.reason]

    @cached_property
    def sufficiency_of_norm(self) -> Floats:
        return np.where(self.foreseen, self.needs.chance_for_period(self.norm), np.nan)

    def told_to(self, action: Action) -> Flags:
        return self.action == list(Action).index(action)

    @cached_property
    def waiting_hours(self) -> Floats:
        """Returns the hours that assets would wait for each line before it is replenished, to rank the lines by."""
        forecast, size = self.own.forecast, self.lines.column("set_size")
        short = self.needs.law_ahead.shortage(np.maximum(np.nan_to_num(self.position), 0) // size)[0] * size
        return (short / forecast.size * forecast.stopping + self.lacking) * self.lines.delivery_hours

    def instructions(self) -> dict[str, NDArray[Any]]:
        """The fields of Instruction."""
        order = np.where(self.told_to(Action.ORDER), np.nan_to_num(self.shortfall), 0)
        until_delivery = np.minimum(self.needs.until_delivery * (self.sound & ~self._bridges), order)
        columns = (self.reason, order.astype(int), until_delivery.astype(int), self.advised_norm)
        return dict(zip(("reason", "order", "until_delivery", "advised_norm"), columns, strict=True))

    def recommendations(self) -> dict[str, NDArray[Any]]:
        """The fields of Recommendation. `basis` is a position in Basis, and NaN stands for None."""
        own, law, hours = self.own, self.needs.period_law, self.lines.window_hours
        forecast, grounds, size = own.forecast, own.grounds, self.lines.column("set_size")
        occasions = forecast.occasions_within(hours)
        season = ratio(occasions, forecast.level().occasions_within(hours) * (forecast.season_variance > 0))
        basis = np.where(own.is_warehouse, 2, np.where(grounds.pooled_kits > 0, 0, 1)).astype(np.int8)
        columns = (
            *((self.needs.recommended // size).astype(int), law.mean, law.variance, forecast.dispersion),
            *(grounds.own_weight, grounds.prior_shape, grounds.prior_exposure),
            *(grounds.next_exposure * hours / YEAR_HOURS, grounds.pooled_kits.astype(int), basis, grounds.exposure),
            *(hours, occasions, forecast.doubt_within(hours), forecast.size / size, forecast.size_variance / size**2),
            *(np.expm1(forecast.trend), grounds.rising, season),
            *(grounds.heavy_user, grounds.occasions, grounds.pieces, grounds.planned),
            *(grounds.weighted_occasions, grounds.weighted_exposure, grounds.known_hours, grounds.used),
            grounds.surged,
        )
        return dict(zip(Recommendation._fields, columns, strict=True))

    @property
    def stockout_share(self) -> Floats:
        return np.where(self.foreseen, self.own.stockout_share, np.nan)
