"""Measures for judging stocks against what was really used."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from . import _checks, rates


def lowest_kept(demand: ArrayLike, probability: ArrayLike = 0.95) -> NDArray[np.int64]:
    """The least norm that the correction test does not tell to increase, where `demand` is λ·tп."""
    mean, level = _checks.non_negative("demand", demand), _checks.open_probability("probability", probability)
    # Cantelli's inequality bounds it; bisect on whole numbers below that.
    high = np.ceil(mean + np.sqrt(mean * (1 - level) / level)) + 1
    low = np.full_like(high, -1)
    while (unsettled := high - low > 1).any():
        middle = np.maximum(np.floor((low + high) / 2), 0)
        kept = mean < rates.chi2_quantile(level, 2 * middle + 2) / 2
        high, low = np.where(unsettled & kept, middle, high), np.where(unsettled & ~kept, middle, low)
    return high.astype(np.int64)


def share_interval(successes: ArrayLike, trials: ArrayLike, confidence: float = 0.9) -> tuple[float, float]:
    """Wilson's interval of the overall share, from one count a group.

    Trials of a group tend to fail together, so they count for fewer as far as groups differ more than chance allows.
    """
    won, tried = _checks.non_negative("successes", successes), _checks.positive("trials", trials)
    if won.shape != tried.shape or not won.size or (won > tried).any():
        raise ValueError("successes must match trials, and not exceed them")
    total = float(tried.sum())
    share = float(won.sum()) / total
    if won.size > 1 and 0 < share < 1:
        spread = float(((won - share * tried) ** 2).sum()) * won.size / (won.size - 1)
        total /= max(1.0, spread / (total * share * (1 - share)))
    z = float(special.ndtri((1 + _checks.open_probability("confidence", confidence)) / 2))
    middle = (share + z**2 / (2 * total)) / (1 + z**2 / total)
    half = z * (share * (1 - share) / total + z**2 / (4 * total**2)) ** 0.5 / (1 + z**2 / total)
    return max(0.0, min(share, middle - half)), min(1.0, max(share, middle + half))
