"""A unit with all that is under it, as a condition that a database can plan well at any size."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q, QuerySet

from apps.core.paging import Ids

from .models import Unit

Rows = TypeVar("Rows", bound=QuerySet[Any])
REGION_UNITS = 150


class Region(NamedTuple):
    """A subtree of at most REGION_UNITS, or (`alone`) what a unit above the regions holds itself."""

    pk: int
    name: str
    unit_ids: Collection[int]
    alone: bool = False


def regions_of(unit: Unit, unit_ids: Collection[int]) -> list[Region]:
    """Splits a unit into regions, in reading order. `unit_ids` are it and all below it. One region needs no query."""
    if len(unit_ids) <= REGION_UNITS:
        return [Region(unit.pk, unit.name, unit_ids)]
    children, names = defaultdict(list), {unit.pk: unit.name}
    for pk, parent, name in Unit.objects.filter(pk__in=Ids(unit_ids)).values_list("pk", "parent", "name"):
        children[parent].append(pk)
        names[pk] = name

    def split(top: int) -> list[Region]:
        members = [top]
        for pk in members:
            members += children[pk]
        if len(members) <= REGION_UNITS:
            return [Region(top, names[top], members)]
        return [Region(top, names[top], [top], True), *(each for child in children[top] for each in split(child))]

    return split(unit.pk)


class Branch:
    """A unit and all below it, as lists need them. The caller checks that the person may see the unit."""

    def __init__(self, unit: Unit) -> None:
        self.names = dict(Unit.objects.under(unit.pk).order_by().values_list("pk", "name"))
        # Only a top unit can hold most of the installation.
        others = Unit.objects.exclude(pk__in=Ids(self.names)).order_by().values_list("pk", flat=True)
        self._outside = None if unit.parent_id else list(others)

    def holds(self, path: str) -> Q:
        """Naming the few units outside lets the top unit's list be read in its order, and stop after a page."""
        if self._outside is None or len(self._outside) >= len(self.names):
            return Q(**{f"{path}__in": Ids(self.names)})
        return ~Q(**{f"{path}__in": Ids(self._outside)}) if self._outside else Q()

    def of(self, rows: Rows) -> Rows:
        """`rows.under(unit)`, for a model whose unit is never empty."""
        return rows.filter(self.holds(rows.model.unit_path))
