"""Meter values at any moment, from readings and from the values noted on records."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, columns, locate, on_timeline, ratio, take
from apps.equipment import meter_log
from apps.equipment.models import Clock, Placement
from apps.stamps.kept import Kept

from . import log
from .log import Table
from .scope import Scope


class Shown(NamedTuple):
    """Totals over an asset's successive meters. Two can be subtracted only if they are of one stretch."""

    total: Floats
    stretch: Ints


class Meter:
    """NaN where the readings do not tell: nothing is extrapolated, and a value that is set aside is missing."""

    def __init__(self, values: Table, end: int) -> None:
        known = meter_log.known_by(values["moment"], values["source"], end)
        good = log.rows(values, known & ~values["set_aside"])
        self.asset, self._source = good["asset"], good["source"]
        self._keys = on_timeline(self.asset, np.minimum(good["moment"], end - 1))
        self._values, self._stretch = good["total"], good["stretch"]
        # The asset of each value that is set aside, and the assets that look second-hand.
        self.set_aside: Ints = values["asset"][values["set_aside"] & known]
        self.second_hand: Ints = values["asset"][values["second_hand"]]

    def _neighbour(self, asset: Ints, positions: Ints) -> Ints:
        return np.where(take(self.asset, positions, -1) == asset, positions, -1)

    def _shown(self, positions: Ints) -> Shown:
        return Shown(take(self._values, positions, np.nan), take(self._stretch, positions, 0))

    def last_by(self, asset: Ints, moment: Ints) -> Shown:
        return self._shown(
            self._neighbour(asset, np.searchsorted(self._keys, on_timeline(asset, moment), side="right") - 1)
        )

    def last_read(self, asset: Ints) -> Ints:
        """Returns when each asset's meter was last read, or `LONG_AGO` if it never was."""
        last = self._neighbour(asset, np.searchsorted(self.asset, asset, side="right") - 1)
        return take(self._keys, last, 0) - np.where(last >= 0, on_timeline(asset, 0), -clock.LONG_AGO)

    def daily_use(self, asset: Ints, over_days: int, least_days: int) -> Floats:
        """Returns each asset's run a day, between its last reading and the one about `over_days` before it."""
        last = self._neighbour(asset, np.searchsorted(self.asset, asset, side="right") - 1)
        until = take(self._keys, last, 0)
        earlier = np.searchsorted(self._keys, until - over_days * clock.DAY, side="right") - 1
        first = np.where(last >= 0, np.maximum(earlier, np.searchsorted(self.asset, asset)), -1)
        days = (until - take(self._keys, first, 0)) / clock.DAY
        run = take(self._values, last, np.nan) - take(self._values, first, np.nan)
        steady = take(self._stretch, last, 0) == take(self._stretch, first, 0)
        return np.where((days >= least_days) & (run > 0) & steady, ratio(run, days), np.nan)

    def at(self, asset: Ints, moment: Ints) -> Shown:
        points = on_timeline(asset, moment)
        before = self._neighbour(asset, np.searchsorted(self._keys, points, side="right") - 1)
        after = self._neighbour(asset, np.searchsorted(self._keys, points))
        (low, stretch), (high, next_stretch) = self._shown(before), self._shown(after)
        since, until = take(self._keys, before, 0), take(self._keys, after, 0)
        between = low + (high - low) * ratio(points - since, until - since, 0.0)
        return Shown(np.where((stretch == next_stretch) | (since == until), between, np.nan), stretch)

    def on_records(self, record: Ints, asset: Ints, started: Ints) -> Shown:
        """What each notes, or else what the values around it tell."""
        own = locate(self._source, -record)
        noted, around = self._shown(own), self.at(asset, started)
        return Shown(np.where(own >= 0, noted.total, around.total), np.where(own >= 0, noted.stretch, around.stretch))


def _values(logs: dict[str, meter_log.MeterLog]) -> dict[str, Table]:
    """Returns the values of both meters, the preferred one first, each in order of asset and time."""
    return {
        name: {field: getattr(logs[name], field) for field in ("asset", "moment", "source", "second_hand")}
        | {field: getattr(logs[name].verdict, field) for field in ("total", "stretch", "set_aside")}
        for name in (Clock.ENGINE.value, Clock.ODOMETER.value)
    }


def load_meters(scope: Scope, end: int) -> dict[str, Meter]:
    """Loads both meters of the scope's assets, the preferred one first."""
    assets = np.unique(scope.stay_columns["asset"]).tolist()
    return {name: Meter(values, end) for name, values in _values(scope.meter_logs(assets)).items()}


def kept_meters(scope: Scope, end: int) -> dict[str, Meter]:
    """The same. Within a region it reads again only the assets of the units written to.

    Look assets up in them: they may also hold one whose placement here has since been deleted.
    """
    if len(scope.units) == 1 or scope.is_narrowed or scope.is_above_regions:
        return load_meters(scope, end)

    def update(earlier: dict[str, Table] | None, changed: list[int]) -> dict[str, Table]:
        [assets] = columns(Placement.objects.filter(unit__in=changed), "asset")
        found = _values(meter_log.load(np.unique(assets).tolist()))
        for name, old in (earlier or {}).items():
            rest = log.rows(old, ~np.isin(old["asset"], assets))
            found[name] = log.in_order(log.joined([rest, found[name]]), "asset")
        return found

    kept = Kept(scope.position).by_unit(("meters", scope.unit.pk), scope.position, update)
    return {name: Meter(values, end) for name, values in kept.items()}
