"""Failures of systems that are repaired rather than renewed, and the ages at which each was watched."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats


class Histories:
    """A *window* is a stretch (start, end] of one system's age; a system may enter late and have gaps.

    In a window of load K the system is expected to fail K times as often. Each failure names its window.
    """

    def __init__(
        self,
        system: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        window: ArrayLike,
        age: ArrayLike,
        load: ArrayLike = 1,
    ) -> None:
        self.start, self.end = _checks.non_negative("start", start), _checks.positive("end", end)
        self.age, self.window = _checks.positive("age", age), _checks.whole("window", window).astype(np.int64)
        self.names, self.system = np.unique(np.asarray(system), return_inverse=True)
        if self.start.ndim != 1 or not self.start.size or not self.start.shape == self.end.shape == self.system.shape:
            raise ValueError("system, start and end must be lists of one length, and not empty")
        if self.age.ndim != 1 or self.age.shape != self.window.shape or (self.window >= self.start.size).any():
            raise ValueError("each failure must have an age and the position of its window")
        if (self.end <= self.start).any():
            raise ValueError("a window must end after it starts")
        if ((self.age <= self.start[self.window]) | (self.age > self.end[self.window])).any():
            raise ValueError("a failure must fall inside its window")
        self._order = np.lexsort((self.start, self.system))
        earlier, later = self._order[:-1], self._order[1:]
        if ((self.system[earlier] == self.system[later]) & (self.start[later] < self.end[earlier])).any():
            raise ValueError("the windows of one system must not overlap")
        self.load = np.broadcast_to(_checks.positive("load", load), self.start.shape)
        self.systems, self.failures = self.names.size, self.age.size
        self.exposure = self.load * (self.end - self.start)

    @classmethod
    def of_one(cls, ages: ArrayLike, end: float, start: float = 0) -> "Histories":
        return cls([0], [start], [end], np.zeros(np.shape(ages)), ages)

    def by_system(self, of_windows: Floats) -> Floats:
        return np.bincount(self.system, of_windows, self.systems).astype(np.float64)

    def failures_by_system(self, of_failures: Floats | None = None) -> Floats:
        return np.bincount(self.system[self.window], of_failures, self.systems).astype(np.float64)

    @cached_property
    def bunching(self) -> float:
        """How many times more the gaps between failures vary than chance would make them; at least 1.

        Neighbouring gaps are compared, so that a slow trend is not taken for bunching.
        """
        if not self.failures:
            return 1.0
        before = np.empty(self.start.size)
        before[self._order] = np.cumsum(self.exposure[self._order]) - self.exposure[self._order]
        moments = before[self.window] + self.load[self.window] * (self.age - self.start[self.window])
        exposures, counts = self.by_system(self.exposure), self.failures_by_system()
        gaps = np.diff(np.sort(np.concatenate([[0], moments, np.cumsum(exposures)])))
        owner = np.repeat(np.arange(self.systems), counts.astype(np.int64) + 1)
        steps = np.diff(gaps * ((counts + 1) / exposures)[owner])[owner[1:] == owner[:-1]]
        by_chance = 2 * counts @ ((counts + 1) / (counts + 2))
        return max(1.0, float(steps @ steps / by_chance))
