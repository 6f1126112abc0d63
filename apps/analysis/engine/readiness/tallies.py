"""Columns with an entry a holding, which can be kept for a region and joined for a country."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from apps.core.arrays import Floats, Ints, locate
from apps.equipment.models import EquipmentType
from apps.units.models import Unit

from ..facts import Fleet, Scope
from .tally import Tally

Columns = dict[str, Any]


class Totals(NamedTuple):
    tally: Tally
    holdings: int
    outside_observed_time: int

    @classmethod
    def joined(cls, parts: list["Totals"]) -> "Totals":
        tallies, holdings, outside = zip(*parts, strict=True)
        return cls(Tally.of(np.array(tallies)), sum(holdings), sum(outside))


class Tallies:
    """The holdings' tallies in a Fleet's order. `rows` has the fields of Tally; a subclass names further columns."""

    COLUMNS: ClassVar[tuple[str, ...]] = ("type", "asset", "present", "rows")

    def __init__(self, fleet: Fleet, rows: Floats) -> None:
        self.scope, self.rows = fleet.scope, rows
        self.unit, self.type, self.asset, self.present = fleet.unit, fleet.type, fleet.asset, fleet.present

    def table(self) -> Columns:
        """What is kept. It has the units' ids, because their positions depend on the scope."""
        unit_ids = np.array(list(self.scope.position))
        return {name: getattr(self, name) for name in self.COLUMNS} | {"unit_id": unit_ids[self.unit]}

    @classmethod
    def joined(cls, scope: Scope, tables: list[Columns]) -> Self:
        """Joins the tables of the scope's subtrees into one."""
        whole = cls.__new__(cls)
        unit = locate(np.array(list(scope.position)), np.concatenate([table["unit_id"] for table in tables]))
        # A unit that was added or moved while the tables were read is not in the scope's order.
        order = np.argsort(unit, kind="stable")[(unit < 0).sum() :]
        chosen = slice(None) if np.array_equal(order, np.arange(unit.size)) else order
        vars(whole).update({name: np.concatenate([table[name] for table in tables])[chosen] for name in cls.COLUMNS})
        whole.scope, whole.unit = scope, unit[chosen]
        return whole

    @cached_property
    def types(self) -> dict[int, EquipmentType]:
        """Returns equipment types by id, including at least those of the holdings."""
        if self.scope.is_joined:
            return EquipmentType.objects.in_bulk(np.unique(self.type).tolist())
        return self.scope.types

    def under(self, unit_id: int) -> slice:
        """The holdings of a unit's subtree."""
        position = self.scope.position[unit_id]
        return slice(*np.searchsorted(self.unit, [position, self.scope.subtree_end[position]]).tolist())

    def branches(self) -> list[tuple[Unit, Ints]]:
        """Each sub-unit with the holdings under it, then the unit with its own. None is empty."""
        scope, holdings = self.scope, np.arange(self.unit.size)
        found = [(child, holdings[self.under(child.pk)]) for child in scope.tree.children[scope.unit.pk]]
        return [(unit, own) for unit, own in (*found, (scope.unit, holdings[self.unit == 0])) if own.size]
