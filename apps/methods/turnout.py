"""Finds when a count that steps up and down, such as ready assets less those required, is under zero or over it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


class Stretches(NamedTuple):
    """Half-open stretches of time, each in a group."""

    group: Ints
    start: Ints
    end: Ints


def where_positive(stretches: Stretches, weight: Ints | int = 1) -> Stretches:
    """The longest stretches in which the weights that overlap in a group sum to over 0, by group and then time.

    With equal weights that is their union. With what is required against what is ready, it is the time short.
    """
    weights = np.broadcast_to(weight, stretches.group.shape)
    group, moment = np.tile(stretches.group, 2), np.concatenate([stretches.start, stretches.end])
    # One key sorts several times faster than two, and a stable sort gains from the runs that are in order already.
    elapsed = moment - moment.min(initial=0)
    order = np.argsort(group * (elapsed.max(initial=0) + 1) + elapsed, kind="stable")
    group, moment = group[order], moment[order]
    # Each group's steps sum to 0, so one running sum serves them all.
    level = np.cumsum(np.concatenate([weights, -weights])[order])
    # One asset may come back in the second in which another fails; only the level after both counts.
    settled = np.ones(group.size, bool)
    settled[:-1] = (group[1:] != group[:-1]) | (moment[1:] != moment[:-1])
    group, moment = group[settled], moment[settled]
    turn = np.diff((level[settled] > 0).astype(np.int8), prepend=0)
    return Stretches(group[turn > 0], moment[turn > 0], moment[turn < 0])


def joined(*parts: Stretches) -> Stretches:
    return Stretches(*map(np.concatenate, zip(*parts, strict=True)))


def short(required: Stretches, count: Ints, ready: Stretches, stopped: Stretches) -> Stretches:
    """Returns the stretches with fewer than `count` ready. Each of `stopped` takes one of `ready` away for its time."""
    weight = np.concatenate([count, np.full(ready.group.size, -1), np.full(stopped.group.size, 1)])
    return where_positive(joined(required, ready, stopped), weight)
