"""Readiness of any group of holdings: a unit, a type, or a type in a unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.equipment.models import EquipmentType
from apps.methods import rates

from .arrays import Floats, Ints
from .borrowing import Source
from .model import Model
from .tally import Tally

DEFAULT_MISSION_HOURS = 24.0
_WORKING = Tally._fields.index("working_hours")


class Readiness:
    """Each holding's figures, from which any group's follow."""

    def __init__(self, rows: Floats, model: Model, load: Floats) -> None:
        self.rows, self.model, self.load, self.fleet = rows, model, load, model.fleet
        self.stockouts = model.stockouts()
        self.modelled = model.readiness(self.stockouts)
        self.no_spares, self.unlimited_spares = model.readiness(1.0), model.readiness(0.0)

    @cached_property
    def whole(self) -> "Group":
        return self.of_unit(self.fleet.scope.unit.pk)

    def of_unit(self, unit_id: int) -> "Group":
        return Group(self, np.arange(self.fleet.size)[self.fleet.under(unit_id)])


@dataclass(frozen=True)
class Group:
    source: Readiness
    holdings: Ints
    type: EquipmentType | None = None

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.source.rows[self.holdings])

    @cached_property
    def types(self) -> list["Group"]:
        fleet = self.source.fleet
        kinds = fleet.type[self.holdings]
        present = sorted((fleet.scope.types[kind] for kind in np.unique(kinds).tolist()), key=lambda t: t.sort_key)
        return [Group(self.source, self.holdings[kinds == kind.pk], kind) for kind in present]

    @cached_property
    def included(self) -> Ints:
        """The assets present that could be modelled."""
        return self.holdings[self.source.model.included[self.holdings]]

    def mean(self, per_holding: Floats) -> float | None:
        return float(per_holding[self.included].mean()) if self.included.size else None

    @property
    def modelled(self) -> float | None:
        return self.mean(self.source.modelled)

    @property
    def no_spares(self) -> float | None:
        return self.mean(self.source.no_spares)

    @property
    def unlimited_spares(self) -> float | None:
        return self.mean(self.source.unlimited_spares)

    @property
    def not_ready(self) -> float | None:
        """Mнг."""
        return None if self.modelled is None else self.included.size * (1 - self.modelled)

    def operational(self, mission_hours: float = DEFAULT_MISSION_HOURS) -> float | None:
        """Kог."""
        return self.mean(self.source.modelled * np.exp(-mission_hours / self.source.model.t0_hours))

    @property
    def working_hours(self) -> float:
        """The hours behind T0; in an emergency they are divided by K."""
        return float((self.source.rows[self.holdings, _WORKING] / self.source.load[self.holdings]).sum())

    @property
    def load_factor(self) -> float:
        hours = self.working_hours
        return self.tally.working_hours / hours if hours > 0 else float(self.source.load[self.holdings].max(initial=1))

    @cached_property
    def rate(self) -> rates.Rate | None:
        return rates.estimate(self.tally.failures, self.working_hours) if self.working_hours > 0 else None

    @property
    def left_out(self) -> list[EquipmentType]:
        return [each.type for each in self.types if each.type and each.included.size < each.tally.assets]

    @cached_property
    def borrowed(self) -> dict[Source, int]:
        """How many assets rest on figures that are not their own unit's, by the furthest source."""
        order, counts = list(Source), dict[Source, int]()
        for holding in self.included.tolist():
            basis = self.source.model.basis[holding]
            furthest = max(basis.t0_source, basis.repair_source, key=order.index)
            if furthest != Source.OWN:
                counts[furthest] = counts.get(furthest, 0) + 1
        return counts
