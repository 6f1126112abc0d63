"""The decision on every kit line."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np

from apps.core import clock
from apps.methods import kit_correction, stockout
from apps.methods.forecast import quantile
from apps.methods.kit_correction import Decision, Verdict
from apps.units.models import Unit

from .arrays import Floats, ratio
from .demand import Demand
from .lines import Line, Lines
from .pooling import Priors
from .recommendation import Recommendation, recommend


@dataclass(slots=True)
class LineResult:
    """Without served assets or observed hours there is no `decision`, and nothing that follows from one."""

    line: Line
    unit: Unit
    probability: float
    delivery_hours: float
    assets: int
    asset_hours: float
    demand: float
    planned: float
    load_factor: float
    suggested_set_size: int | None
    has_twin: bool
    hours_left: float
    decision: Decision | None = None
    sufficiency_on_hand: float | None = None
    stockout_share: float | None = None
    _forecast: Callable[[], Recommendation] | None = field(default=None, repr=False, compare=False)

    @property
    def forecast(self) -> Recommendation | None:
        """Worked out for all lines when first asked for: it reads the whole region, which most pages can do without."""
        return self._forecast() if self._forecast else None

    @property
    def hours(self) -> float | None:
        return self.asset_hours / self.assets if self.decision else None

    @property
    def verdict(self) -> Verdict | None:
        return self.decision.verdict if self.decision else None

    @property
    def recommended(self) -> int | None:
        return self.forecast.sets * self.line.set_size if self.forecast else None

    @property
    def period_demand(self) -> float | None:
        """Sets to expect in one replenishment period."""
        return self.decision.planning_rate * self.line.period_hours if self.decision else None

    @property
    def enough_at_own_rate(self) -> int | None:
        """The fewest pieces with the required sufficiency. Thriftier neighbours can put `recommended` below it."""
        if (demand := self.period_demand) is None:
            return None
        return int(quantile(demand, demand, self.probability)) * self.line.set_size

    @property
    def lowered_by_neighbours(self) -> bool:
        pooled = self.forecast is not None and self.forecast.basis == "pooled"
        return pooled and (self.recommended or 0) < (self.enough_at_own_rate or 0)

    @property
    def insufficient(self) -> bool:
        return self.decision is not None and self.decision.sufficiency < self.probability

    @property
    def at_risk(self) -> bool:
        return self.sufficiency_on_hand is not None and self.sufficiency_on_hand < self.probability

    def urgency(self) -> tuple[Any, ...]:
        """Sorts the worst first."""
        if self.decision is None:
            return 2, 0.0, self.line.part
        on_hand = 1.0 if self.sufficiency_on_hand is None else self.sufficiency_on_hand
        return int(self.verdict != Verdict.INCREASE), min(self.decision.sufficiency, on_hand), self.line.part


def judge(lines: Lines, demand: Demand, load: Floats, priors: Callable[[], Priors]) -> list[LineResult]:
    """In the order of `lines`. `load` is each holding's load factor."""
    fleet = demand.fleet
    tree, exposure = fleet.scope.tree, fleet.exposure()
    assets, asset_hours, pieces = demand.total(fleet.present * 1.0), demand.total(exposure), demand.pieces()
    # Types differ in K, so a line takes the mean over what it is asked for, or failing that over its hours.
    factor = ratio(demand.pieces(load), pieces, ratio(demand.total(exposure * load), asset_hours, 1.0)).round(12)
    settings = {
        unit.pk: (tree.setting(unit.pk, "sufficiency_target"), tree.setting(unit.pk, "delivery_hours"))
        for unit in fleet.scope.units
    }
    twins = Counter((line.unit_id, line.part_id, line.store, line.asset_id) for line in lines.all)
    counted = (assets.astype(int), asset_hours, pieces, demand.planned(), factor, demand.set_sizes())
    results = [
        LineResult(
            line,
            tree.units[line.unit_id],
            settings[line.unit_id][0],
            settings[line.unit_id][1] if line.delivery_hours is None else line.delivery_hours,
            served,
            hours,
            used,
            planned,
            load_factor,
            suggested_set_size=shown if shown > 1 and shown != line.set_size else None,
            has_twin=twins[line.unit_id, line.part_id, line.store, line.asset_id] > 1,
            hours_left=_hours_left(line, lines.moment),
        )
        for line, served, hours, used, planned, load_factor, shown in zip(
            lines.all, *(column.tolist() for column in counted), strict=True
        )
    ]
    judged = (assets > 0) & (asset_hours > 0)
    if judged.any():
        _decide([result for result, known in zip(results, judged, strict=True) if known])
        ahead = assets * factor * [line.period_hours for line in lines.all]
        levels = np.array([result.probability for result in results])
        forecasts = cache(lambda: recommend(lines, demand, priors(), judged, ahead, levels))
        for index in np.flatnonzero(judged).tolist():
            results[index]._forecast = partial(lambda position: forecasts()[position], index)
    return results


def _hours_left(line: Line, now: int) -> float:
    """A date that has passed is as good as unknown."""
    due = clock.seconds(clock.day_end(line.next_replenishment)) if line.next_replenishment else now
    return (due - now) / clock.HOUR if due > now else line.period_hours


def _decide(results: list[LineResult]) -> None:
    lines = [result.line for result in results]
    size, sets, period, resupply, on_hand = np.array(
        [(x.set_size, x.sets, x.period_hours, x.resupply_hours or 0, x.on_hand or 0) for x in lines], np.float64
    ).T
    pieces, hours, level, load, left = np.array(
        [(r.demand, r.asset_hours / r.assets, r.probability, r.load_factor, r.hours_left) for r in results]
    ).T
    decisions = kit_correction.decide_many(pieces / size, hours, sets, period, level, load)
    rate = np.array([decision.planning_rate for decision in decisions])
    lasting = kit_correction.sufficiency(on_hand // size, rate * left).tolist()
    empty = stockout_shares(sets, rate * np.where(resupply > 0, resupply, period), resupply > 0).tolist()
    for result, decision, chance, share in zip(results, decisions, lasting, empty, strict=True):
        result.decision, result.stockout_share = decision, share
        result.sufficiency_on_hand = None if result.line.on_hand is None else chance


def stockout_shares(sets: Any, demand: Floats, one_for_one: Any) -> Floats:
    """P(x), by each line's own way of replenishment."""
    periodic = stockout.periodic(sets, demand)
    return np.where(one_for_one, stockout.one_for_one(sets, demand), periodic) if np.any(one_for_one) else periodic
