"""A line's recommended stock, and what it rests on."""

from typing import Any, Literal, NamedTuple

import numpy as np

from apps.methods.demand_law import Law

Basis = Literal["pooled", "too_few", "subtree"]


class Grounds(NamedTuple):
    """The evidence behind the forecast of one line, or of many as arrays. Exposures are in asset-hours."""

    # What the history holds: the jobs that took the part, their pieces, and those of planned maintenance.
    occasions: Any
    pieces: Any
    planned: Any
    exposure: Any
    # How long the line, or the neighbours that it learns from, have been observed.
    known_hours: Any
    # A year's, with the load factor.
    next_exposure: Any
    # The remaining fields are as in apps.methods.demand.Evidence.
    weighted_occasions: Any
    weighted_exposure: Any
    prior_shape: Any
    prior_exposure: Any
    own_weight: Any
    pooled_kits: Any
    heavy_user: Any
    rising: Any
    used: Any
    surged: Any

    def take(self, lines: Any) -> "Grounds":
        return Grounds(*(column[lines] for column in self))


class Recommendation(NamedTuple):
    """Next period's demand and the stock that covers it, in sets. For a one-for-one line the period is its resupply."""

    sets: int
    mean: float
    variance: float
    dispersion: float
    own_weight: float
    prior_shape: float
    prior_exposure: float
    next_exposure: float
    pooled_kits: int
    basis: Basis
    own_exposure: float
    period_hours: float
    # Expected in the period, with the relative variance of their rate, and the sets that one takes.
    occasions: float
    rate_doubt: float
    size: float
    size_variance: float
    # The rise in a year, as a share; and whether the log shows it clearly.
    growth: float
    rising: bool
    # The period's demand against that of an average one; None where the log shows no seasons.
    season: float | None
    heavy_user: bool
    past_occasions: float
    past_pieces: float
    past_planned: float
    weighted_occasions: float
    weighted_exposure: float
    known_hours: float
    used: bool
    # The kit's own use has jumped, so only its last year counts.
    surged: bool = False

    def law(self, count: int = 1) -> Law:
        """Returns the law of demand repeated `count` times, to try that many stocks at once."""
        moments = np.tile([[self.mean], [self.variance], [self.size], [self.size_variance]], count)
        return Law.compound(moments[0], moments[1], moments[2], moments[3], 1)
