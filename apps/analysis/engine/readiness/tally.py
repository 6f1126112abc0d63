"""Hours and counts of each holding. They add up, so any unit's or type's figures are a sum of rows."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, sums
from apps.methods import readiness

from ..facts import ACCIDENT, COMBAT, MAINTENANCE, Events


class Tally(NamedTuple):
    observed_hours: float
    assumed_hours: float
    down_hours: float
    waiting_hours: float
    servicing_hours: float
    # Up hours, with those inside a past emergency counted K times.
    working_hours: float
    # These five are of wear alone.
    failures: float
    unknown_duration: float
    repairs: float
    restore_sum: float
    wait_sum: float
    untimed_maintenance: float
    # From the parts' arrival to the restoration, with overlaps counted once and open repairs up to the period's end.
    under_repair_hours: float
    # Failures that say when their parts came, or that they still wait.
    arrivals: float
    # The hours of the repairs that used parts, and their squares.
    part_repair_sum: float
    part_repair_squares: float
    # Head counts at the period's end.
    assets: float
    down: float
    awaiting_parts: float
    servicing: float
    laid_up: float
    # In service over the whole period, but with no log kept.
    unlogged_hours: float = 0.0
    # Failures and defects by their cause; the down hours that only they explain; such failures of unknown duration.
    accidents: float = 0.0
    combat_damage: float = 0.0
    damage_hours: float = 0.0
    damage_unknown_duration: float = 0.0
    # Assets with a failure whose end is set aside. It may have begun before the period.
    ends_set_aside: float = 0.0

    @classmethod
    def of(cls, rows: Floats) -> "Tally":
        return cls(*rows.sum(axis=0).tolist())

    @property
    def up_hours(self) -> float:
        return max(self.observed_hours - self.down_hours - self.servicing_hours, 0)

    @property
    def ready(self) -> float:
        return self.assets - self.down - self.servicing

    @property
    def has_durations(self) -> bool:
        return self.repairs > 0 or self.down_hours > 0

    @property
    def hides_repairs(self) -> bool:
        """The log has failures but never says when they ended, so it cannot show who is out of action."""
        return self.unknown_duration + self.damage_unknown_duration > 0 and not self.has_durations

    @property
    def at_most(self) -> bool:
        return self.unknown_duration + self.damage_unknown_duration + self.ends_set_aside > 0

    @property
    def observed_share(self) -> float | None:
        served = self.observed_hours + self.unlogged_hours
        return self.observed_hours / served if served > 0 else None

    @property
    def observed(self) -> float | None:
        known = self.has_durations and self.up_hours + self.down_hours > 0
        return readiness.observed(self.up_hours, self.down_hours) if known else None

    @property
    def utilisation(self) -> float | None:
        known = self.observed is not None
        return readiness.utilisation(self.up_hours, self.down_hours, self.servicing_hours) if known else None

    @property
    def utilisation_at_most(self) -> bool:
        return self.at_most or self.untimed_maintenance > 0

    @property
    def t0_hours(self) -> float | None:
        return self.working_hours / self.failures if self.failures and self.working_hours > 0 else None

    @property
    def restore_hours(self) -> float | None:
        return self.restore_sum / self.repairs if self.repairs else None

    @property
    def repair_hours(self) -> float | None:
        return max(self.restore_sum - self.wait_sum, 0) / self.repairs if self.repairs else None

    @property
    def hours_under_repair(self) -> float | None:
        """Tр*: for each failure whose duration is not unknown."""
        timed = self.failures - self.unknown_duration
        return self.under_repair_hours / timed if timed and (self.repairs or self.under_repair_hours) else None

    @property
    def unsplit_hours(self) -> float:
        """Returns the mean hours of repairs with parts, weighted by length, or 0 if any arrival is recorded."""
        return self.part_repair_squares / self.part_repair_sum if self.part_repair_sum and not self.arrivals else 0.0

    @property
    def assumed_share(self) -> float:
        return self.assumed_hours / self.observed_hours if self.observed_hours else 0.0


def hide_repairs(rows: Floats, group: Ints, count: int) -> Flags:
    """`Tally.hides_repairs` of each group of rows."""
    unknown, damage, repairs, down = (
        sums(group, rows[:, Tally._fields.index(name)], count)
        for name in ("unknown_duration", "damage_unknown_duration", "repairs", "down_hours")
    )
    return (unknown + damage > 0) & (repairs + down == 0)


def tally_rows(events: Events, start: int | None = None, end: int | None = None) -> Floats:
    """Holdings × the fields of Tally. `start` and `end` narrow the hours and events, but not the head counts."""
    fleet = events.fleet
    start, end = fleet.period.start if start is None else start, fleet.period.end if end is None else end
    spans = fleet.spans_within(start, end)
    observed = (spans[1] - spans[0]) / clock.HOUR
    down, out = events.down.hours_within(*spans), events.out_of_use.hours_within(*spans)
    counted = (events.started >= start) & (events.started < end)
    failure, maintenance = events.is_wear_failure, events.kind == MAINTENANCE
    unknown, repaired = ~events.timed & ~events.is_open, failure & events.timed

    def hours(values: Floats) -> Floats:
        return sums(fleet.span_holding, values, fleet.size)

    def count(chosen: Flags, values: Floats | float = 1.0) -> Floats:
        return sums(np.where(chosen & counted, events.holding, -1), values, fleet.size)

    def at_end(chosen: Flags) -> Flags:
        return fleet.present & np.isin(fleet.asset, events.asset[chosen])

    with_parts, lasted = repaired & events.uses_parts, np.where(repaired, events.ended - events.started, 0) / clock.HOUR
    unfinished = events.ended >= fleet.period.end
    down_at_end = at_end(events.is_failure & unfinished)
    doubted = events.asset[events.is_failure & events.end_set_aside & (events.started < end)]
    fields = {
        "observed_hours": hours(observed),
        "assumed_hours": hours(observed) * fleet.assumed,
        "down_hours": hours(down),
        "waiting_hours": hours(events.waiting.hours_within(*spans)),
        "servicing_hours": hours(out - down),
        "working_hours": hours((observed - out) * fleet.span_weight),
        "failures": count(failure),
        "unknown_duration": count(failure & unknown),
        "repairs": count(repaired),
        "restore_sum": count(repaired, lasted),
        "wait_sum": count(repaired, (events.waited_until - events.started) / clock.HOUR),
        "untimed_maintenance": count(maintenance & unknown),
        "under_repair_hours": hours(events.under_repair.hours_within(*spans)),
        "arrivals": count(failure & events.notes_arrival),
        "part_repair_sum": count(with_parts, lasted),
        "part_repair_squares": count(with_parts, lasted**2),
        "assets": fleet.present,
        "down": down_at_end,
        "awaiting_parts": at_end(events.is_failure & (events.waited_until >= fleet.period.end)),
        "servicing": at_end(maintenance & unfinished) & ~down_at_end,
        "laid_up": fleet.laid_up,
        "unlogged_hours": fleet.unlogged_hours,
        "accidents": count(events.is_damage & (events.cause == ACCIDENT)),
        "combat_damage": count(events.is_damage & (events.cause == COMBAT)),
        "damage_hours": hours(down - events.down_by_wear.hours_within(*spans)),
        "damage_unknown_duration": count(events.is_failure & events.is_damage & unknown),
        "ends_set_aside": np.isin(fleet.asset, doubted) & (hours(observed) > 0),
    }
    return np.column_stack([fields[name] for name in Tally._fields])
