"""The units whose equipment and log a person looks after."""

from collections import defaultdict
from typing import NamedTuple

from apps.analysis.engine.facts import is_above_regions
from apps.core.paging import Ids
from apps.units.models import Role, Unit, User


class Reach(NamedTuple):
    # Each unit of at most a region's size in which the person may write, with its own id and all below. None overlap.
    near: dict[Unit, list[int]]
    # Larger ones. Their maintenance and doubtful values are the work of their regions, and too many to count each time.
    wide: list[Unit]

    @property
    def units(self) -> list[Unit]:
        return [*self.wide, *self.near]


def of(user: User) -> Reach:
    grants = user.grants.filter(role__gte=Role.TECHNICIAN)
    granted = set(grants.values_list("unit", flat=True))
    if not granted and not user.is_superuser:
        return Reach({}, [])
    children: dict[int | None, list[int]] = defaultdict(list)
    for pk, parent in Unit.objects.visible_to(user, Role.TECHNICIAN).order_by().values_list("pk", "parent"):
        children[parent].append(pk)
    if user.is_superuser:
        granted.update(children[None])
    below = {pk: _downwards(pk, children) for pk in granted}
    wide = {pk for pk in granted if is_above_regions(len(below[pk]))}
    near, wide = (_outermost(each, below) for each in (granted - wide, wide))
    units = Unit.objects.filter(pk__in=Ids(near | wide))
    return Reach({unit: below[unit.pk] for unit in units if unit.pk in near}, [u for u in units if u.pk in wide])


def _downwards(unit_id: int, children: dict[int | None, list[int]]) -> list[int]:
    found = [unit_id]
    for pk in found:
        found += children.get(pk, ())
    return found


def _outermost(unit_ids: set[int], below: dict[int, list[int]]) -> set[int]:
    return unit_ids.difference(*(below[pk][1:] for pk in unit_ids))
