"""The forecasts behind a scope's lines. A region's are made together and kept, so a line reads the same from any level.

They learn from whole days up to yesterday. Today's use counts at once in the stock, and tomorrow in the forecast.
"""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from django.db.models import QuerySet

from apps.core import clock, prepared
from apps.spares.models import KitLine, Store
from apps.units.models import Unit

from ..facts import Keeper, Period, Scope, Subtree
from .region_forecast import forecast_region
from .stores import Stores

# What assets meet at a warehouse above the regions is rounded to this many digits. Unrounded, any record about an
# earlier day would outdate the readiness that is kept for every other region.
_DIGITS_ABOVE = 2


def _a_warehouse_line(units: Any) -> QuerySet[Any, Any]:
    lines = KitLine.objects.filter(kit__unit__in=units, kit__store=Store.WAREHOUSE, retired=False)
    return lines.order_by().values_list("pk")[:1]


class Forecasts:
    def __init__(self, scope: Scope, history: Period, emergency: bool, as_it_stood: bool) -> None:
        self._scope, self._history, self._load = scope, history, (emergency, as_it_stood)
        self._past = replace(history, last=min(history.last, clock.today() - timedelta(days=1)))
        self._name = (history.last, *self._load)
        self._region = scope if scope.region.unit == scope.unit else scope.of_region

    def stores(self) -> Stores:
        """The scope's lines, and the warehouses above it."""
        scope, found = self._scope, self._of_regions(self._region)
        if (above := self.above_regions()) is not None:
            found = [*(each[~np.isin(each.line, above.line)] for each in found), above]
        stores = Stores.joined(found)
        chain = [unit.pk for unit in scope.tree.upwards(scope.unit.pk)]
        backs_it = np.isin(stores.unit_id, chain) & stores.is_warehouse
        return stores[np.isin(stores.unit_id, list(scope.position)) | backs_it]

    def _of_regions(self, scope: Scope) -> list[Stores]:
        def work(region: Scope) -> Stores:
            return forecast_region(region, self._history, self._past.end, *self._load)

        keeper = Keeper(scope, self._past, past_only=True, meters=False)
        return [keeper.kept(("forecast", *self._name), subtree, work) for subtree in scope.subtrees]

    def above_regions(self) -> Stores | None:
        """The warehouses that back several regions, if any stand over this scope or in it."""
        scope = self._region
        chain = list(scope.tree.upwards(scope.unit.pk))[0 if scope.alone or scope.is_above_regions else 1 :]
        upper = {unit.pk for unit in chain} | {subtree.unit.pk for subtree in scope.subtrees if subtree.alone}
        if not prepared.rows(_a_warehouse_line, upper):
            return None
        return self._of_country(chain[-1])

    def _of_country(self, top: Unit) -> Stores:
        country = self._scope if self._scope.unit == top and not self._scope.alone else self._scope.related(top)

        def work(whole: Scope) -> Stores:
            upper, found = [x.unit.pk for x in whole.subtrees if x.alone], self._of_regions(whole)
            parts = np.concatenate([each.part[each.is_warehouse & np.isin(each.unit_id, upper)] for each in found])
            stores = Stores.joined([each[np.isin(each.part, parts)] for each in found]).solved(whole.tree)
            stores = stores[stores.is_warehouse & np.isin(stores.unit_id, upper)]
            return replace(stores, empty=stores.empty.round(_DIGITS_ABOVE), starved=stores.starved.round(_DIGITS_ABOVE))

        everything = Subtree(top, list(country.position))
        return Keeper(country, self._past, past_only=True, meters=False).kept(
            ("warehouses", *self._name), everything, work
        )
