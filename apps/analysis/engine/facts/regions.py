"""Which units learn from each other. It depends on the tree alone, never on who asks or from which level."""

from collections import defaultdict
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


def region_around(unit_id: int) -> tuple[int, list[int]]:
    """The unit's highest ancestor with at most MAX_UNITS in its subtree, and that subtree. A larger unit is its own.

    One query.
    """
    parents = dict(Unit.objects.order_by().values_list("pk", "parent"))
    children = defaultdict(list)
    for pk, parent in parents.items():
        children[parent].append(pk)

    def under(top: int) -> list[int]:
        found = [top]
        for pk in found:
            found += children[pk]
        return found

    members = under(unit_id)
    while (parent := parents[members[0]]) is not None and not is_above_regions(len(wider := under(parent))):
        members = wider
    return members[0], members
