"""Which of a type's maintenance plans fall due in a unit."""

from collections.abc import Iterable, Sequence

from apps.units.models import Unit
from apps.units.tree import Tree

from .models import Asset, ServicePlan


def in_force(plans: Iterable[ServicePlan], tree: Tree, unit_id: int) -> list[ServicePlan]:
    """The unit's own and those of the units above. Of two with one name, the higher unit's holds."""
    downwards: Sequence[int | None] = [None, *reversed([unit.pk for unit in tree.upwards(unit_id)])]
    applying = [plan for plan in plans if not plan.retired and plan.unit_id in downwards]
    highest = {plan.key: plan for plan in sorted(applying, key=lambda plan: -downwards.index(plan.unit_id))}
    return [plan for plan in applying if highest[plan.key] is plan]


def of_asset(asset: Asset) -> list[ServicePlan]:
    return in_force(asset.type.plans.all(), Tree(Unit.objects.above(asset.unit_id)), asset.unit_id)
