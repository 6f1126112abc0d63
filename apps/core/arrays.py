"""Joins and interval arithmetic on arrays."""

from itertools import chain
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from . import clock
from .sql import row_batches

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_TIME_BITS = 35


def columns(query: QuerySet[Any, Any], *fields: Any, dtype: type = np.int64) -> Any:
    """One array a field. No value may be null."""
    batches = row_batches(query.order_by().values_list(*fields))
    values: list[NDArray[Any]] = [
        np.fromiter(chain.from_iterable(rows), dtype, len(rows) * len(fields)) for rows in batches
    ]
    return np.concatenate([np.empty(0, dtype), *values]).reshape(-1, len(fields)).T


def on_timeline(asset: Any, moment: Any) -> Ints:
    """Lays the assets' histories end to end, so that one sort or search serves them all."""
    return (np.asarray(asset, np.int64) << _TIME_BITS) + (np.asarray(moment, np.int64) - clock.LONG_AGO)


def pair(first: Any, second: Any) -> Ints:
    """Two ids as one key."""
    return (np.asarray(first, np.int64) << 31) + np.asarray(second, np.int64)


def unpair(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 31, keys & (2**31 - 1)


def locate(keys: Ints, wanted: Ints) -> Ints:
    """Returns where each wanted key first stands in `keys`, or −1."""
    if not keys.size:
        return np.full(wanted.shape, -1)
    # Ids are mostly small numbers, and a table of them is several times quicker than a search.
    if keys.dtype.kind == wanted.dtype.kind == "i" and 0 <= keys.min() <= keys.max() < 8 * (keys.size + wanted.size):
        table = np.full(keys.max() + 2, keys.size)
        np.minimum.at(table, keys, np.arange(keys.size))
        table[table == keys.size] = -1
        return table[np.clip(wanted, -1, table.size - 1)]
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys[order], wanted), keys.size - 1)]
    return np.where(keys[found] == wanted, found, -1)


def containing(starts: Ints, ends: Ints, points: Ints) -> Ints:
    """Which of the sorted, disjoint intervals holds each point, or −1."""
    found = np.searchsorted(starts, points, side="right") - 1
    return np.where(points < take(ends, found, -1), found, -1)


def take(values: NDArray[Any], positions: Ints, absent: Any) -> NDArray[Any]:
    """`values[positions]`, with `absent` for −1."""
    return np.append(values, absent)[positions]


def expand(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with low[i] ≤ j < high[i]."""
    sizes = high - low
    owner = np.repeat(np.arange(sizes.size), sizes)
    return owner, np.arange(owner.size) + (low - np.cumsum(sizes) + sizes)[owner]


def sums(groups: Ints, values: Any, count: int) -> Floats:
    """The total of `values` in each of `count` groups. Group −1 is dropped."""
    weights = np.asarray(values, np.float64)
    if weights.shape != groups.shape:
        weights = np.full(groups.shape, weights)
    return np.bincount(groups + 1, weights, count + 1)[1:].astype(np.float64)


def ratio(top: Any, bottom: Any, otherwise: Any = np.nan) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def none_for_nan(values: Floats) -> NDArray[np.object_]:
    found = values.astype(object)
    found[np.isnan(values)] = None
    return found


class Union:
    """Intervals on the timeline, with overlaps counted once."""

    def __init__(self, starts: Ints, ends: Ints) -> None:
        order = np.argsort(starts, kind="stable")
        self._ends = np.maximum.accumulate(np.append(0, ends[order]))
        self._starts = np.maximum(np.append(0, starts[order]), np.append(0, self._ends[:-1]))
        self._through = np.cumsum(self._ends - self._starts)

    def hours_within(self, starts: Ints, ends: Ints) -> Floats:
        return (self._before(ends) - self._before(starts)) / clock.HOUR

    def _before(self, points: Ints) -> Ints:
        last = np.searchsorted(self._starts, points, side="right") - 1
        return self._through[last] - np.maximum(self._ends[last] - points, 0)
