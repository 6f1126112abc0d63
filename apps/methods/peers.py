"""Systems that fail far more than their peers, beyond chance and beyond the ordinary spread between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks, rates
from ._checks import Floats

MIN_SYSTEMS = 5
LEVEL = 0.05
FAR_MORE = 2.0
# No two systems work alike, even where a few counts happen to agree.
LEAST_SPREAD = 0.3


class Outlier(NamedTuple):
    """`expected` is at the peers' rate. `p_value` is multiplied by the number of systems compared."""

    position: int
    failures: int
    expected: float
    p_value: float


def outliers(failures: ArrayLike, exposure: ArrayLike) -> list[Outlier]:
    """Most striking first. Up to a tenth are set aside in turn, so that two bad systems cannot hide each other."""
    counts, times = _checks.whole("failures", failures), _checks.positive("exposure", exposure)
    if counts.ndim != 1 or counts.shape != times.shape:
        raise ValueError("failures and exposure must be lists of one length")
    if counts.size < MIN_SYSTEMS:
        raise ValueError(f"a comparison needs at least {MIN_SYSTEMS} systems")
    suspects: list[int] = []
    left, confirmed = np.arange(counts.size), 0
    while left.size >= MIN_SYSTEMS and len(suspects) <= max(confirmed, min(counts.size // 10, 10)):
        expected, size = _law_of_the_rest(counts[left], times[left])
        # Tails are slow to find, and only those of systems that fail far more are compared.
        far = np.flatnonzero(counts[left] >= FAR_MORE * expected)
        far = far if far.size else np.zeros(1, np.int64)
        tail = _tail(counts[left[far]], expected[far], size[far])
        worst = int(far[tail.argmin()])
        # Setting a suspect aside narrows the rest, so each further step must meet a stricter level.
        if tail.min() * counts.size < LEVEL / (len(suspects) - confirmed + 1) ** 2:
            confirmed = len(suspects) + 1
        suspects.append(int(left[worst]))
        left = np.delete(left, worst)
    peers = np.setdiff1d(np.arange(counts.size), suspects[:confirmed])
    found = []
    for position in suspects[:confirmed]:
        group = np.append(peers, position)
        expected, size = _law_of_the_rest(counts[group], times[group])
        usual, chance = float(expected[-1]), float(_tail(counts[[position]], expected[-1:], size[-1:])[0])
        if counts[position] >= FAR_MORE * usual and chance * counts.size < LEVEL:
            found.append(Outlier(position, int(counts[position]), usual, chance * counts.size))
    return sorted(found, key=lambda each: each.p_value)


def _law_of_the_rest(counts: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The mean and size, for each count, of a negative binomial law fitted, by moments, to all the others."""
    total, time, squares, weighted = (each.sum() - each for each in (counts, times, times**2, counts**2 / times))
    others, events = counts.size - 1, np.maximum(total, 0.5)
    rate = events / time
    scatter = (weighted - total**2 / time) / rate
    # The spread is itself an estimate, so its upper 85% bound is taken.
    excess = (others - 1) * (scatter / rates.chi2_quantile(0.15, others - 1) - 1)
    spread = np.maximum(excess / (rate * (time - squares / time)), LEAST_SPREAD**2)
    return rate * times, 1 / (spread * (1 + squares / time**2) + 1 / events)


def _tail(counts: Floats, expected: Floats, size: Floats) -> Floats:
    tail = special.betainc(np.maximum(counts, 1), size, expected / (expected + size))
    return np.where(counts > 0, tail, 1.0)
