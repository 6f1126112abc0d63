"""Argument checks that name the argument."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def finite(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be numeric") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array


def non_negative(name: str, value: ArrayLike) -> Floats:
    array = finite(name, value)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative")
    return array


def positive(name: str, value: ArrayLike) -> Floats:
    array = finite(name, value)
    if (array <= 0).any():
        raise ValueError(f"{name} must be above zero")
    return array


def whole(name: str, value: ArrayLike) -> Floats:
    array = non_negative(name, value)
    if (array != np.floor(array)).any():
        raise ValueError(f"{name} must be a whole number")
    return array


def open_probability(name: str, value: ArrayLike) -> Floats:
    array = finite(name, value)
    if ((array <= 0) | (array >= 1)).any():
        raise ValueError(f"{name} must be between 0 and 1, both excluded")
    return array


def probability(name: str, value: ArrayLike) -> Floats:
    array = non_negative(name, value)
    if (array > 1).any():
        raise ValueError(f"{name} must be between 0 and 1")
    return array
