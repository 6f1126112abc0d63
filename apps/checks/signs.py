"""Checks as signs that a unit keeps its log and that an asset is still there. Moments are seconds."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery

from apps.core import clock, prepared
from apps.core.arrays import Ints, columns
from apps.core.paging import Ids
from apps.core.sql import Epoch
from apps.equipment.models import Asset
from apps.units.models import Unit

from .models import AssetCheck, ShiftCheck


def of_units(unit_ids: list[int], before: int) -> dict[int, Ints]:
    if not unit_ids:
        return {}
    checks = ShiftCheck.objects.filter(unit__in=Ids(unit_ids), at__lt=clock.moment_at(before))
    unit, moment = columns(checks, "unit", Epoch("at"))
    return {pk: moment[unit == pk] for pk in unit_ids}


def last_of_assets(asset_ids: Iterable[int], before: int) -> dict[int, int]:
    """One probe of the index an asset. One that was never checked has no key."""
    return {pk: at for pk, at in prepared.rows(_lasts, asset_ids, clock.moment_at(before)) if at is not None}


def _lasts(asset_ids: Any, before: Any) -> QuerySet[Any, Any]:
    own = AssetCheck.objects.filter(asset=OuterRef("pk"), at__lt=before).order_by("-at")
    return Asset.objects.filter(pk__in=asset_ids).order_by().values_list("pk", Epoch(Subquery(own.values("at")[:1])))


def last_under(unit: Unit) -> datetime | None:
    own = ShiftCheck.objects.filter(unit=OuterRef("pk")).order_by("-at")
    return Unit.objects.under(unit.pk).aggregate(moment=Max(Subquery(own.values("at")[:1])))["moment"]
