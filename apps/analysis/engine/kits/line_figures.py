"""Every kit line's figures, as arrays. A line's full result is made only when somebody asks for it."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, ratio
from apps.methods import kit_correction, rates, stockout

from .demand import Demand
from .line_result import LineResult
from .lines import Line, Lines
from .pooling import Priors
from .recommendation import Recommendation, recommend


class LineFigures:
    """Arrays in the order of `lines`. A line that is not `judged` serves no observed asset, and its rate is NaN."""

    def __init__(
        self, lines: Lines, demand: Demand, load: Floats, priors: Callable[[], Priors], elsewhere: Floats | float = 0
    ) -> None:
        """`load` is each holding's load factor. `elsewhere` adds to `Demand.behind` for units outside the scope."""
        self.lines, self._demand, self._priors, scope = lines, demand, priors, demand.fleet.scope
        self.assets, self.asset_hours, loaded_hours, self.pieces, loaded_pieces = demand.behind(load) + elsewhere
        # Types differ in K, so a line takes the mean over what it is asked for, or failing that over its hours.
        self.factor = ratio(loaded_pieces, self.pieces, ratio(loaded_hours, self.asset_hours, 1.0)).round(12)
        self.judged = judged = (self.assets > 0) & (self.asset_hours > 0)
        self.probability, own_delivery = scope.setting("sufficiency_target")[lines.unit], lines.column("delivery_hours")
        self.delivery_hours = np.where(
            np.isnan(own_delivery), scope.setting("delivery_hours")[lines.unit], own_delivery
        )
        self.set_size, self.period_hours = lines.column("set_size"), 24 * lines.column("period_days")
        self.sets, self.sets_on_hand = (
            lines.column("norm") // self.set_size,
            np.floor(lines.column("on_hand") / self.set_size),
        )
        resupply = np.nan_to_num(lines.column("resupply_hours"))
        self.one_for_one, self.window = resupply > 0, np.where(resupply > 0, resupply, self.period_hours)
        self.hours = ratio(self.asset_hours, self.assets)
        self.rate = np.full(judged.size, np.nan)
        self.rate[judged] = (
            rates.planning_rate((self.pieces / self.set_size)[judged], self.hours[judged]) * self.factor[judged]
        )

    @cached_property
    def hours_left(self) -> Floats:
        return np.array([_hours_left(line, self.lines.moment) for line in self.lines.all], np.float64)

    @cached_property
    def sufficiency_on_hand(self) -> Floats:
        """NaN also where the stock was never counted."""
        known, chance = self.judged & ~np.isnan(self.sets_on_hand), np.full(self.judged.size, np.nan)
        chance[known] = kit_correction.sufficiency(self.sets_on_hand[known], (self.rate * self.hours_left)[known])
        return chance

    @cached_property
    def _forecasts(self) -> dict[int, Recommendation]:
        ahead = self.assets * self.factor * self.period_hours
        return recommend(self.lines, self._demand, self._priors(), self.judged, ahead, self.probability)

    def _forecast(self, index: int) -> Recommendation:
        return self._forecasts[index]

    def results(self, chosen: Ints) -> list[LineResult]:
        every, units = self.lines.all, self._demand.fleet.scope.units
        twins = Counter((line.unit_id, line.part_id, line.store, line.asset_id) for line in every)
        columns = (
            *(np.arange(len(every)), self.lines.unit, self._demand.set_sizes(), self.hours_left),
            *(self.probability, self.delivery_hours, self.assets.astype(int), self.asset_hours, self.pieces),
            *(self._demand.planned(), self.factor),
        )
        results = {}
        for index, unit, shown, left, *figures in zip(*(column[chosen].tolist() for column in columns), strict=True):
            line = every[index]
            suggested = shown if shown > 1 and shown != line.set_size else None
            twin = twins[line.unit_id, line.part_id, line.store, line.asset_id] > 1
            figures += suggested, twin, left
            results[index] = LineResult(line, units[unit], *figures)
        self._decide(chosen[self.judged[chosen]], results)
        return list(results.values())

    def _decide(self, judged: Ints, results: dict[int, LineResult]) -> None:
        given = (self.pieces / self.set_size, self.hours, self.sets, self.period_hours, self.probability, self.factor)
        count, hours, sets, period, level, load = (column[judged] for column in given)
        decisions = kit_correction.decide_many(count, hours, sets, period, level, load)
        empty = stockout.share(sets, (self.rate * self.window)[judged], self.one_for_one[judged]).tolist()
        lasting = self.sufficiency_on_hand[judged].tolist()
        for index, decision, chance, share in zip(judged.tolist(), decisions, lasting, empty, strict=True):
            result = results[index]
            result.decision, result.stockout_share, result._forecast = decision, share, partial(self._forecast, index)
            result.sufficiency_on_hand = None if result.line.on_hand is None else chance


def _hours_left(line: Line, now: int) -> float:
    """A date that has passed is as good as unknown."""
    due = clock.seconds(clock.day_end(line.next_replenishment)) if line.next_replenishment else now
    return (due - now) / clock.HOUR if due > now else line.period_hours
