"""Does a spare kit's norm need correcting? The chi-square test of Feshchenko and Zakora."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks, rates
from ._checks import Floats


class Verdict(StrEnum):
    INCREASE = "increase"
    KEEP = "keep"
    DECREASE = "decrease"


@dataclass(frozen=True, slots=True)
class Decision:
    """Rates are an hour and include the load factor. `lower` and `upper` bound the band the norm fits."""

    rate: float
    lower: float
    upper: float
    verdict: Verdict
    sufficiency: float
    rate_low: float
    rate_high: float
    planning_rate: float
    provisional: bool


def sufficiency(stock: ArrayLike, demand: ArrayLike) -> Floats:
    """The chance that `stock` covers a Poisson demand with this mean."""
    return special.gammaincc(_checks.whole("stock", stock) + 1, _checks.non_negative("demand", demand))


def planned_in_period(planned: ArrayLike, hours: ArrayLike, period_hours: ArrayLike) -> Floats:
    """The pieces of a norm that planned maintenance takes in one period, and that are not there for failures."""
    rate = _checks.non_negative("planned", planned) / _checks.positive("hours", hours)
    return np.floor(rate * _checks.positive("period_hours", period_hours) + 1e-9)


def decide(
    failures: float,
    hours: float,
    stock: int,
    period_hours: float,
    probability: float = 0.95,
    load_factor: float = 1.0,
    confidence: float = rates.CONFIDENCE,
) -> Decision:
    """Judge a norm of `stock` pieces a period against `failures` seen in `hours`."""
    [decision] = decide_many([failures], [hours], [stock], [period_hours], probability, load_factor, confidence)
    return decision


def decide_many(
    failures: ArrayLike,
    hours: ArrayLike,
    stock: ArrayLike,
    period_hours: ArrayLike,
    probability: ArrayLike = 0.95,
    load_factor: ArrayLike = 1.0,
    confidence: float = rates.CONFIDENCE,
) -> list[Decision]:
    """`decide` for a column of kit lines."""
    count, time, norm, period, level, load = np.broadcast_arrays(
        np.atleast_1d(_checks.non_negative("failures", failures)),
        _checks.positive("hours", hours),
        _checks.whole("stock", stock),
        _checks.positive("period_hours", period_hours),
        _checks.open_probability("probability", probability),
        _checks.positive("load_factor", load_factor),
    )
    rate = count / time * load
    low, high = (end * load for end in rates.interval(count, time, confidence))
    planning = rates.planning_rate(count, time) * load
    lower, upper = _band(norm, period, level)
    verdict = _verdict(rate, lower, upper)
    provisional = (time < period) | ((verdict == 2) & (high >= lower))
    named = np.array(list(Verdict), dtype=object)[verdict]
    columns = (rate, lower, upper, named, sufficiency(norm, planning * period), low, high, planning, provisional)
    return [Decision(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def verdicts(rate: Floats, stock: ArrayLike, period_hours: ArrayLike, probability: ArrayLike) -> NDArray[np.int64]:
    """Returns only the verdicts of `decide_many`, as positions in Verdict. The rates include the load factor."""
    period = _checks.positive("period_hours", period_hours)
    return _verdict(rate, *_band(_checks.whole("stock", stock), period, _checks.open_probability("p", probability)))


def _band(norm: Floats, period: Floats, level: Floats) -> tuple[Floats, Floats]:
    # Quantiles are slow, and thousands of lines share a few norms. A complex number holds each pair.
    pairs, each = np.unique(norm + 1j * level, return_inverse=True)
    lower = rates.chi2_quantile(1 - pairs.imag, 2 * pairs.real)
    upper = rates.chi2_quantile(pairs.imag, 2 * pairs.real + 2)
    return lower[each] / (2 * period), upper[each] / (2 * period)


def _verdict(rate: Floats, lower: Floats, upper: Floats) -> NDArray[np.int64]:
    return np.where(rate >= upper, 0, np.where(rate < lower, 2, 1))
