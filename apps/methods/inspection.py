"""Adamenko's rule for the order in which to swap the blocks of a failed node until it works."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats


@dataclass(frozen=True)
class Inspection:
    """`order` holds indices of blocks; the other tuples follow the blocks as they were given.

    `node_fails` is the chance that any block fails. All other chances are given that one has:
    `only` that the block alone failed, `involved` that it failed, alone or not.
    """

    order: tuple[int, ...]
    expected_time: float
    only: tuple[float, ...]
    several: float
    involved: tuple[float, ...]
    priority: tuple[float, ...]
    node_fails: float


def best_order(probabilities: ArrayLike, times: ArrayLike) -> Inspection:
    """Falling order of P / ((1 − P)·t), which has the least expected time. Ties stay as given.

    The priority is infinite for a block that has surely failed or takes no time, and 0 for one that cannot fail.
    """
    p, t = _blocks(probabilities, times)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        priority = np.where(p == 0, 0.0, p / (1 - p) / t)
    order = np.argsort(-priority, kind="stable")
    node_fails = float(_any_from(p)[0])
    sound_before = np.concatenate(([1.0], np.cumprod(1 - p)[:-1]))
    sound_after = np.concatenate((np.cumprod(1 - p[::-1])[-2::-1], [1.0]))
    # Summed over the first block to have failed: 1 − Σ only would lose a small chance to rounding.
    several = float((sound_before * p)[:-1] @ _any_from(p)[1:]) / node_fails
    return Inspection(
        order=tuple(order.tolist()),
        expected_time=_expected(p[order], t[order]),
        only=tuple(np.minimum(p / node_fails * sound_before * sound_after, 1).tolist()),
        several=min(several, 1.0),
        involved=tuple(np.minimum(p / node_fails, 1).tolist()),
        priority=tuple(priority.tolist()),
        node_fails=node_fails,
    )


def expected_time(probabilities: ArrayLike, times: ArrayLike, order: Sequence[int]) -> float:
    """The mean time until the node works, when its blocks are swapped in any given order."""
    p, t = _blocks(probabilities, times)
    if sorted(order) != list(range(len(p))):
        raise ValueError("order must name every block once")
    return _expected(p[list(order)], t[list(order)])


def _blocks(probabilities: ArrayLike, times: ArrayLike) -> tuple[Floats, Floats]:
    p = _checks.probability("probabilities", probabilities)
    t = _checks.non_negative("times", times) + 0.0  # −0.0 would turn a priority negative
    if p.ndim != 1 or p.shape != t.shape:
        raise ValueError("probabilities and times must be lists of the same length")
    if not p.any():
        raise ValueError("probabilities must include one above zero, or the node cannot have failed")
    return p, t


def _any_from(p: Floats) -> Floats:
    """For each block, the chance that it or a later one has failed."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.cumsum(np.log1p(-p[::-1]))[::-1])


def _expected(p: Floats, t: Floats) -> float:
    # A block gets swapped just when it or a later one has failed.
    reached = _any_from(p)
    return float(t @ (reached / reached[0]))
