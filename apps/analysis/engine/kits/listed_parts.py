"""Which holdings can use which parts."""

from typing import Any

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Ints, columns, expand, locate, pair, unpair
from apps.equipment.models import TypePart, UnitPart
from apps.failures.models import PartUse, Record

from ..facts import Events, Period


def part_lists(period: Period) -> Any:
    """Types and the parts on their shared lists. A replay knows only those that had been used by then."""
    listed = columns(TypePart.objects.all(), "type", "part")
    if not period.replayed:
        return listed
    earlier = Record.objects.valid().filter(started__lt=clock.moment_at(period.end))
    used = columns(PartUse.objects.filter(record__in=earlier).order_by().distinct(), "record__asset__type", "part")
    return unpair(np.intersect1d(pair(*listed), pair(*used)))


class PartLists:
    """A type uses a part everywhere if its shared list has it, and else only in the units that say so.

    A *cell* is one type in one unit. Where no type uses a part, every asset may.
    """

    def __init__(self, events: Events) -> None:
        fleet, uses = events.fleet, events.uses
        cells, self._cell = np.unique(pair(fleet.unit, fleet.type), return_inverse=True)
        self._unit, self._type = unpair(cells)
        self._shared = np.unique(pair(*part_lists(fleet.period)))
        self._shared_parts = np.unique(unpair(self._shared)[1])
        own = [pair(self._cell[uses.holding], uses.part)]
        if not fleet.period.replayed:
            own.append(self._stored(events))
        cell, part = unpair(np.unique(np.concatenate(own)))
        unshared = locate(self._shared, pair(self._type[cell], part)) < 0
        self._own = pair(cell, part)[unshared]
        self._own_parts = np.unique(pair(self._unit[cell], part)[unshared])

    def _stored(self, events: Events) -> Ints:
        """A unit's list holds for the units below it too."""
        scope = events.fleet.scope
        unit_id, kind, part = columns(UnitPart.objects.all(), "unit", "type", "part")
        reach = {unit.pk: (0, len(scope.units)) for unit in scope.tree.upwards(scope.unit.parent_id)}
        reach |= {pk: (at, scope.subtree_end[at]) for pk, at in scope.position.items()}
        ends = np.array([reach.get(pk, (0, 0)) for pk in unit_id.tolist()], np.int64).reshape(-1, 2)
        line, cell = expand(*np.searchsorted(self._unit, ends.T))
        return pair(cell, part[line])[self._type[cell] == kind[line]]

    def fit(self, holding: Ints, part: Ints) -> Flags:
        return self._cells_fit(self._cell[holding], part)

    def users(self, parts: Ints) -> tuple[Ints, Ints]:
        """Every holding with each of these sorted parts that it can use."""
        kinds, kind = np.unique(self._type, return_inverse=True)
        for_any_type = ~np.isin(parts, self._shared_parts)
        of_type, place = np.nonzero((locate(self._shared, pair(kinds[:, None], parts)) >= 0) | for_any_type)
        cell, entry = expand(*(np.searchsorted(of_type, kind, side) for side in ("left", "right")))
        keys = pair(cell, parts[place[entry]])
        if self._own.size:
            keys = np.union1d(keys, self._own[np.isin(unpair(self._own)[1], parts)])
            keys = keys[self._cells_fit(*unpair(keys))]
        cell, part = unpair(keys)
        holding, entry = expand(*(np.searchsorted(cell, self._cell, side) for side in ("left", "right")))
        return holding, part[entry]

    def _cells_fit(self, cell: Ints, part: Ints) -> Flags:
        listed = locate(self._shared, pair(self._type[cell], part)) >= 0
        for_any_type = ~np.isin(part, self._shared_parts)
        if self._own.size:
            listed |= locate(self._own, pair(cell, part)) >= 0
            for_any_type &= locate(self._own_parts, pair(self._unit[cell], part)) < 0
        return listed | for_any_type
