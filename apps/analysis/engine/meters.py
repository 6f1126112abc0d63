"""Meter values at any moment, from readings and from the values noted on records."""

import numpy as np
from django.db.models import Q
from django.db.models.functions import Coalesce

from apps.core import clock
from apps.core.sql import Epoch
from apps.equipment.models import Clock, Reading

from .arrays import Floats, Ints, columns, on_timeline, ratio, take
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

    def at(self, asset: Ints, moment: Ints) -> Floats:
        points = on_timeline(asset, moment)
        before = self._neighbour(asset, np.searchsorted(self._keys, points, side="right") - 1)
        after = self._neighbour(asset, np.searchsorted(self._keys, points))
        low, high = take(self._values, before, np.nan), take(self._values, after, np.nan)
        since, until = take(self._keys, before, 0), take(self._keys, after, 0)
        # A meter that ran backwards was replaced or misread, and says nothing about the time between.
        usable = (high >= low) | (since == until)
        return np.where(usable, low + (high - low) * ratio(points - since, until - since, 0.0), np.nan)


def load(scope: Scope, end: int) -> dict[str, Meter]:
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
