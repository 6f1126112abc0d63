"""How far chance alone could move the observed and the modelled Kг. The rows add up over holdings."""

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, pair, ratio, sums
from apps.methods import readiness_bounds
from apps.methods.readiness_bounds import Outages

from ..facts import Events
from .model import Model


def outages_of(events: Events) -> tuple[Ints, Ints, Ints]:
    """The holding, start and end of each failure's down time within the period."""
    period = events.fleet.period
    start, end = (moments.clip(period.start, period.end) for moments in (events.started, events.ended))
    kept = events.is_failure & (end > start)
    holding, start, end = events.holding[kept], start[kept], end[kept]
    earlier = holding < 0
    holding[earlier] = events.fleet.holding_at(events.asset[kept][earlier], start[earlier])
    return holding, start, end


def outage_rows(events: Events) -> Floats:
    holding, start, end = outages_of(events)
    return np.column_stack(Outages.of(holding, (end - start) / clock.HOUR, events.fleet.size))


def model_noise(model: Model, modelled: Floats) -> Floats:
    """Each holding's share of the variance of the summed 1 − Kг, and the error that all holdings may have in common.

    Repair time is as unsure as its type's repairs in the unit are few and uneven. The wait for a part is as unsure as
    the unit's failures that needed it are few. Borrowed figures may all rest on the same few failures, and all
    shelves share one way of forecasting, so those errors do not average out.
    """
    fleet, events, waits, cell_of = model.fleet, model.experience.events, model.waits, model.experience.cell_of
    own, lost = model.source == 0, np.nan_to_num(1 - modelled)
    waiting = model.waiting_hours(model.at_norms)
    per_hour = ratio(lost * own, model.repair_hours + waiting, 0)
    in_repair, in_waiting = np.nan_to_num(per_hour * model.repair_hours), per_hour * waiting

    cells, failed = int(cell_of.max(initial=-1)) + 1, events.is_wear_failure & (events.holding >= 0)
    begun, ended = (np.minimum(x[failed], fleet.period.end) for x in (events.waited_until, events.ended))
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
