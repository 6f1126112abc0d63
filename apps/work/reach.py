"""The units whose equipment and log a person looks after."""

from collections import defaultdict

from apps.core.paging import Ids
from apps.units.models import Role, Unit, User

# Each unit in which the person may write, with its own id and all below. None overlap.
Reach = dict[Unit, list[int]]


def of(user: User) -> Reach:
    if not user.is_technician:
        return {}
    parents = dict(Unit.objects.visible_to(user, Role.TECHNICIAN).order_by().values_list("pk", "parent"))
    children: dict[int | None, list[int]] = defaultdict(list)
    for pk, parent in parents.items():
        children[parent if parent in parents else None].append(pk)
    return {unit: _downwards(unit.pk, children) for unit in Unit.objects.filter(pk__in=Ids(children[None]))}


def _downwards(unit_id: int, children: dict[int | None, list[int]]) -> list[int]:
    found = [unit_id]
    for pk in found:
        found += children.get(pk, ())
    return found
