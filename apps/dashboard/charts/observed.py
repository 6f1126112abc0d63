"""Observed Kг, with all that makes it doubtful."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core import formats

FEW_OUTAGES = 5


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

    @cached_property
    def text(self) -> str:
        if self.value is None:
            return formats.MISSING
        shown = formats.chance(self.value)
        return f"≤\u00a0{'1' if shown.startswith('>') else shown}" if self.at_most else shown

    @property
    def interval(self) -> str:
        if self.value is None or np.isnan(self.low):
            return formats.MISSING
        return f"{formats.chance(self.low)} … {formats.chance(self.high)}"

    @cached_property
    def standing(self) -> tuple[str, str, str]:
        """A status class, a mark and words."""
        if self.value is not None and self.is_below:
            return "bad", "▼", _("below target")
        if self.value is not None and self.value < self.target:
            return "warn", "▽", _("under target, may be chance")
        if self.silent:
            return "", "?", _("cannot be judged")
        if self.value is None:
            return "", "", _("not enough data")
        # Failures without a duration, and silent units, are taken to be like the rest.
        known = (1 - self.silent_share) * self.outages / (self.outages + self.untimed or 1)
        if self.few or self.low * known < self.target * (self.low * known + 1 - self.low):
            return "", "≈", _("on target, not proven")
        return "good", "✓", _("on target")

    @cached_property
    def doubts(self) -> str:
        found = []
        if self.silent_share:
            found.append(_("log has gone silent") if self.silent else _("some logs have gone silent"))
        if self.few and self.value is not None:
            found.append(_("few failures"))
        if self.tally.at_most:
            found.append(_("failures without a duration: %(n)s") % {"n": formats.number(self.untimed)})
        return "; ".join(found)
