"""Which units learn from each other. It depends on the tree alone, never on who asks or from which level."""

from collections.abc import Iterable
from typing import NamedTuple

from apps.units.models import Unit

MAX_UNITS = 150


class Subtree(NamedTuple):
    """A subtree of at most a region, or (`alone`) what a unit above the regions holds itself."""

    unit: Unit
    unit_ids: list[int]
    alone: bool = False

    @property
    def key(self) -> tuple[int, bool]:
        return self.unit.pk, self.alone


def is_above_regions(units: int) -> bool:
    """Whether a subtree of this many units is more than one region."""
    return units > MAX_UNITS


def region_of(unit_ids: Iterable[int]) -> dict[int, int]:
    """For each unit, its highest ancestor with at most MAX_UNITS in its subtree; a larger unit is its own.

    One query.
    """
    parents = dict(Unit.objects.order_by().values_list("pk", "parent"))
    sizes = dict.fromkeys(parents, 0)
    for pk in parents:
        above = pk
        while above is not None:
            sizes[above] += 1
            above = parents[above]
    regions = {}
    for pk in unit_ids:
        top = pk
        while (parent := parents[top]) is not None and sizes[parent] <= MAX_UNITS:
            top = parent
        regions[pk] = top
    return regions
