"""A piece of the unit tree in memory, with the settings and emergencies that each unit inherits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import Any

from .models import Emergency, Unit

DEFAULTS = {
    "log_start": None,
    "readiness_target": 0.95,
    "sufficiency_target": 0.95,
    "delivery_hours": 72.0,
    "separate_approver": False,
}


class Tree:
    def __init__(self, units: Iterable[Unit], emergencies: list[Emergency] | None = None) -> None:
        """`emergencies` saves reading those that are not withdrawn."""
        self._emergencies = emergencies
        self.units = {unit.pk: unit for unit in units}
        self.children: dict[int | None, list[Unit]] = defaultdict(list)
        for unit in self.units.values():
            self.children[unit.parent_id if unit.parent_id in self.units else None].append(unit)

    @classmethod
    def around(cls, unit: Unit) -> "Tree":
        return cls(Unit.objects.around(unit.pk))

    @property
    def tops(self) -> list[Unit]:
        return self.children[None]

    def upwards(self, unit_id: int | None) -> Iterator[Unit]:
        """The unit, its parent, and so on."""
        while unit_id is not None and unit_id in self.units:
            yield self.units[unit_id]
            unit_id = self.units[unit_id].parent_id

    def downwards(self, unit: Unit, depth: int = 0) -> Iterator[tuple[Unit, int]]:
        """The unit and its descendants in reading order, each with its depth."""
        yield unit, depth
        for child in self.children[unit.pk]:
            yield from self.downwards(child, depth + 1)

    def walk(self) -> Iterator[tuple[Unit, int]]:
        for top in self.tops:
            yield from self.downwards(top)

    def ids_under(self, unit: Unit) -> list[int]:
        return [member.pk for member, _depth in self.downwards(unit)]

    def setting(self, unit_id: int | None, name: str) -> Any:
        values = (getattr(unit, name) for unit in self.upwards(unit_id))
        return next((value for value in values if value is not None), DEFAULTS[name])

    @cached_property
    def _declared(self) -> dict[int, list[Emergency]]:
        declared = defaultdict(list)
        for emergency in Emergency.objects.filter(withdrawn=False) if self._emergencies is None else self._emergencies:
            declared[emergency.unit_id].append(emergency)
        return declared

    def emergencies(self, unit_id: int) -> list[Emergency]:
        return [emergency for unit in self.upwards(unit_id) for emergency in self._declared.get(unit.pk, ())]

    def emergencies_on(self, unit_id: int, day: date) -> list[Emergency]:
        return [each for each in self.emergencies(unit_id) if each.first_day <= day <= (each.last_day or date.max)]
