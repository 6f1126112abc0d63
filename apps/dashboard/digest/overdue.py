"""How many assets of each unit are overdue for maintenance."""

from collections import Counter
from datetime import datetime
from typing import Any

from apps.analysis.engine import Analysis, Scope
from apps.core import clock, result_cache
from apps.equipment.models import Asset, Placement
from apps.maintenance.due import due_list
from apps.maintenance.standing import Status
from apps.stamps.sums import Stamps


def by_unit(analysis: Analysis, type_id: int | None) -> dict[int, int]:
    """Today's counts are kept for the day, and only the units that were written to are counted again."""
    scope, units = analysis.scope, list(analysis.scope.position)
    if analysis.as_it_stood or len(units) == 1:
        at = clock.moment_at(analysis.period.end - 1) if analysis.as_it_stood else None
        return _count(scope, units, type_id, at)
    key, stamps = ("overdue", scope.unit.pk, type_id), Stamps(units)
    now = {pk: (stamps.shared, clock.today(), stamp) for pk, stamp in stamps.by_unit(units).items()}
    kept: tuple[dict[int, Any], dict[int, int]] = result_cache.get(key) or ({}, {})
    then, counts = kept
    if changed := [pk for pk in units if then.get(pk) != now[pk]]:
        counts = {pk: count for pk, count in counts.items() if then[pk] == now.get(pk)}
        counts |= _count(scope, changed, type_id, None)
        result_cache.put(key, (now, counts))
    return counts


def _count(scope: Scope, unit_ids: list[int], type_id: int | None, at: datetime | None) -> dict[int, int]:
    assets = Asset.objects.filter(pk__in=Placement.objects.filter(unit__in=unit_ids).values("asset"))
    due = due_list(scope.unit, at, assets.filter(type=type_id) if type_id else assets)
    late = {each.asset.pk: each.asset.unit_id for each in due if each.status == Status.OVERDUE}
    return {pk: count for pk, count in Counter(late.values()).items() if pk in unit_ids}
