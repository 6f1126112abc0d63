"""What each line needs on its shelf and on order, from its forecast."""

from functools import cached_property

import numpy as np

from apps.core.arrays import Flags, Floats
from apps.methods.demand import Forecast
from apps.methods.demand_law import Law

from .lines import Lines

# A delivery that takes more than this share of the period is planned for like the period itself.
LONG_DELIVERY = 0.25
# A quicker one is covered with this chance by itself, and beyond that by the period's own margin.
QUICK_DELIVERY_COVER = 0.8
# A norm is too large only when it would do even if running out had to be this many times rarer.
AMPLE = 5


class Needs:
    """Arrays in the order of `lines`, in pieces. `position` is the stock that a line can count on."""

    def __init__(self, lines: Lines, forecast: Forecast, probability: Floats, position: Floats) -> None:
        self._lines, self._forecast, self._probability = lines, forecast, probability
        self._position, self._size = np.nan_to_num(position), lines.column("set_size")

    def _law(self, hours: Floats, busiest: bool = False) -> Law:
        return self._forecast.law(hours, self._size, busiest)

    @cached_property
    def period_law(self) -> Law:
        return self._law(self._lines.window_hours)

    def _chance(self, law: Law, pieces: Floats) -> Floats:
        """Returns the chance that the pieces suffice, or for a one-for-one line the share of demands that are met."""
        sets, singly = pieces // self._size, self._lines.one_for_one
        chance = law.chance(sets)
        chance[singly] = 1 - law[singly].empty_share(np.maximum(sets[singly], 0), True)
        return chance

    def chance_for_period(self, pieces: Floats) -> Floats:
        return self._chance(self.period_law, pieces)

    @cached_property
    def recommended(self) -> Floats:
        """Returns the pieces that each line should have on the shelf after a top-up."""
        return self.period_law.enough(self._probability, self._lines.one_for_one) * self._size

    @cached_property
    def hours_to_last(self) -> Floats:
        """Returns the hours until the next replenishment, but at least one delivery, as no order comes sooner."""
        lines = self._lines
        return np.where(lines.one_for_one, lines.window_hours, np.maximum(lines.hours_left, lines.delivery_hours))

    @cached_property
    def law_ahead(self) -> Law:
        return self._law(self.hours_to_last)

    @cached_property
    def chance_to_last(self) -> Floats:
        return self._chance(self.law_ahead, self._position)

    @cached_property
    def is_far(self) -> Flags:
        """The next top-up, or the delivery before it, is too far off for one period's stock."""
        lines = self._lines
        far = (lines.delivery_hours > LONG_DELIVERY * lines.window_hours) | (lines.hours_left > lines.window_hours)
        return far & ~lines.one_for_one

    @cached_property
    def leaving(self) -> Floats:
        """During a quick delivery, if the shelf has that many."""
        sets = self._law(self._lines.delivery_hours).quantile(QUICK_DELIVERY_COVER)
        return sets * self._size * ~self._lines.one_for_one

    @cached_property
    def until_delivery(self) -> Floats:
        """What an order must also cover, because it will leave the shelf before the order arrives."""
        lines, far, on_hand = self._lines, self.is_far, np.nan_to_num(self._lines.column("on_hand"))
        pieces = np.minimum(self.leaving, on_hand // self._size * self._size) * ~lines.one_for_one
        whole = self._law(np.maximum(lines.hours_left, lines.window_hours) + lines.delivery_hours)[far]
        pieces[far] = whole.quantile(self._probability[far]) * self._size[far] - self.recommended[far]
        return np.maximum(pieces, 0)

    def shortfall(self, stock: Floats) -> Floats:
        """What to order now so as to have this stock on the shelf. A quick delivery alone is no reason to order."""
        short = self._position < stock + self.until_delivery * self.is_far
        return np.where(short, np.ceil(stock + self.until_delivery - self._position), 0)

    def lower_norm(self, norm: Floats) -> Floats:
        """What the busiest season needs where the norm is well above that, and elsewhere the norm."""
        above, found = np.flatnonzero(norm > self.recommended), norm.copy()
        law, singly = self._law(self._lines.window_hours, busiest=True)[above], self._lines.one_for_one[above]
        level, size = self._probability[above], self._size[above]
        ample = norm[above] // size > law.enough(1 - (1 - level) / AMPLE, singly)
        found[above[ample]] = law[ample].enough(level[ample], singly[ample]) * size[ample]
        return found
