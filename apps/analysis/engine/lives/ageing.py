"""Whether whole assets fail more often as they age, and which fail far more than their peers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Ints, containing, locate, on_timeline
from apps.equipment.models import Asset, EquipmentType
from apps.methods import laplace, mean_cumulative, peers, power_law
from apps.methods.histories import Histories
from apps.methods.weibull import NoFit

from ..facts import Events, Fleet, Meter, Period, Scope, load_meters, second_hand_assets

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
    """All observed time up to the period's end, as spans, and the failures in them."""

    def __init__(self, scope: Scope, period: Period, gauges: dict[str, Meter] | None = None) -> None:
        first = min([period.last, *filter(None, scope.log_starts)])
        self.scope, self.fleet = scope, Fleet(scope, Period(first, period.last, now=period.now))
        self.events = events = Events(self.fleet)
        self.asset, self.type = (each[self.fleet.span_holding] for each in (self.fleet.asset, self.fleet.type))
        starts, ends = self.fleet.spans_within()
        order = np.argsort(starts)
        span = containing(starts[order], ends[order], on_timeline(events.asset, events.started))
        counted = events.is_wear_failure & (span >= 0)
        self.failure_span, self.failed_at = order[span[counted]], events.started[counted]
        rows = Asset.objects.filter(pk__in=scope.asset_ids).values_list(
            "pk", "number", "in_service_from", "from_assumed"
        )
        used = set(second_hand_assets(scope, gauges or load_meters(scope, period.end)).tolist())
        self.members = {
            pk: Member(
                pk, number, clock.seconds(clock.day_start(day)) if day and not assumed and pk not in used else None
            )
            for pk, number, day, assumed in rows
        }
        self.age_known = np.isin(self.asset, [each.pk for each in self.members.values() if each.entered is not None])

    def of_type(self, type_id: int) -> "Trend | None":
        return Trend(self, self.type == type_id) if (self.type == type_id).any() else None

    def of_asset(self, asset_id: int) -> "Trend | None":
        return Trend(self, self.asset == asset_id) if (self.asset == asset_id).any() else None

    def of_every_type(self) -> list["Trend"]:
        """Those that need a look come first."""
        trends = [Trend(self, self.type == each) for each in np.unique(self.type)]
        return sorted(trends, key=lambda each: (each.direction != "rising", not each.outliers, each.type.sort_key))

    def histories(self, chosen: Flags, origins: Ints) -> Histories:
        """In years from each chosen span's origin."""
        window = locate(np.flatnonzero(chosen), self.failure_span)
        start, end = self.fleet.span_start[chosen] - origins, self.fleet.span_end[chosen] - origins
        moment, window = self.failed_at[window >= 0], window[window >= 0]
        # A date without a time is midnight; on the first day that would be age 0, which no power law allows.
        age = np.maximum(moment - origins[window] + 1, np.minimum(end[window], clock.DAY // 2))
        return Histories(
            self.asset[chosen], start / YEAR, end / YEAR, window, age / YEAR, self.fleet.span_weight[chosen]
        )


@dataclass(frozen=True, eq=False)
class Trend:
    """Of the `chosen` spans, which are of one type."""

    past: Past
    chosen: Flags

    @property
    def type(self) -> EquipmentType:
        return self.past.scope.types[int(self.past.type[self.chosen][0])]

    @property
    def watched_from(self) -> int:
        return int(self.past.fleet.span_start[self.chosen].min())

    @cached_property
    def by_age(self) -> bool:
        """Time is age if that is known for at least half of the observed time; else it is the calendar."""
        exposure = self.everything.exposure
        return bool(2 * exposure[self.past.age_known[self.chosen]].sum() >= exposure.sum())

    @cached_property
    def everything(self) -> Histories:
        """On the calendar, where no asset is left out."""
        return self.past.histories(self.chosen, np.full(self.chosen.sum(), self.watched_from))

    @cached_property
    def histories(self) -> Histories:
        if not self.by_age:
            return self.everything
        aged = self.chosen & self.past.age_known
        return self.past.histories(aged, np.array([self.past.members[pk].entered for pk in self.past.asset[aged]]))

    @property
    def age_unknown(self) -> int:
        """Assets left out of the trend."""
        return self.everything.systems - self.histories.systems

    @property
    def assumed(self) -> bool:
        return bool(self.past.fleet.assumed[self.past.fleet.span_holding[self.chosen]].any())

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
        """None where there are too few assets to compare."""
        every = self.everything
        if every.systems < peers.MIN_SYSTEMS:
            return None
        found = peers.outliers(every.failures_by_system(), every.by_system(every.exposure))
        return [Outlier(self.past.members[int(every.names[each.position])], *each[1:]) for each in found]
