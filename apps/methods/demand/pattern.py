"""What a pool of kits shares over time: a rise from year to year, and seasons."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._checks import Floats
from .._groups import Flags, ratio
from .history import FEW_OCCASIONS, History, Pools
from .rate import MIN_KITS

# Before the log speaks, a part's use is taken to be steady, or else to change by a normal law's share a year.
CHANCE_OF_TREND, TREND_MEAN, TREND_SPREAD = 0.5, 0.1, 0.25
STEEPEST = 0.5
# A rise enters the mean in full once the log has added this much to its chance, and is named from that chance.
CONVINCING, NAMED = 0.2, 0.8
# Seasons count only where chance would show them this rarely, and where most months were seen twice.
SEASON_LEVEL, REPEATED_SHARE = 0.02, 0.75
# In a pool's pattern a kit counts for at most this many typical kits.
MOST_SAY = 3


class Pattern(NamedTuple):
    """The trend and the seasons of each pool.

    `trend` is the logarithm of a year's growth, and `season` has a year's factors, from now on.
    """

    trend: Floats
    trend_variance: Floats
    rising: Flags
    season: Floats
    # The relative variance of one stretch's factor.
    season_variance: Floats

    def past(self, history: History) -> Floats:
        """Pools × stretches: the rate then, as a share of today's yearly mean."""
        count = history.years.size
        return np.exp(self.trend[:, None] * history.years) * self.season[:, np.arange(-count, 0) % history.per_year]


def fit(history: History, pools: Pools) -> Pattern:
    counts = history.occasions.sum(axis=1)[pools.member]
    say = np.minimum(ratio(MOST_SAY * pools.typical(counts, counts > 0), counts), 1)
    exposure = history.logged[pools.member]
    seen = history.folded(pools.total(history.occasions[pools.member] * say[:, None]), history.per_year)
    steady = pools.total(exposure * ratio(counts * say, exposure.sum(axis=1))[:, None])
    steady, years = history.folded(steady, history.per_year), history.folded(history.years[None], history.per_year)

    # Each month is compared with itself in other years, so that a season cannot pass for a trend.
    lag = years - ratio((steady * years).sum(axis=1), steady.sum(axis=1))[:, None]
    information = (_spread_over_years(seen, steady) * lag**2).sum(axis=(1, 2))
    slope = ratio((seen * lag).sum(axis=(1, 2)), information).clip(-2, 2)
    sloped = steady * np.exp(slope[:, None, None] * years)
    # Work that falls due together bunches the months and leaves the quarters even.
    monthly = _noise(seen, sloped)
    noise = np.minimum(monthly, _noise(_in_quarters(seen), _in_quarters(sloped)))
    trend, variance, rising = _likely_trend(slope, information / noise)
    # Where a whole region has used a part only a few times, their order is luck, and would misplace dear stock.
    luck = (pools.total(exposure.any(axis=1)) >= MIN_KITS) * FEW_OCCASIONS**2
    trust = 1 - ratio(luck, luck + seen.sum(axis=(1, 2)) ** 2)
    trend, variance = trend * trust, variance * trust
    return Pattern(trend, variance, rising, *_season(seen, steady * np.exp(trend[:, None, None] * years), monthly))


def _in_quarters(table: Floats) -> Floats:
    return np.add.reduceat(table, np.arange(0, table.shape[2], max(table.shape[2] // 4, 1)), axis=2)


def _spread_over_years(seen: Floats, shape: Floats) -> Floats:
    """Each month's occasions, shared out between the years as `shape` is."""
    return shape * ratio(seen.sum(axis=1), shape.sum(axis=1))[:, None]


def _noise(seen: Floats, shape: Floats) -> Floats:
    """How much more the pool's months vary than chance, season and trend explain."""
    expected = _spread_over_years(seen, shape)
    freedom = np.maximum((expected > 0).sum(axis=1) - 1, 0).sum(axis=1)
    return np.maximum((ratio((seen - expected) ** 2, expected).sum(axis=(1, 2)) + 4) / (freedom + 3), 1)


def _likely_trend(slope: Floats, information: Floats) -> tuple[Floats, Floats, Flags]:
    """The mean and variance of the rise, given the log. A fall is not projected: recent months show it soon enough."""
    variance = 1 / (information + TREND_SPREAD**-2)
    mean = variance * (slope * information + TREND_MEAN / TREND_SPREAD**2)
    evidence = (mean**2 / variance - (TREND_MEAN / TREND_SPREAD) ** 2 + np.log(variance / TREND_SPREAD**2)) / 2
    chance, spread = special.expit(evidence + special.logit(CHANCE_OF_TREND)), np.sqrt(variance)
    above, density = special.ndtr(mean / spread), np.exp(-(mean**2) / variance / 2) / np.sqrt(2 * np.pi)
    rise = chance * (mean * above + spread * density)
    square = chance * ((mean**2 + variance) * above + mean * spread * density)
    beforehand = CHANCE_OF_TREND * special.ndtr(TREND_MEAN / TREND_SPREAD)
    shown = ((chance * above - beforehand) / CONVINCING).clip(0, 1)
    return np.minimum(rise * shown, STEEPEST), np.maximum(square - rise**2, 0), chance * above > NAMED


def _season(seen: Floats, shape: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Waves of one, two and more peaks a year, each kept as far as it stands out of the noise."""
    months = seen.shape[2]
    if months < 4:
        return np.ones((len(seen), months)), np.zeros(len(seen))
    count, expected = seen.sum(axis=(1, 2)), shape.sum(axis=1)
    expected = expected * ratio(count, expected.sum(axis=1))[:, None]
    # A month that was barely observed says little, so it is drawn towards the mean.
    departure = ratio(seen.sum(axis=1) - expected, np.maximum(expected, count[:, None] / months / 2))
    waves = np.fft.rfft(departure)[:, 1:]
    power = np.abs(waves) ** 2 * (count / noise)[:, None] / months**2
    shown = special.gammaincc(2, power[:, :2].sum(axis=1)) < SEASON_LEVEL
    shown &= ((shape > 0).sum(axis=1) > 1).mean(axis=1) >= REPEATED_SHARE
    kept = np.maximum(1 - ratio(1, power, 1), 0) * shown[:, None]
    season = np.maximum(1 + np.fft.irfft(np.pad(waves * kept, ((0, 0), (1, 0))), months), 0.1)
    return season / season.mean(axis=1, keepdims=True), ratio(2 * kept.sum(axis=1) * noise, count)
