"""What is compared: one type's assets in some units, with the facts that could make a comparison unfair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, Union, on_timeline, sums
from apps.equipment.models import Clock, EquipmentType
from apps.methods import comparison, rates
from apps.units.models import Unit

from ..analysis import Analysis
from ..facts import STALE_DAYS, kept_meters
from ..readiness import Tallies, Tally

YEAR_HOURS = 8760
CONFIDENCE = 1 - comparison.SIGNIFICANCE
# Meters are read at this many steps through the period, and must tell about this share of the observed time.
METER_STEPS = 36
LEAST_METERED_SHARE = 0.25
_METERS = (Clock.ENGINE.value, Clock.ODOMETER.value)
_FAILURES = Tally._fields.index("failures")


class Holdings(Tallies):
    """An analysis's figures by holding, worked out once for all its sides."""

    COLUMNS = (*Tallies.COLUMNS, "hours", "records", "silent_hours", "metered")

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(fleet := analysis.fleet, analysis.rows)
        self.analysis, self.hours = analysis, fleet.exposure()
        self.records = sums(analysis.events.holding, 1, fleet.size)

    @classmethod
    def of(cls, analysis: Analysis) -> "Holdings":
        """Returns the holdings of a unit of any level, joining its subtrees' tables where the scope is joined."""
        if not analysis.scope.is_joined:
            return cls(analysis)
        whole = cls.joined(analysis.scope, analysis.observed_by_subtree(("compared",), lambda x: cls(x).table()))
        whole.analysis = analysis
        return whole

    def sides(self) -> list["Side"]:
        """Every type that was observed, by name."""
        seen = [self.types[kind] for kind in np.unique(self.type[self.hours > 0]).tolist()]
        return [self.side(kind, self.analysis.unit) for kind in sorted(seen, key=lambda kind: kind.sort_key)]

    def side(self, kind: EquipmentType, unit: Unit, without: Unit | None = None) -> "Side":
        chosen = np.zeros(self.type.size, bool)
        chosen[self.under(unit.pk)] = True
        if without:
            chosen[self.under(without.pk)] = False
        return Side(self, np.flatnonzero(chosen & (self.type == kind.pk) & (self.hours > 0)), kind, unit, without)

    @cached_property
    def silent_hours(self) -> Floats:
        """Observed hours far from any record of the holding's unit, about any asset."""
        fleet, events, grace = self.analysis.fleet, self.analysis.events, STALE_DAYS * clock.DAY
        counted = events.holding >= 0
        unit, moment = fleet.unit[events.holding[counted]], events.started[counted]
        logging = Union(on_timeline(unit, (moment - grace).clip(clock.LONG_AGO)), on_timeline(unit, moment + grace))
        holder = fleet.unit[fleet.span_holding]
        heard = logging.hours_within(on_timeline(holder, fleet.span_start), on_timeline(holder, fleet.span_end))
        return sums(fleet.span_holding, (fleet.span_end - fleet.span_start) / clock.HOUR - heard, fleet.size)

    @cached_property
    def metered(self) -> Floats:
        """Holdings × meters × 2: how far it ran and the hours for which that is known."""
        fleet, period = self.analysis.fleet, self.analysis.period
        steps = np.linspace(period.start, period.end, METER_STEPS + 1).astype(np.int64)
        moments = steps.clip(fleet.span_start[:, None], fleet.span_end[:, None])
        assets = np.repeat(fleet.asset[fleet.span_holding], steps.size)
        meters, found = kept_meters(self.scope, period.end), np.zeros((fleet.size, len(_METERS), 2))
        for place, name in enumerate(_METERS):
            if not (meter := meters[name]).asset.size:
                continue
            run, changed = (np.diff(each.reshape(moments.shape)) for each in meter.at(assets, moments.ravel()))
            known = (run >= 0) & (changed == 0)
            found[:, place].T[:] = (
                sums(fleet.span_holding, np.where(known, run, 0).sum(axis=1), fleet.size),
                sums(fleet.span_holding, (np.diff(moments) * known).sum(axis=1) / clock.HOUR, fleet.size),
            )
        return found


@dataclass(frozen=True, eq=False)
class Side:
    source: Holdings
    # Holdings.
    chosen: Ints
    type: EquipmentType
    unit: Unit
    # A unit inside `unit` that is the other side, and so is left out of this one.
    without: Unit | None

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.source.rows[self.chosen])

    @cached_property
    def hours(self) -> float:
        """Observed, with those inside a past emergency counted K times."""
        return float(self.source.hours[self.chosen].sum())

    @cached_property
    def failures(self) -> int:
        return int(self.tally.failures)

    @cached_property
    def assets(self) -> int:
        return np.unique(self.source.asset[self.chosen]).size

    @property
    def period_hours(self) -> float:
        period = self.source.analysis.period
        return (period.end - period.start) / clock.HOUR

    @cached_property
    def count(self) -> float:
        """The paper's N: observed time expressed in assets over the period."""
        return self.hours / self.period_hours

    @cached_property
    def rate(self) -> rates.Rate:
        """Returns the rate in failures per asset-year."""
        return rates.estimate(self.failures, self.hours / YEAR_HOURS, CONFIDENCE)

    @cached_property
    def unlogged(self) -> bool:
        """Tells whether no failure, defect or maintenance is recorded, which is also how an unkept log looks."""
        return not self.source.records[self.chosen].any()

    @property
    def silent_share(self) -> float:
        return float(self.source.silent_hours[self.chosen].sum()) / self.tally.observed_hours

    @property
    def out_of_use_share(self) -> float:
        return 1 - self.tally.up_hours / self.tally.observed_hours

    @cached_property
    def usage(self) -> dict[str, float]:
        """Engine hours and kilometres an asset-year, where enough readings tell."""
        return {
            name: run / known * YEAR_HOURS
            for name, (run, known) in zip(_METERS, self.source.metered[self.chosen].sum(axis=0).tolist(), strict=True)
            if known >= LEAST_METERED_SHARE * self.tally.observed_hours
        }

    @cached_property
    def scatter(self) -> tuple[float, int]:
        """Pearson's X² of the assets' failures around the side's rate, and its degrees of freedom."""
        if not self.failures:
            return 0.0, 0
        asset = np.unique(self.source.asset[self.chosen], return_inverse=True)[1]
        seen = sums(asset, self.source.rows[self.chosen, _FAILURES], self.assets)
        expected = sums(asset, self.source.hours[self.chosen], self.assets) * self.failures / self.hours
        return float(((seen - expected) ** 2 / expected).sum()), self.assets - 1
