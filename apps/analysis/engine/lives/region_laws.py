"""The laws that a station or a detachment takes from its region, since its own failures are too few to show wear.

Like the forecasts, they learn from whole days up to yesterday, and obey the same rule about what a pool discloses.
"""

from datetime import timedelta
from functools import partial

import numpy as np

from apps.core import clock
from apps.core.arrays import Ints, locate

from ..facts import MIN_HIDDEN_UNITS, Keeper, Period, Scope
from .law import Law
from .lifetimes import Lifetimes


def region_laws(scope: Scope, period: Period) -> dict[int, Law]:
    """Returns the laws that the unit may borrow from its region, by component id. A region or higher takes none."""
    if scope.region.unit == scope.unit:
        return {}
    last = min(period.last, clock.today() - timedelta(days=1))
    past, region = Period(last, last, now=period.now), scope.of_region
    kept = Keeper(region, past, past_only=True).kept(("laws",), scope.region, partial(_fitted, past))
    # The unit itself comes first, then each unit above it in the region.
    starts = [region.position[each.pk] for each in scope.tree.upwards(scope.unit.pk) if each.pk in region.position]
    levels = np.array([starts, region.subtree_end[starts]])
    return {pk: law for pk, (law, units) in kept.items() if _hides_the_neighbours(units, levels)}


def _fitted(past: Period, region: Scope) -> dict[int, tuple[Law, Ints]]:
    """Fits each component's law, and lists the positions of the units that last held the assets it failed on."""
    asset, unit = (region.stay_columns[name][::-1] for name in ("asset", "unit"))
    assets, latest = np.unique(asset, return_index=True)
    found = {}
    for wear in Lifetimes(region, past).wears():
        if law := wear.law:
            # The bounds remember the shape's ends, so that no page has to find them again.
            law.bounds.shape()
            failed_in = np.unique(unit[latest][locate(assets, wear.asset[wear.failed])])
            found[wear.component.pk] = law._replace(of_region=True), failed_in
    return found


def _hides_the_neighbours(units: Ints, levels: Ints) -> bool:
    """Whoever sees a level could take its figures out of the law. That must leave several other units, or none."""
    first, last = units.searchsorted(levels)
    outside = (units.size - (last - first)).tolist()
    return outside[0] > 0 and all(count == 0 or count >= MIN_HIDDEN_UNITS for count in outside)
