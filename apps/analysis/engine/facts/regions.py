"""Which units learn from each other. It depends on the tree alone, never on who asks or from which level."""

from typing import NamedTuple

from apps.units.models import Unit

MAX_UNITS = 150
# What is learned from other units must rest on this many of them, so that it discloses none.
MIN_HIDDEN_UNITS = 3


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
