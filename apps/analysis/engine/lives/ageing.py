"""Whether whole assets fail more often as they age, and which fail far more than their peers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Ints, containing, locate, on_timeline
from apps.equipment.models import EquipmentType
from apps.methods import laplace, mean_cumulative, peers, power_law
from apps.methods.histories import Histories
from apps.methods.weibull import NoFit

from ..facts import Table

YEAR = 365.25 * clock.DAY
CURVE_POINTS = 80


class Member(NamedTuple):
    """`entered` is None unless the asset entered service new, on a day that is known."""

    pk: int
    number: str
    entered: int | None


class Outlier(NamedTuple):
    asset: Member
    failures: int
    expected: float
    p_value: float


class Past:
    """All of one type's observed time up to `end`, as spans, and the failures in them."""

    def __init__(self, kind: EquipmentType, assets: Table, spans: Table, failures: Table, end: int) -> None:
        self.type, self.assets = kind, assets
        self.asset, self.start, self.end = spans["asset"], spans["start"], np.minimum(spans["end"], end)
        self.weight, self.assumed = spans["weight"], spans["assumed"]
        starts, ends = on_timeline(self.asset, self.start), on_timeline(self.asset, self.end)
        order = np.argsort(starts)
        self.failed_at = failures["moment"]
        self.failure_span = order[
            containing(starts[order], ends[order], on_timeline(failures["asset"], self.failed_at))
        ]
        self.entered = assets["entered"][locate(assets["asset"], self.asset)]
        self.age_known = self.entered > clock.LONG_AGO

    def members(self, asset_ids: Ints) -> list[Member]:
        rows = locate(self.assets["asset"], asset_ids)
        found = zip(*(self.assets[name][rows].tolist() for name in ("asset", "number", "entered")), strict=True)
        return [Member(pk, number, entered if entered > clock.LONG_AGO else None) for pk, number, entered in found]

    def of_all(self) -> "Trend | None":
        return Trend(self, np.ones(self.asset.size, bool)) if self.asset.size else None

    def of_asset(self, asset_id: int) -> "Trend | None":
        return Trend(self, self.asset == asset_id) if (self.asset == asset_id).any() else None

    def histories(self, chosen: Flags, origins: Ints) -> Histories:
        """Returns the histories of the chosen spans, with time in years from each span's origin."""
        window = np.where(chosen, np.cumsum(chosen) - 1, -1)[self.failure_span]
        start, end = self.start[chosen] - origins, self.end[chosen] - origins
        moment, window = self.failed_at[window >= 0], window[window >= 0]
        # A date without a time is midnight; on the first day that would be age 0, which no power law allows.
        age = np.maximum(moment - origins[window] + 1, np.minimum(end[window], clock.DAY // 2))
        return Histories(self.asset[chosen], start / YEAR, end / YEAR, window, age / YEAR, self.weight[chosen])


@dataclass(frozen=True, eq=False)
class Trend:
    """How the failure rate of one type changes over the `chosen` spans of its past."""

    past: Past
    chosen: Flags

    @property
    def type(self) -> EquipmentType:
        return self.past.type

    @property
    def watched_from(self) -> int:
        return int(self.past.start[self.chosen].min())

    @cached_property
    def by_age(self) -> bool:
        """Time is age if that is known for at least half of the observed time; else it is the calendar."""
        exposure = self.everything.exposure
        return bool(2 * exposure[self.past.age_known[self.chosen]].sum() >= exposure.sum())

    @cached_property
    def everything(self) -> Histories:
        """Returns the histories in calendar time, which leaves no asset out."""
        return self.past.histories(self.chosen, np.full(self.chosen.sum(), self.watched_from))

    @cached_property
    def histories(self) -> Histories:
        if not self.by_age:
            return self.everything
        aged = self.chosen & self.past.age_known
        return self.past.histories(aged, self.past.entered[aged])

    @property
    def age_unknown(self) -> int:
        """Assets left out of the trend."""
        return self.everything.systems - self.histories.systems

    @property
    def assumed(self) -> bool:
        return bool(self.past.assumed[self.chosen].any())

    @cached_property
    def test(self) -> laplace.Test | None:
        return laplace.test(self.histories) if self.histories.failures >= laplace.MIN_FAILURES else None

    @property
    def direction(self) -> str | None:
        return self.test.trend if self.test else None

    @cached_property
    def law(self) -> power_law.Fit | None:
        try:
            return power_law.fit(self.histories) if self.test else None
        except NoFit:
            return None

    @cached_property
    def curve(self) -> mean_cumulative.Curve:
        start, end = self.histories.start.min(), self.histories.end.max()
        return mean_cumulative.curve(self.histories, np.linspace(start, end, CURVE_POINTS + 1))

    @cached_property
    def outliers(self) -> list[Outlier] | None:
        """Returns the assets that stand out from their peers, or None if there are too few to compare."""
        every = self.everything
        if every.systems < peers.MIN_SYSTEMS:
            return None
        found = peers.outliers(every.failures_by_system(), every.by_system(every.exposure))
        members = self.past.members(every.names[[each.position for each in found]])
        return [Outlier(member, *each[1:]) for member, each in zip(members, found, strict=True)]
