"""The χ² test on every kit line, as arrays."""

import numpy as np

from apps.core.arrays import Ints, ratio
from apps.methods import kit_correction

from .lines import Lines
from .served import Served

MIN_USES_FOR_SET_SIZE = 3


class LineFigures:
    """Arrays in the order of `lines`. A line that is not `judged` serves no observed asset."""

    def __init__(self, lines: Lines, served: Served) -> None:
        self.lines, self.served = lines, served
        self.assets, self.asset_hours, loaded_hours, self.pieces, loaded, self.planned = served.totals
        # The size of set that the log shows, or 1.
        self.shown_set_size = np.where(served.uses >= MIN_USES_FOR_SET_SIZE, served.common_quantity, 1)
        # Types differ in K, so a line takes the mean over what it is asked for, or failing that over its hours.
        self.factor = ratio(loaded, self.pieces, ratio(loaded_hours, self.asset_hours, 1.0)).round(12)
        self.judged = (self.assets > 0) & (self.asset_hours > 0)
        self.set_size, self.period_hours = lines.column("set_size"), 24 * lines.column("period_days")
        self.hours = ratio(self.asset_hours, self.assets)
        self.set_aside = kit_correction.planned_in_period(
            self.planned, np.where(self.judged, self.hours, 1), self.period_hours
        )
        self.sets = np.maximum(lines.column("norm") - self.set_aside, 0) // self.set_size

    @property
    def verdict(self) -> Ints:
        """Returns each line's verdict as a position in `Verdict`, or −1 if the line is not judged."""
        lines = self.lines
        rate = ratio(self.pieces / self.set_size, self.hours, 0) * self.factor
        probability = lines.fleet.scope.setting("sufficiency_target")[lines.unit]
        return np.where(self.judged, kit_correction.verdicts(rate, self.sets, self.period_hours, probability), -1)
