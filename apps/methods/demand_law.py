"""The law of one stretch of time's demand: what a stock's chance of lasting, and its shortage, are read from."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks, stockout
from ._checks import Floats

# Poisson's law is the negative binomial's limit, and this is near enough to it.
_LEAST_EXCESS = 1e-6
_TINY = 1e-12
# Demand is lumpy when an occasion takes more than this many sets on average.
LUMPY = 1.05


class Law:
    """Negative binomial with this mean and variance, one entry a line.

    Lumpy demand also gives `idle`, the chance of no demand at all. The negative binomial then describes the pieces
    after the first, so that a rare demand for ten is not mistaken for a frequent demand for one.
    """

    def __init__(self, mean: ArrayLike, variance: ArrayLike, idle: ArrayLike = np.nan) -> None:
        self.mean, spread, self.idle = np.broadcast_arrays(
            _checks.non_negative("mean", mean), _checks.non_negative("variance", variance), np.asarray(idle, float)
        )
        self.variance = np.maximum(spread, self.mean)
        lumpy = (self.idle < 1) & (self.mean > 1 - self.idle)
        self._busy, self._first = np.where(lumpy, 1 - self.idle, self.mean > 0), lumpy * 1.0
        given = np.maximum(self.mean / np.maximum(self._busy, _TINY), _TINY)
        spread = (self.variance + self.mean**2) / np.maximum(self._busy, _TINY) - given**2
        rest = np.maximum(given - self._first, _TINY)
        self._odds = np.maximum(spread / rest - 1, _LEAST_EXCESS)
        self._size = rest / self._odds

    @classmethod
    def compound(
        cls, mean: Floats, variance: Floats, size: Floats, size_variance: Floats, set_size: ArrayLike
    ) -> "Law":
        """Returns the law, in sets, of pieces taken `size` at a time on average on negative binomial occasions."""
        count, of_set = mean / size, _checks.positive("set_size", set_size)
        odds = np.maximum((variance / np.maximum(count, _TINY) - size_variance) / size**2 - 1, _LEAST_EXCESS)
        idle = np.where(size > LUMPY * of_set, np.exp(-count * np.log1p(odds) / odds), np.nan)
        return cls(mean / of_set, variance / of_set**2, idle)

    def __getitem__(self, lines: Any) -> "Law":
        chosen = object.__new__(Law)
        vars(chosen).update({name: column[lines] for name, column in vars(self).items()})
        return chosen

    def _above(self, count: Floats) -> Floats:
        """P(Y > count) of the negative binomial."""
        above = special.betainc(np.maximum(count, 0) + 1, self._size, self._odds / (1 + self._odds))
        return np.where(count < 0, 1.0, above)

    def chance(self, stock: ArrayLike) -> Floats:
        """Returns the chance that the stock covers the demand. A stock below zero is a debt, and covers none."""
        held = _checks.finite("stock", stock)
        return np.where(held < 0, 0.0, 1 - self._busy * self._above(held - self._first))

    def quantile(self, probability: ArrayLike) -> NDArray[np.int64]:
        """The least stock with that chance."""
        level = _checks.open_probability("probability", probability)
        # Cantelli's inequality bounds it.
        spread = self._size * self._odds * (1 + self._odds)
        bound = self._first + self._size * self._odds + np.sqrt(spread * level / (1 - level))
        return _least(lambda lines, stock: self[lines].chance(stock), np.ceil(bound), level)

    def shortage(self, stock: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of (N − stock)⁺, and the chance that it is above 0."""
        count = _checks.non_negative("stock", stock) - self._first
        at, size, odds = np.maximum(count, 0), self._size, self._odds
        # (y + r)·P(Y = y), from which the law's own recursion gives the tail's first two moments.
        edge = np.exp(at * np.log(odds) - (size + at) * np.log1p(odds) - special.betaln(size, at + 1)) * (count >= 0)
        above = self._above(count)
        first = odds * (size * above + edge)
        second = odds * ((size + 1) * first + size * above + (at + 1) * edge)
        mean = self._busy * np.maximum(first - count * above, 0)
        square = self._busy * (second - 2 * count * first + count**2 * above)
        return mean, np.maximum(square - mean**2, 0), self._busy * above

    def empty_share(self, stock: ArrayLike, one_for_one: ArrayLike = False) -> Floats:
        """P(x). For a line replenished one for one, this must be the law of one resupply time."""
        held = np.broadcast_to(_checks.non_negative("stock", stock), self.mean.shape)
        share = np.minimum(self.shortage(held)[0] / np.maximum(self.mean, _TINY), 1)
        if np.any(one_for_one):
            bursts = np.maximum(self.variance / np.maximum(self.mean, _TINY), 1)
            share = np.where(one_for_one, stockout.erlang_loss(held / bursts, self.mean / bursts), share)
        return np.where(held == 0, 1.0, share)

    def enough(self, probability: ArrayLike, one_for_one: ArrayLike = False) -> NDArray[np.int64]:
        """The recommended stock: `quantile`, or for a line replenished one for one the least with P(x) ≤ 1 − p."""
        stock = self.quantile(probability)
        if (singly := np.broadcast_to(one_for_one, stock.shape) & (self.mean > 0)).any():
            law, level = self[singly], np.broadcast_to(probability, stock.shape)[singly]
            bound = np.ceil(law.mean + 10 * np.sqrt(law.variance) + 10 * law.variance / law.mean)
            stock[singly] = _least(lambda lines, held: 1 - law[lines].empty_share(held, True), bound, level)
        return stock


def _least(chance_of: Any, bound: Floats, level: Floats) -> NDArray[np.int64]:
    """Bisects on whole numbers up to `bound`, asking only about the lines that are not settled."""
    high, level = np.array(bound), np.broadcast_to(level, bound.shape)
    low = np.full_like(high, -1)
    while (lines := high - low > 1).any():
        middle = np.floor((low + high) / 2)[lines]
        enough = chance_of(lines, middle) >= level[lines]
        high[lines], low[lines] = np.where(enough, middle, high[lines]), np.where(enough, low[lines], middle)
    return high.astype(np.int64)
