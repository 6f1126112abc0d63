"""A subtree's last services, kept for the day. Only the units that were written to are read again."""

from datetime import datetime
from typing import Any

from apps.core import clock, memo
from apps.equipment.models import Asset
from apps.stamps.sums import Stamps
from apps.units.models import Unit

from . import history
from .history import AssetPlan, Service

Services = tuple[dict[AssetPlan, Service], dict[AssetPlan, Service]]


def services(unit: Unit, unit_ids: list[int], at: datetime) -> Services:
    """As `history.services`, for every asset that these units hold now."""
    key, stamps = ("services", unit.pk), Stamps(unit_ids)
    now = {pk: (stamps.shared, clock.day_of(at), stamp) for pk, stamp in stamps.by_unit(unit_ids).items()}
    kept: dict[int, tuple[Any, Services]] = memo.get(key) or {}
    if changed := [pk for pk in unit_ids if pk not in kept or kept[pk][0] != now[pk]]:
        kept |= {pk: (now[pk], ({}, {})) for pk in changed}
        plans = history.plans_by_type()
        assets = Asset.objects.filter(unit__in=changed, type__in=list(plans)).order_by()
        rows = list(assets.values_list("pk", "type", "unit"))
        holder = {pk: unit_id for pk, _type, unit_id in rows}
        found = history.services(assets.values("pk"), {pk: kind for pk, kind, _unit in rows}, plans, at)
        for state, latest in enumerate(found):
            for asset_plan, service in latest.items():
                kept[holder[asset_plan[0]]][1][state][asset_plan] = service
        memo.put(key, kept)
    closed, under_way = ({k: v for pk in unit_ids for k, v in kept[pk][1][state].items()} for state in range(2))
    return closed, under_way
