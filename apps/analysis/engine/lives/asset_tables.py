"""All that lives and ageing need of some assets. Each row rests on one asset, so tables can be pieced together."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, pair, sums
from apps.core.paging import Ids
from apps.equipment.models import Asset

from ..facts import Events, Fleet, Meter, Period, Scope, Table, load_meters
from .cutting import Catalogue, Renewals, cut, watches_of

# Daily use is taken over a year, to cover every season. Readings that span too few days show no daily use.
USE_OVER_DAYS, USE_LEAST_DAYS = 365, 28


class AssetTables(NamedTuple):
    """Lives are sorted by component and the rest by type, then all by asset.

    They hold for any later moment of the period's last day, but for the assets that are `unsettled` by then.
    """

    assets: Table
    lives: Table
    spans: Table
    failures: Table

    @classmethod
    def of(cls, scope: Scope, period: Period, catalogue: Catalogue) -> "AssetTables":
        first, end = min([period.last, *filter(None, scope.log_starts)]), period.end
        fleet = Fleet(scope, Period(first, period.last, now=period.now))
        events, gauges, watches = Events(fleet), load_meters(scope, end), watches_of(scope, end)
        renewals = Renewals(scope, watches)
        assets = _assets(events, gauges)
        assets["watched"] = np.isin(assets["asset"], watches.asset)
        assets["settled"] = _settled(assets, fleet, gauges, renewals)
        holding = fleet.span_holding
        spans = {"type": fleet.type[holding], "asset": fleet.asset[holding], "assumed": fleet.assumed[holding]}
        ends = np.where(fleet.span_end == end, clock.FAR_AHEAD, fleet.span_end)
        spans |= {"start": fleet.span_start, "end": ends, "weight": fleet.span_weight}
        counted = np.flatnonzero(events.is_wear_failure & (events.holding >= 0))
        counted = counted[np.argsort(events.started[counted], kind="stable")]
        failures = {"type": fleet.type[events.holding[counted]], "asset": events.asset[counted]}
        failures = {name: ids.astype(np.int32) for name, ids in failures.items()} | {"moment": events.started[counted]}
        lives = cut(renewals, watches, catalogue, gauges, assets["asset"][assets.pop("came_used")], end)
        return cls(*map(_sorted, (assets, lives, spans, failures)))

    def unsettled(self, end: int) -> Ints:
        return self.assets["asset"][self.assets["settled"] >= end]

    def without(self, asset_ids: Ints) -> "AssetTables":
        if not np.isin(self.assets["asset"], asset_ids).any():
            return self
        return AssetTables(*(_rows(table, np.flatnonzero(~np.isin(table["asset"], asset_ids))) for table in self))

    def plus(self, other: "AssetTables") -> "AssetTables":
        return AssetTables(*(_sorted(together(list(both))) for both in zip(self, other, strict=True)))


def together(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def group(table: Table, pk: int) -> Table:
    """The rows of one component's lives, or of one type."""
    groups = _groups(table)
    return _rows(table, slice(*groups.searchsorted(np.array([pk, pk + 1], groups.dtype)).tolist()))


def daily_use_of(meter: Meter, asset_ids: Ints) -> Floats:
    return meter.daily_use(asset_ids, USE_OVER_DAYS, USE_LEAST_DAYS)


def _groups(table: Table) -> Ints:
    return table["component" if "component" in table else "type"]


def _rows(table: Table, chosen: Ints | slice) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def _sorted(table: Table) -> Table:
    return _rows(table, np.argsort(pair(_groups(table), table["asset"]), kind="stable"))


def _assets(events: Events, gauges: dict[str, Meter]) -> Table:
    fleet, stays, end = events.fleet, events.fleet.scope.stay_columns, events.fleet.period.end
    ids, first = np.unique(stays["asset"], return_index=True)
    fields = "pk", "number", "in_service_from", "from_assumed", "second_hand"
    known = {row[0]: row[1:] for row in Asset.objects.filter(pk__in=Ids(ids.tolist())).order_by().values_list(*fields)}
    # One that was deleted meanwhile has no row.
    rows = [known.get(pk, ("", None, False, False)) for pk in ids.tolist()]
    came_used = np.array([said for *_rest, said in rows], bool)
    came_used |= np.isin(ids, np.concatenate([meter.second_hand for meter in gauges.values()]))
    entered = [
        clock.seconds(clock.day_start(day)) if day and not assumed else clock.LONG_AGO for _, day, assumed, _ in rows
    ]
    unnamed = events.is_wear_failure & (events.holding >= 0) & (events.component == 0)
    assets = {
        "type": stays["type"][first],
        "asset": ids,
        "number": np.array([row[0] for row in rows], object),
        "came_used": came_used,
        "entered": np.where(came_used, clock.LONG_AGO, np.array(entered, np.int64)),
        "present": np.isin(ids, fleet.asset[fleet.present]),
        "down_until": _greatest(ids, events.asset[events.is_failure], events.ended[events.is_failure]),
        "unnamed_failures": sums(locate(ids, events.asset[unnamed]), 1, ids.size),
        # A reading dated later today counts as taken now, so what rests on its time moves with the clock.
        "read_ahead": np.zeros(ids.size, bool),
    }
    for name, meter in gauges.items():
        assets[f"{name}_read"], assets[f"{name}_use"] = meter.last_read(ids), daily_use_of(meter, ids)
        assets["read_ahead"] |= fleet.period.ends_now & (assets[f"{name}_read"] == end - 1)
    return assets


def _settled(assets: Table, fleet: Fleet, gauges: dict[str, Meter], renewals: Renewals) -> Ints:
    """The last moment of the day at which anything happens to each asset; far ahead if that is still to come."""
    scope, end, ids = fleet.scope, fleet.period.end, assets["asset"]
    midnight = clock.seconds(clock.day_end(fleet.period.last))
    stays, records = scope.stay_columns, scope.log(clock.LONG_AGO, clock.FAR_AHEAD).records
    gap_edges = np.full(len(scope.units), clock.LONG_AGO)
    for unit_id, gaps in scope.slips.unobserved.items():
        if unit_id in scope.position:
            edges = (edge for gap in gaps for edge in gap if edge < midnight)
            gap_edges[scope.position[unit_id]] = max(edges, default=clock.LONG_AGO)
    asset = np.concatenate([np.tile(stays["asset"], 3), records["asset"]])
    moment = np.concatenate([stays["start"], stays["end"], gap_edges[stays["unit"]], records["started"]])
    last = _greatest(ids, asset[moment < midnight], moment[moment < midnight])
    ahead = np.flatnonzero(np.isin(renewals.asset, ids[assets["read_ahead"]]))
    for name, meter in gauges.items():
        last = np.maximum(last, assets[f"{name}_read"])
        if ahead.size:
            # A renewal after the last reading that has really been taken lies between that and the one to come.
            of_asset = renewals.asset[ahead]
            shown = meter.on_records(renewals.record[ahead], of_asset, renewals.started[ahead]).total
            moves = ~np.isnan(shown) & ~(shown <= meter.last_by(of_asset, np.full(ahead.size, end - 2)).total)
            last[np.isin(ids, of_asset[moves])] = clock.FAR_AHEAD
    return np.where(last < end, last, clock.FAR_AHEAD)


def _greatest(ids: Ints, asset: Ints, moment: Ints) -> Ints:
    # The last place takes what belongs to none of them.
    found = np.full(ids.size + 1, clock.LONG_AGO)
    np.maximum.at(found, locate(ids, asset), moment)
    return found[:-1]
