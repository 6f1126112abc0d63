"""The χ² test on every kit line, as arrays. A line's full result is made only when somebody asks for it."""

from collections import Counter

import numpy as np

from apps.core.arrays import Floats, Ints, none_for_nan, ratio
from apps.methods import kit_correction

from .advice import Advice
from .demand import Demand
from .line_result import LineResult
from .lines import Lines


class LineFigures:
    """Arrays in the order of `lines`. A line that is not `judged` serves no observed asset."""

    def __init__(self, lines: Lines, demand: Demand, load: Floats, elsewhere: Floats | float = 0) -> None:
        """`load` is each holding's load factor. `elsewhere` adds to `Demand.behind` for units outside the scope."""
        self.lines, self._demand = lines, demand
        self.assets, self.asset_hours, loaded_hours, self.pieces, loaded, self.planned = demand.behind(load) + elsewhere
        # Types differ in K, so a line takes the mean over what it is asked for, or failing that over its hours.
        self.factor = ratio(loaded, self.pieces, ratio(loaded_hours, self.asset_hours, 1.0)).round(12)
        self.judged = (self.assets > 0) & (self.asset_hours > 0)
        self.set_size, self.period_hours = lines.column("set_size"), 24 * lines.column("period_days")
        self.hours = ratio(self.asset_hours, self.assets)
        self.set_aside = kit_correction.planned_in_period(
            self.planned, np.where(self.judged, self.hours, 1), self.period_hours
        )
        self.sets = np.maximum(lines.column("norm") - self.set_aside, 0) // self.set_size

    def results(self, advice: Advice, chosen: Ints) -> list[LineResult]:
        lines, units = self.lines, self._demand.fleet.scope.units
        twins = Counter((line.unit_id, line.part_id, line.store, line.asset_id) for line in lines.all)
        at_norm = np.where(advice.foreseen, advice.needs.chance_for_period(advice.norm), np.nan)
        chances = map(none_for_nan, (advice.sufficiency_on_hand, at_norm, advice.stockout_share))
        columns = (
            *(lines.unit, self._demand.set_sizes(), advice.probability, lines.delivery_hours),
            *(self.assets.astype(int), self.asset_hours, self.pieces, self.planned, self.factor),
            *(self.set_aside, self.sets.astype(int), advice.needs.hours_to_last),
            *(advice.on_order, advice.promised, advice.lacking, *chances, advice.waiting_hours),
            *(advice.sound, advice.own.is_planned),
        )
        rows = zip(*(column[chosen].tolist() for column in columns), strict=True)
        told = zip(advice.instructions(chosen), advice.recommendations(chosen), strict=True)
        results = []
        for index, (unit, shown, *figures), (instruction, forecast) in zip(chosen.tolist(), rows, told, strict=True):
            line = lines.all[index]
            suggested = shown if shown > 1 and shown != line.set_size else None
            twin = twins[line.unit_id, line.part_id, line.store, line.asset_id] > 1
            results.append(LineResult(line, units[unit], instruction, forecast, suggested, twin, *figures))
        judged = self.judged[chosen]
        given = (self.pieces / self.set_size, self.hours, self.sets, self.period_hours, advice.probability, self.factor)
        decisions = kit_correction.decide_many(*(column[chosen[judged]] for column in given))
        for position, decision in zip(np.flatnonzero(judged).tolist(), decisions, strict=True):
            results[position].decision = decision
        return results
