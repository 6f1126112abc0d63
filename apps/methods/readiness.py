"""The readiness indicators of ДСТУ 2860-94. Every time is in calendar hours."""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats


def observed(up: float, down: float) -> float:
    """Kг as it happened."""
    return utilisation(up, down, 0)


def utilisation(up: float, down: float, servicing: float) -> float:
    """Kтв: planned maintenance counts against it too."""
    total = sum(_checks.non_negative(*pair) for pair in (("up", up), ("down", down), ("servicing", servicing)))
    return float(up / _checks.positive("up + down + servicing", total))


def waiting(shares: ArrayLike, delivery_hours: ArrayLike, stockout_shares: ArrayLike) -> float:
    """Σ w·Tд·P(x): the mean wait for parts in one failure."""
    return float(waiting_terms(shares, delivery_hours, stockout_shares).sum())


def waiting_terms(shares: ArrayLike, delivery_hours: ArrayLike, stockout_shares: ArrayLike) -> Floats:
    return (
        _checks.probability("shares", shares)
        * _checks.non_negative("delivery_hours", delivery_hours)
        * _checks.probability("stockout_shares", stockout_shares)
    )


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
