"""How many assets of each unit are overdue for maintenance."""

from collections import Counter

from apps.analysis.engine import Analysis
from apps.core import clock
from apps.equipment.models import Asset
from apps.maintenance.due import due_list
from apps.maintenance.kept_due_list import Today
from apps.maintenance.standing import Status


def by_unit(analysis: Analysis, type_id: int | None) -> dict[int, int]:
    scope = analysis.scope
    if not analysis.as_it_stood:
        return Today(scope.unit, scope.position).overdue_by_unit(type_id)
    assets = Asset.objects.filter(pk__in=scope.asset_ids)
    due = due_list(
        scope.unit, clock.moment_at(analysis.period.end - 1), assets.filter(type=type_id) if type_id else assets
    )
    late = {each.asset.pk: each.asset.unit_id for each in due if each.status == Status.OVERDUE}
    return {pk: count for pk, count in Counter(late.values()).items() if pk in scope.position}
