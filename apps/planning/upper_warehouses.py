"""What a warehouse above the regions is worth to the assets behind it."""

from dataclasses import replace

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Stores
from apps.core.arrays import Floats, Ints, locate, ratio, take
from apps.methods.demand import YEAR_HOURS, Forecast

from . import for_the_day


def demand(analysis: Analysis, stores: Stores) -> Forecast:
    """What reaches each of the unit's warehouses, weighted so that an empty one causes the waiting that it would.

    A top-up that it fails to give stops nobody at once, so the share of demands that stop an asset would say too much.
    """
    lines, hours = for_the_day.kept("waiting if empty", analysis, analysis.scope.related(analysis.unit), _if_empty)
    failures = ratio(take(hours, locate(lines, stores.line), 0), stores.delivery_hours, 0)
    return replace(stores.forecast, stopping=ratio(failures, stores.forecast.occasions_within(YEAR_HOURS), 0))


def _if_empty(whole: Analysis) -> tuple[Ints, Floats]:
    """The unit's warehouse lines, and a year's waiting for each if the stores below hold what they are advised to."""
    stores = whole.forecasts.stores()
    stores = stores[np.isin(stores.part, stores.part[stores.is_warehouse & (stores.unit_id == whole.unit.pk)])]
    own, network = stores.is_warehouse & (stores.unit_id == whole.unit.pk), stores.network(whole.scope.tree)
    fixed = np.where(stores.is_planned | (stores.line == 0), stores.norm, np.nan)
    advised, _forecast = stores.sufficient(network, stores.probability, fixed)
    return stores.line[own], network.outcome(advised * ~own).waiting_hours[own]
