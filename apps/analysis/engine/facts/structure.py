"""The whole unit tree, held in memory until a unit or an emergency is written. Threads share it, so it is only read."""

from apps.stamps.kept import Kept
from apps.units.models import Emergency, Unit
from apps.units.tree import Tree

from . import regions
from .regions import Subtree


class Structure:
    def __init__(self, state: object) -> None:
        self.state = state
        self._emergencies = list(Emergency.objects.filter(withdrawn=False))
        self.whole = Tree(Unit.objects.all(), self._emergencies)
        self._rank = {pk: rank for rank, pk in enumerate(self.whole.units)}
        self._in_order = [unit for unit, _depth in self.whole.walk()]
        self._index = {unit.pk: index for index, unit in enumerate(self._in_order)}
        # How many units each subtree has.
        self.size = dict.fromkeys(self._index, 1)
        for unit in reversed(self._in_order):
            if unit.parent_id:
                self.size[unit.parent_id] += self.size[unit.pk]

    def under(self, unit_id: int) -> list[Unit]:
        """The unit and its descendants, in reading order."""
        start = self._index[unit_id]
        return self._in_order[start : start + self.size[unit_id]]

    def is_all_under(self, unit_id: int) -> bool:
        return self.size[unit_id] == len(self._in_order)

    def tree_of(self, units: list[Unit]) -> Tree:
        """Returns the tree of a subtree's units and their ancestors."""
        if len(units) == len(self.size):
            return self.whole
        members = [*self.whole.upwards(units[0].parent_id), *units]
        return Tree(sorted(members, key=lambda unit: self._rank[unit.pk]), self._emergencies)

    def region_around(self, unit_id: int) -> Subtree:
        """The unit's highest ancestor that is not above the regions, with its subtree. A larger unit is its own."""
        top, *above = self.whole.upwards(unit_id)
        for unit in above:
            if not regions.is_above_regions(self.size[unit.pk]):
                top = unit
        return Subtree(top, [unit.pk for unit in self.under(top.pk)])


_held: Structure | None = None


def current() -> Structure:
    global _held
    held, state = _held, Kept(()).state(())
    if held is None or held.state != state:
        _held = held = Structure(state)
    return held
