"""Whether a Kг under its target is beyond chance. Every page and paper that says "below the target" asks here."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, pair, ratio, sums
from apps.methods import readiness_bounds
from apps.methods.readiness_bounds import Outages

from .engine import Analysis, Scope
from .engine.readiness import Summary


class Standing(StrEnum):
    BELOW = "below"
    # On the point estimate alone.
    UNDER = "under"
    MEETS = "meets"
    UNKNOWN = "unknown"


class Judge(NamedTuple):
    """The arrays have a row a holding: the fields of Outages, and the columns of `model_noise`."""

    outages: Floats
    noise: Floats
    looked_at: int

    @classmethod
    def of(cls, analysis: Analysis) -> "Judge":
        return cls(outage_rows(analysis, outages_of(analysis)), model_noise(analysis), units_looked_at(analysis.scope))

    def observed(self, group: Summary, target: float) -> Standing:
        """An upper limit that reaches the target proves nothing."""
        tally = group.tally
        if tally.observed is None or (tally.at_most and tally.observed >= target):
            return Standing.UNKNOWN
        if tally.observed >= target:
            return Standing.MEETS
        spread = Outages(*self.outages[group.holdings].sum(axis=0)).spread(tally.down_hours, tally.waiting_hours)
        return self._short(tally.up_hours, tally.down_hours, spread, target)

    def modelled(self, group: Summary, target: float) -> Standing:
        if (value := group.modelled) is None:
            return Standing.UNKNOWN
        if value >= target:
            return Standing.MEETS
        variance, common = self.noise[group.included].sum(axis=0)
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


def outages_of(analysis: Analysis) -> tuple[Ints, Ints, Ints]:
    """The holding, start and end of each failure's down time within the period."""
    events, period = analysis.events, analysis.period
    start, end = (moments.clip(period.start, period.end) for moments in (events.started, events.ended))
    kept = events.is_failure & (end > start)
    holding, start, end = events.holding[kept], start[kept], end[kept]
    earlier = holding < 0
    holding[earlier] = analysis.fleet.holding_at(events.asset[kept][earlier], start[earlier])
    return holding, start, end


def outage_rows(analysis: Analysis, outages: tuple[Ints, Ints, Ints]) -> Floats:
    holding, start, end = outages
    return np.column_stack(Outages.of(holding, (end - start) / clock.HOUR, analysis.fleet.size))


def model_noise(analysis: Analysis) -> Floats:
    """Each holding's share of the variance of the summed 1 − Kг, and the error that all holdings may have in common.

    Repair time is as unsure as its type's repairs in the unit are few and uneven. The wait for a part is as unsure as
    the unit's failures that needed it are few. Borrowed figures may all rest on the same few failures, and all
    shelves share one way of forecasting, so those errors do not average out.
    """
    readiness, fleet, events = analysis.readiness, analysis.fleet, analysis.events
    model, waits, cell_of = readiness.model, readiness.model.waits, analysis.borrower.own.cell_of
    own, lost = model.source == 0, np.nan_to_num(1 - readiness.modelled)
    waiting = model.waiting_hours(model.at_norms)
    per_hour = ratio(lost * own, model.repair_hours + waiting, 0)
    in_repair, in_waiting = np.nan_to_num(per_hour * model.repair_hours), per_hour * waiting

    cells, failed = int(cell_of.max(initial=-1)) + 1, events.is_wear_failure & (events.holding >= 0)
    begun, ended = (np.minimum(x[failed], analysis.period.end) for x in (events.waited_until, events.ended))
    repairs = Outages.of(cell_of[events.holding[failed]], np.maximum(ended - begun, 0) / clock.HOUR, cells)
    # More failures bring both more repair and more waiting.
    together = 2 * sums(cell_of, in_waiting, cells) / np.maximum(repairs.number, 1)
    variance = in_repair * (sums(cell_of, in_repair, cells) * repairs.spread(repairs.total) + together)[cell_of]

    _cases, example = np.unique(waits.case_of, return_index=True)
    cases, case, hours = example.size, waits.term_case, waits.term_hours(model.at_norms)
    share = ratio(hours, sums(case, hours, cases)[case], 0)
    empty = model.at_norms[waits.term_route, 0]
    moved = share * readiness_bounds.sensitivity(empty)
    shelves, shelf = np.unique(pair(fleet.unit[example[case]], waits.term_part), return_inverse=True)
    uses = events.uses
    asked = sums(locate(shelves, pair(fleet.unit[uses.holding], uses.part)), failed[uses.record], shelves.size)
    swing = sums(shelf, moved * sums(waits.case_of, in_waiting, cases)[case], shelves.size) / np.maximum(asked, 1)
    variance += in_waiting * sums(case, moved * swing[shelf], cases)[waits.case_of]
    forecast = in_waiting * sums(case, share * (1 - empty), cases)[waits.case_of]
    return np.column_stack([variance, lost * ~own + readiness_bounds.FORECAST_ERROR * forecast])
