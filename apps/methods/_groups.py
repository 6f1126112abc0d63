"""Sums and picks over runs of rows, so that thousands of small groups take no loop."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._checks import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ratio(top: Any, bottom: Any, otherwise: Any = 0.0) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def total(group: Ints, values: Any, count: int) -> Floats:
    """Sums a list of values, or a table of rows, within each of `count` groups."""
    if np.ndim(values) < 2:
        return np.bincount(group, np.broadcast_to(values, group.shape), count).astype(np.float64)
    width = values.shape[1]
    cells = (group[:, None] * width + np.arange(width)).ravel()
    return np.bincount(cells, values.ravel(), count * width).astype(np.float64).reshape(count, width)


def numbered(sizes: Ints) -> tuple[Ints, Ints]:
    """Returns each row's group and its place in it, for groups of these sizes laid end to end."""
    group = np.repeat(np.arange(sizes.size), sizes)
    return group, np.arange(group.size) - (np.cumsum(sizes) - sizes)[group]


def firsts(group: Ints) -> Flags:
    """Which rows begin a run."""
    return np.diff(group, prepend=-1) != 0


def running_total(group: Ints, values: Floats) -> Floats:
    """Accumulates within each run. It doubles its reach at each pass, so no run's total is rounded by another's."""
    found, reach = np.array(values, np.float64), 1
    while (rows := np.flatnonzero(group[reach:] == group[:-reach])).size:
        found[rows + reach] += found[rows]
        reach *= 2
    return found


def lower_median(group: Ints, values: Floats, count: int) -> Floats:
    """Returns each group's lower median, or 0 for a group with no rows."""
    sizes = np.bincount(group, minlength=count)
    ordered = np.append(values[np.lexsort((values, group))], 0)
    return ordered[np.where(sizes > 0, np.cumsum(sizes) - sizes + (sizes - 1) // 2, -1)]
