"""Forecasting every line of a region at once. The result depends on the arguments and the stored facts alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.core.arrays import Floats, Ints, pair, ratio, sums, take, unpair
from apps.methods import demand

from ..facts import Events, Fleet, Period, Scope
from . import commitments
from .lines import Lines
from .pooling import pools
from .recommendation import Grounds
from .stores import Stores, nearest_above
from .use_history import UseHistory


def forecast_region(scope: Scope, history: Period, end: int, emergency: bool, as_it_stood: bool) -> Stores:
    """It learns from `history` up to the moment `end`."""
    events = Events(fleet := Fleet(scope, history))
    lines = Lines(events, as_it_stood)
    kits = UseHistory(events, lines, end, fleet.emergency_load() if emergency else np.ones(fleet.size))
    unit_ids, kit, count = np.array(list(scope.position), np.int64), kits.kit_of(lines), lines.part.size

    # The kits that have no line go together: under the warehouse that backs them, or else under the region.
    warehouses = np.where(lines.is_warehouse & ~lines.is_twin, pair(lines.unit_id, lines.part), -1)
    backer = nearest_above(scope.tree, warehouses, unit_ids[kits.unit], kits.part)
    groups, group = np.unique(pair(take(lines.unit, backer, 0), kits.part), return_inverse=True)
    has_line, is_kept = (np.isin(np.arange(kits.part.size), found) for found in (kit, kit[lines.id > 0]))
    added_up = ~has_line | (~is_kept & (backer >= 0))
    forecast, grounds = _learn(
        scope, kits, np.where(added_up, 1 / sums(group, added_up, groups.size).clip(1)[group], 1)
    )

    rest_groups, rest = np.unique(group[~has_line], return_inverse=True)
    rest_unit, rest_part = unpair(groups[rest_groups])
    direct = take(lines.unit, backer, -1) == kits.unit
    delivery = np.where(direct, 0, scope.setting("delivery_hours")[kits.unit])[~has_line]
    weight = forecast.occasions[~has_line]
    rest_delivery = ratio(sums(rest, weight * delivery, rest_part.size), sums(rest, weight, rest_part.size), 0)

    # Each entry is the sum of its kits: one for most lines, none for a warehouse.
    member = np.append(kit[kit >= 0], np.flatnonzero(~has_line))
    entry, size = np.append(np.flatnonzero(kit >= 0), count + rest), count + rest_part.size
    own = forecast[member].summed(entry, size)

    def column(of_lines: NDArray[Any], of_rest: Any) -> NDArray[Any]:
        return np.append(of_lines, np.full(rest_part.size, of_rest, of_lines.dtype))

    stores = Stores(
        line=column(lines.id, 0),
        unit_id=unit_ids[np.append(lines.unit, rest_unit)],
        part=np.append(lines.part, rest_part),
        is_warehouse=column(lines.is_warehouse, False),
        is_twin=column(lines.is_twin, False),
        is_rest=np.arange(size) >= count,
        norm=column(lines.column("norm"), 0),
        is_planned=column(commitments.planned_norms(lines), False),
        set_size=column(lines.column("set_size"), 1),
        period_hours=column(lines.window_hours, demand.YEAR_HOURS),
        one_for_one=column(lines.one_for_one, False),
        due_day=column(lines.due_day, 0),
        delivery_hours=column(lines.delivery_hours, rest_delivery),
        probability=scope.setting("sufficiency_target")[np.append(lines.unit, rest_unit)],
        own=own,
        grounds=_summed(grounds, member, entry, size),
        forecast=own,
        empty=np.ones(size),
        stockout_share=np.ones(size),
        starved=np.zeros(size),
        needed_at_norms=np.zeros(size),
    )
    return stores.solved(scope.tree)


def _learn(scope: Scope, kits: UseHistory, vague_share: Floats) -> tuple[demand.Forecast, Grounds]:
    history, (for_rate, for_pattern) = kits.history, pools(scope, kits)
    forecast, evidence = demand.learn(history, kits.yearly_exposure, for_rate, for_pattern, vague_share)
    hours = kits.hours
    of_neighbours = for_rate.typical(hours[for_rate.member], hours[for_rate.member] > 0)
    of_pool = np.zeros(for_rate.count)
    of_pool[for_rate.pool] = of_neighbours
    known = np.maximum(hours, of_pool[for_rate.of_kit] * (evidence.pooled_kits > 0))
    totals = (history.occasions.sum(axis=1), history.pieces.sum(axis=1), kits.planned_pieces)
    return forecast, Grounds(*totals, history.exposure.sum(axis=1), known, kits.yearly_exposure, *evidence)


def _summed(grounds: Grounds, member: Ints, entry: Ints, size: int) -> Grounds:
    found = Grounds._make(sums(entry, column[member], size) for column in grounds)
    flags = {name: getattr(found, name) > 0 for name in ("heavy_user", "rising", "used", "surged")}
    return found._replace(known_hours=ratio(found.known_hours, sums(entry, 1, size), 0), **flags)
