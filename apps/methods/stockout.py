"""P(x): the share of demands that find the kit empty."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks
from ._checks import Floats


def periodic(stock: ArrayLike, demand: ArrayLike) -> Floats:
    """A kit topped up every period: E[(N − x)⁺] / a, where `demand` is a period's mean a."""
    held, mean = _checks.whole("stock", stock), _checks.non_negative("demand", demand)
    some, safe_mean = np.maximum(held, 1), np.where(mean > 0, mean, 1)
    share = special.gammainc(some, mean) - some / safe_mean * special.gammainc(some + 1, mean)
    return np.where(held == 0, 1.0, np.clip(share, 0, 1))


def one_for_one(stock: ArrayLike, demand: ArrayLike) -> Floats:
    """Each piece reordered as it is used: Erlang's loss, where `demand` is the mean over the resupply time."""
    return erlang_loss(_checks.whole("stock", stock), demand)


def erlang_loss(stock: ArrayLike, demand: ArrayLike) -> Floats:
    """Returns Erlang's loss B(x, a), for a fractional stock too.

    Demand in bursts loses as B(x/z, a/z) does, where z is its variance over its mean.
    """
    held, mean = _checks.non_negative("stock", stock), _checks.non_negative("demand", demand)
    exactly = np.exp(special.xlogy(held, mean) - mean - special.gammaln(held + 1))
    at_most = special.gammaincc(held + 1, mean)
    # Far into overload both terms underflow, and the loss is the excess load.
    overloaded = at_most < 1e-280
    loss = np.where(overloaded, 1 - held / np.maximum(mean, 1), exactly / np.where(overloaded, 1, at_most))
    return np.where(held == 0, 1.0, np.clip(loss, 0, 1))


def share(stock: ArrayLike, demand: ArrayLike, singly: ArrayLike) -> Floats:
    """P(x), by each line's own way of replenishment: one for one where `singly`."""
    topped_up = periodic(stock, demand)
    return np.where(singly, one_for_one(stock, demand), topped_up) if np.any(singly) else topped_up
