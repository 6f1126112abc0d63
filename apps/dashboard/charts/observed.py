"""Observed Kг, with all that makes it doubtful."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core import coefficients, formats

FEW_OUTAGES = 5


class Verdict(NamedTuple):
    style: str
    words: str


@dataclass(frozen=True)
class ObservedReadiness:
    """`silent_share` is the part of the observed hours that belongs to units which have stopped logging."""

    tally: Tally
    low: float
    high: float
    outages: float
    silent_share: float
    target: float
    # Beyond chance, among all the figures that are looked at with it.
    is_below: bool
    modelled: float | None = None

    @cached_property
    def value(self) -> float | None:
        return self.tally.observed if self.tally.down_hours > 0 else None

    @property
    def silent(self) -> bool:
        return self.silent_share >= 0.5

    @property
    def few(self) -> bool:
        return self.outages < FEW_OUTAGES

    @property
    def untimed(self) -> float:
        """Failures of any cause whose duration is unknown or set aside."""
        return max(self.tally.unknown_duration + self.tally.damage_unknown_duration, self.tally.ends_set_aside)

    @property
    def at_most(self) -> bool:
        return self.tally.at_most or self.silent_share > 0

    @property
    def uncertain(self) -> bool:
        return self.few or self.silent

    @property
    def _bound(self) -> coefficients.Bound | None:
        return coefficients.Bound.AT_MOST if self.at_most else None

    @cached_property
    def text(self) -> str:
        return coefficients.say(self.value, self.target, bound=self._bound, failures=self.tally.failures)

    @cached_property
    def time_out(self) -> str:
        """Says how long one asset is out of action in a year."""
        return coefficients.time_out(self.value, self._bound)

    @property
    def interval(self) -> str:
        if self.value is None or np.isnan(self.low):
            return formats.MISSING
        places = max(coefficients.places(end, self.target) for end in (self.low, self.high))
        ends = (coefficients.rounded(end, places, self.target) for end in (self.low, self.high))
        return "\u00a0–\u00a0".join(formats.numbers(ends, places))

    @cached_property
    def standing(self) -> Verdict:
        if self.value is not None and self.is_below:
            return Verdict("bad", _("target missed"))
        if self.value is not None and self.value < self.target:
            return Verdict("warn", _("target missed, perhaps by chance"))
        if self.silent:
            return Verdict("", _("cannot be judged"))
        if self.value is None:
            return Verdict("", _("not enough data"))
        # Failures without a duration, and silent units, are taken to be like the rest.
        known = (1 - self.silent_share) * self.outages / (self.outages + self.untimed or 1)
        if self.few or self.low * known < self.target * (self.low * known + 1 - self.low):
            return Verdict("", _("target met, but too little data to be sure"))
        return Verdict("good", _("target met"))

    @cached_property
    def doubts(self) -> str:
        found = []
        if self.silent_share:
            found.append(_("the log is not being kept") if self.silent else _("some logs are not being kept"))
        if self.few and self.value is not None:
            found.append(_("few failures"))
        if self.tally.at_most:
            found.append(_("failures without a duration: %(n)s") % {"n": formats.number(self.untimed)})
        return "; ".join(found)
