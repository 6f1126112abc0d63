"""A forecast, and the demand that it gives over any time ahead."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _groups
from .._checks import Floats
from .._groups import Ints, ratio
from ..demand_law import Law

YEAR_HOURS = 8760
# A rise is projected this far, and no further.
TREND_YEARS = 1.5


@dataclass(frozen=True)
class Forecast:
    """The demand forecast for each kit. Occasions come at random, and each takes `size` pieces on average."""

    # Occasions a year, at today's level.
    occasions: Floats
    # The relative variance of that rate, and how much of it the kit has in common with its neighbours.
    doubt: Floats
    shared_doubt: Floats
    # How much more occasions vary than a steady stream's would.
    dispersion: Floats
    size: Floats
    size_variance: Floats
    # The share of occasions that stop an asset.
    stopping: Floats
    trend: Floats
    # Kits × a year's factors from now on, and the relative variance of one of them.
    season: Floats
    season_variance: Floats

    def __getitem__(self, kits: Any) -> "Forecast":
        return Forecast(*(getattr(self, field.name)[kits] for field in fields(self)))

    @classmethod
    def joined(cls, several: "list[Forecast]") -> "Forecast":
        return cls(*(np.concatenate([getattr(each, field.name) for each in several]) for field in fields(cls)))

    def scaled(self, factor: ArrayLike) -> "Forecast":
        return replace(self, occasions=self.occasions * _checks.non_negative("factor", factor))

    def level(self) -> "Forecast":
        """Returns the same forecast without its seasons."""
        return replace(self, season_variance=np.zeros_like(self.season_variance))

    def occasions_within(self, hours: ArrayLike, busiest: bool = False) -> Floats:
        """Returns the occasions expected in these hours, from now or, with `busiest`, from the year's worst month."""
        years = np.broadcast_to(_checks.non_negative("hours", hours) / YEAR_HOURS, self.occasions.shape)
        months, length = self.season.shape[1], years.copy()
        if (seasonal := np.flatnonzero(self.season_variance > 0)).size:
            part = years[seasonal] % 1
            covered = (part[:, None] * months - np.arange(months)).clip(0, 1)
            starts = range(months if busiest else 1)
            shares = [(np.roll(self.season[seasonal], -start, axis=1) * covered).mean(axis=1) for start in starts]
            length[seasonal] += np.max(shares, axis=0) - part
        return self.occasions * length * np.exp(self.trend * np.minimum(years / 2, TREND_YEARS))

    def doubt_within(self, hours: ArrayLike) -> Floats:
        """Returns the doubt over these hours. That about the seasons fades, as they cancel out over a whole year."""
        return self.doubt + self.season_variance * np.maximum(1 - np.asarray(hours) / YEAR_HOURS, 0) / 2

    def moments(self, hours: ArrayLike, busiest: bool = False) -> tuple[Floats, Floats]:
        """The mean and variance of the pieces."""
        count = self.occasions_within(hours, busiest)
        bursts = self.dispersion + count * self.doubt_within(hours)
        return count * self.size, count * (self.size_variance + self.size**2 * bursts)

    def law(self, hours: ArrayLike, set_size: ArrayLike = 1, busiest: bool = False) -> Law:
        """Returns the law of demand over these hours, counted in sets."""
        return Law.compound(*self.moments(hours, busiest), self.size, self.size_variance, set_size)

    def matching(self, hours: Floats, mean: Floats, variance: Floats) -> "Forecast":
        """A part of this demand, with that mean and variance over these hours."""
        count = mean / self.size
        bursts = (ratio(variance, count) - self.size_variance) / self.size**2
        kept = np.minimum(ratio(np.maximum(bursts - 1, 0), count * self.doubt_within(hours)), 1)
        return replace(
            self.scaled(ratio(count, self.occasions_within(hours))),
            doubt=self.doubt * kept,
            shared_doubt=self.shared_doubt * kept,
            dispersion=np.maximum(bursts - kept * count * self.doubt_within(hours), 0),
            season_variance=self.season_variance * np.maximum(kept, 1e-9),
        )

    def summed(self, group: Ints, count: int) -> "Forecast":
        """The demand of each group of kits together. What they doubt in common does not average out."""

        def total(values: Floats) -> Floats:
            return _groups.total(group, values, count)

        pieces = self.occasions * self.size
        occasions, all_pieces = total(self.occasions), total(pieces)
        share, size = ratio(pieces, all_pieces[group]), ratio(all_pieces, occasions, 1)
        shared = total(share * np.sqrt(self.shared_doubt)) ** 2
        return Forecast(
            occasions,
            shared + total(share**2 * (self.doubt - self.shared_doubt)),
            shared,
            ratio(total(self.occasions * self.dispersion), occasions, 1),
            size,
            np.maximum(ratio(total(self.occasions * (self.size_variance + self.size**2)), occasions) - size**2, 0),
            ratio(total(self.occasions * self.stopping), occasions),
            total(share * self.trend),
            1 + total(share[:, None] * (self.season - 1)),
            total(share * self.season_variance),
        )
