"""Meter values at any moment, from readings and from the values noted on records."""

import numpy as np
from django.db.models import Q
from django.db.models.functions import Coalesce

from apps.core import clock
from apps.core.arrays import Floats, Ints, columns, on_timeline, ratio, take
from apps.core.sql import Epoch
from apps.equipment.models import Clock, Reading

from .scope import Scope


class Meter:
    """NaN where the readings do not tell: nothing is extrapolated."""

    def __init__(self, asset: Ints, moment: Ints, value: Floats) -> None:
        keys = on_timeline(asset, moment)
        order = np.lexsort((value, keys))
        self._keys, self.asset, self._values = keys[order], asset[order], value[order]

    def _neighbour(self, asset: Ints, positions: Ints) -> Ints:
        return np.where(take(self.asset, positions, -1) == asset, positions, -1)

    def last_by(self, asset: Ints, moment: Ints) -> Floats:
        before = self._neighbour(asset, np.searchsorted(self._keys, on_timeline(asset, moment), side="right") - 1)
        return take(self._values, before, np.nan)

    def last_read(self, asset: Ints) -> Ints:
        """Long ago, if never."""
        last = self._neighbour(asset, np.searchsorted(self.asset, asset, side="right") - 1)
        return take(self._keys, last, 0) - np.where(last >= 0, on_timeline(asset, 0), -clock.LONG_AGO)

    def daily_use(self, asset: Ints, over_days: int, least_days: int) -> Floats:
        """Between the last reading and the one about `over_days` before it."""
        last = self._neighbour(asset, np.searchsorted(self.asset, asset, side="right") - 1)
        until = take(self._keys, last, 0)
        earlier = np.searchsorted(self._keys, until - over_days * clock.DAY, side="right") - 1
        first = np.where(last >= 0, np.maximum(earlier, np.searchsorted(self.asset, asset)), -1)
        days = (until - take(self._keys, first, 0)) / clock.DAY
        run = take(self._values, last, np.nan) - take(self._values, first, np.nan)
        falls = np.cumsum(np.diff(self._values, prepend=0) < 0)
        steady = take(falls, last, 0) == take(falls, first, 0)
        return np.where((days >= least_days) & (run > 0) & steady, ratio(run, days), np.nan)

    def at(self, asset: Ints, moment: Ints) -> Floats:
        points = on_timeline(asset, moment)
        before = self._neighbour(asset, np.searchsorted(self._keys, points, side="right") - 1)
        after = self._neighbour(asset, np.searchsorted(self._keys, points))
        low, high = take(self._values, before, np.nan), take(self._values, after, np.nan)
        since, until = take(self._keys, before, 0), take(self._keys, after, 0)
        # A meter that ran backwards was replaced or misread, and says nothing about the time between.
        usable = (high >= low) | (since == until)
        return np.where(usable, low + (high - low) * ratio(points - since, until - since, 0.0), np.nan)


def load_meters(scope: Scope, end: int) -> dict[str, Meter]:
    """Both meters, the preferred one first."""
    names, until = (Clock.ENGINE.value, Clock.ODOMETER.value), clock.moment_at(end)
    values = [Coalesce(name, -1.0) for name in names]
    # A reading dated today is stored at the day's last second, which is still to come.
    today_over = clock.day_end(clock.day_of(clock.moment_at(end - 1)))
    readings = Reading.objects.filter(asset__in=scope.asset_ids, taken__lt=today_over)
    noted = scope.records.filter(Q(odometer_km__isnull=False) | Q(engine_hours__isnull=False), started__lt=until)
    table = np.hstack(
        [
            columns(readings, "asset", Epoch("taken"), *values, dtype=np.float64),
            columns(noted, "asset", Epoch("started"), *values, dtype=np.float64),
        ]
    )
    asset, moment = table[:2].astype(np.int64)
    moment = np.minimum(moment, end - 1)
    return {name: Meter(asset[v >= 0], moment[v >= 0], v[v >= 0]) for name, v in zip(names, table[2:], strict=True)}
