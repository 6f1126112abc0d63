"""The readiness indicators of ДСТУ 2860-94. Every time is in calendar hours."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._checks import Floats
from ._groups import total


def observed(up: float, down: float) -> float:
    """Kг as it happened."""
    return utilisation(up, down, 0)


def utilisation(up: float, down: float, servicing: float) -> float:
    """Kтв: planned maintenance counts against it too."""
    # A dashboard asks a thousand times, and the checks on arrays would take most of its time.
    if all(type(hours) in (int, float) and 0 <= hours < np.inf for hours in (up, down, servicing)) and up:
        return up / (up + down + servicing)
    total = sum(_checks.non_negative(*pair) for pair in (("up", up), ("down", down), ("servicing", servicing)))
    return float(up / _checks.positive("up + down + servicing", total))


def waiting(shares: ArrayLike, delivery_hours: ArrayLike, stockout_shares: ArrayLike) -> float:
    """Σ w·Tд·P(x): the mean wait for parts where a failure needs one part at most."""
    return float(waiting_terms(shares, delivery_hours, stockout_shares).sum())


def waiting_terms(shares: ArrayLike, delivery_hours: ArrayLike, stockout_shares: ArrayLike) -> Floats:
    return (
        _checks.probability("shares", shares)
        * _checks.non_negative("delivery_hours", delivery_hours)
        * _checks.probability("stockout_shares", stockout_shares)
    )


def waiting_chances(empty: Floats, starved: Floats) -> Floats:
    """Parts × levels from the kit up: the chance that a demand waits for that level's delivery.

    `empty` is the chance that a store is empty when a demand reaches it. `starved` is the further share of demands that
    find it and all below it empty, because it could not top them up.
    """
    chances, reaching = np.empty_like(empty), np.ones(len(empty))
    for level in range(empty.shape[1]):
        chances[:, level] = reaching = reaching * empty[:, level] + starved[:, level]
        chances[:, :level] += starved[:, level, None]
    return np.minimum.accumulate(np.minimum(chances, 1), axis=1)


class SlowestPart:
    """The mean wait of failures whose parts are fetched side by side, each missing independently of the others.

    `hours` is parts × levels: how long a part takes if it comes through that level. `failure` says whose part it is.
    """

    def __init__(self, failure: NDArray[np.int64], hours: Floats, failures: int) -> None:
        self._failures, levels = failures, hours.shape[1]
        several = np.bincount(failure, minlength=failures)[failure] > 1
        self._alone, self._several = np.flatnonzero(~several), np.flatnonzero(several)
        self._alone_failure, self._delays = failure[~several], np.diff(hours[~several], prepend=0)
        # Each failure's possible waits from the longest down, and how far each lies above the next.
        owner, times = np.repeat(failure[several], levels), hours[several].ravel()
        self._order = np.lexsort((-times, owner))
        self._owner, times = owner[self._order], times[self._order]
        self._first = np.searchsorted(self._owner, self._owner)
        self._drop = times - np.where(np.diff(self._owner, append=-1) == 0, np.roll(times, -1), 0)

    def hours(self, chances: Floats) -> Floats:
        """Returns each failure's mean wait. `chances` are as `waiting_chances` gives them."""
        alone = total(self._alone_failure, (self._delays * chances[self._alone]).sum(axis=1), self._failures)
        sooner = np.log1p(-np.minimum(chances[self._several], 1 - 1e-12))
        through = np.append(0, np.cumsum(-np.diff(sooner, append=0).ravel()[self._order]))
        still_waiting = -np.expm1(np.minimum(through[1:] - through[self._first], 0))
        return alone + total(self._owner, still_waiting * self._drop, self._failures)


def modelled(t0_hours: float, repair_hours: float, waiting_hours: float = 0.0, load_factor: float = 1.0) -> float:
    """Kг(x). With no waiting it is Kг(∞)."""
    return float(modelled_many(t0_hours, repair_hours, waiting_hours, load_factor))


def modelled_many(
    t0_hours: ArrayLike, repair_hours: ArrayLike, waiting_hours: ArrayLike = 0.0, load_factor: ArrayLike = 1.0
) -> Floats:
    between = _checks.positive("t0_hours", t0_hours) / _checks.positive("load_factor", load_factor)
    out = _checks.non_negative("repair_hours", repair_hours) + _checks.non_negative("waiting_hours", waiting_hours)
    return between / (between + out)


def operational(readiness: float, t0_hours: float, mission_hours: float) -> float:
    """Kог: ready when called, and no failure during the mission."""
    return float(operational_many(readiness, t0_hours, mission_hours))


def operational_many(readiness: ArrayLike, t0_hours: ArrayLike, mission_hours: ArrayLike) -> Floats:
    exposure = _checks.non_negative("mission_hours", mission_hours) / _checks.positive("t0_hours", t0_hours)
    return _checks.probability("readiness", readiness) * np.exp(-exposure)


def not_ready(assets: ArrayLike, readiness: ArrayLike) -> float:
    """Mнг: how many assets to expect out of action."""
    return float(np.sum(_checks.non_negative("assets", assets) * (1 - _checks.probability("readiness", readiness))))


def fleet(assets: ArrayLike, readiness: ArrayLike) -> float:
    """A unit's Kг, (M0 − Mнг) / M0."""
    total = _checks.positive("the sum of assets", np.sum(_checks.non_negative("assets", assets)))
    return float(1 - not_ready(assets, readiness) / total)
