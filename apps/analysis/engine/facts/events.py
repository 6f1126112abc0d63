"""The records that touch a period, and the parts that they used, as columns."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, Union, locate, on_timeline, take

from .fleet import Fleet
from .log import DEFECT, FAILURE, MAINTENANCE, WEAR
from .slip import Slip

__all__ = ["DEFECT", "FAILURE", "MAINTENANCE", "Events", "Uses"]


class Uses(NamedTuple):
    """Parts used by the records that count, but for damage."""

    record: Ints
    holding: Ints
    part: Ints
    quantity: Floats


class Events:
    """`holding` is −1 for a record that is not one of the period's events, though its down time may reach in."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self._log = fleet.scope.log(fleet.period.start, fleet.period.end)
        records = fleet.slips.without_doubtful_ends(self._log.touching(fleet.period.start, fleet.period.end))
        self.id, self.asset, unit_id, self.component, self.kind, self.started, *rest = records.values()
        arrived, restored, *flags = rest
        self.is_open, awaiting, untimed, self.cause = flags
        self.end_set_aside = np.isin(self.id, fleet.slips.unknown_ends)
        self.timed = (restored >= self.started) & ~untimed
        self.ended = np.where(self.is_open, clock.FAR_AHEAD, np.maximum(restored, self.started))
        self.waited_until = np.where(awaiting, clock.FAR_AHEAD, arrived.clip(self.started, self.ended))
        self.notes_arrival = awaiting | (arrived > clock.LONG_AGO)
        self.holding = fleet.holding_at(self.asset, self.started)
        self.is_failure = self.kind == FAILURE
        # An accident or combat damage stops an asset as wear does, but says nothing of how often it fails.
        self.is_damage = (self.cause != WEAR) & (self.kind != MAINTENANCE)
        self.is_wear_failure = self.is_failure & ~self.is_damage
        own = np.isin(unit_id, list(fleet.scope.position)) & (self.started >= fleet.period.start)
        self.outside_observed_time = int((own & (self.holding < 0)).sum())

    def set_aside(self) -> list[Slip]:
        return self.fleet.slips.touching(self.fleet.period.start, self.fleet.period.end)

    @cached_property
    def uses(self) -> Uses:
        record_id, part, quantity = self._log.uses
        record = locate(self.id, record_id)
        holding = take(self.holding, record, -1)
        counted = (holding >= 0) & ~take(self.is_damage, record, False)
        quantity = self.fleet.slips.usual_quantities(record_id, part, quantity)
        return Uses(record[counted], holding[counted], part[counted], quantity[counted])

    @cached_property
    def down(self) -> Union:
        return self._union(self.is_failure, self.ended)

    @cached_property
    def down_by_wear(self) -> Union:
        return self._union(self.is_wear_failure, self.ended) if self.is_damage.any() else self.down

    @cached_property
    def waiting(self) -> Union:
        return self._union(self.is_failure, self.waited_until)

    @cached_property
    def uses_parts(self) -> Flags:
        return np.bincount(self.uses.record, minlength=self.id.size) > 0

    @cached_property
    def under_repair(self) -> Union:
        chosen = self.is_wear_failure & (self.waited_until < self.ended)
        return Union(*(on_timeline(self.asset[chosen], moments[chosen]) for moments in (self.waited_until, self.ended)))

    @cached_property
    def out_of_use(self) -> Union:
        return self._union(self.kind != DEFECT, self.ended)

    def _union(self, chosen: Flags, ends: Ints) -> Union:
        asset = self.asset[chosen]
        return Union(on_timeline(asset, self.started[chosen]), on_timeline(asset, ends[chosen]))
