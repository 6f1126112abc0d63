"""Loans, read from the placements."""

from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from apps.core import clock, prepared
from apps.core.paging import Ids
from apps.equipment.models import Loan as StoredLoan
from apps.equipment.models import Placement
from apps.equipment.requirements import category_of

from ..facts import Scope
from .results import Loan


def _ever_lent(units: Any) -> QuerySet[Any, Any]:
    held = Placement.objects.filter(unit__in=units).values("asset")
    return StoredLoan.objects.filter(placement__asset__in=held).order_by().values_list("placement__asset")


def loans_of(scope: Scope) -> list[Loan]:
    """Returns the loans of every asset that the scope ever held. Each lasts until the next transfer or service ends."""
    if not (ever_lent := {asset for (asset,) in prepared.rows(_ever_lent, scope.position)}):
        return []
    placements = Placement.objects.filter(asset__in=Ids(ever_lent)).select_related("unit", "asset__type", "loan")
    loans = []
    for asset, history in groupby(placements, attrgetter("asset")):
        # An entry that only changes the state neither begins a loan nor ends one.
        transfers = [next(run) for _unit, run in groupby(history, attrgetter("unit_id"))]
        last = clock.seconds(clock.day_end(asset.in_service_to)) if asset.in_service_to else clock.FAR_AHEAD
        first = clock.seconds(clock.day_start(asset.in_service_from)) if asset.in_service_from else clock.LONG_AGO
        starts = [max(clock.seconds(each.since), first) if each.since else first for each in transfers]
        home, category = transfers[0].unit, category_of(asset.type)
        for transfer, start, end in zip(transfers, starts, [*starts[1:], last], strict=True):
            if not hasattr(transfer, "loan"):
                home = transfer.unit
            elif transfer.unit != home and start < min(end, last):
                units = home.pk, transfer.unit.pk, home.name, transfer.unit.name
                inside = transfer.unit_id in scope.position
                loans.append(Loan(asset.pk, asset.number, category, *units, start, min(end, last), inside))
    return loans
