"""Readiness of any group of holdings: a unit, a type, or a type in a unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.core.arrays import Flags, Floats, Ints
from apps.equipment.models import EquipmentType
from apps.methods import rates, readiness
from apps.units.models import Unit

from .borrowing import LEFT_OUT, SOURCES, Source
from .model import Model
from .spread import model_noise, outage_rows
from .tallies import Tallies
from .tally import Tally

DEFAULT_MISSION_HOURS = 24.0
_WORKING, _ASSETS = map(Tally._fields.index, ("working_hours", "assets"))


class HoldingFigures(Tallies):
    """The holdings' tallies with what the model gives each. `source` and the flags are as in `Model`."""

    COLUMNS = (
        *Tallies.COLUMNS,
        *("source", "modelled", "unlimited_spares", "no_spares", "t0_hours", "load"),
        *("no_arrivals", "holds_wait", "outages", "noise"),
    )
    source: Ints
    modelled: Floats
    unlimited_spares: Floats
    no_spares: Floats
    t0_hours: Floats
    load: Floats
    no_arrivals: Flags
    holds_wait: Flags
    # The fields of Outages, and the columns of `model_noise`.
    outages: Floats
    noise: Floats

    @property
    def whole(self) -> "Group":
        """Returns the whole scope's group. It points back here, so a cache would keep a region's arrays in memory."""
        return self.of_unit(self.scope.unit.pk)

    def of_unit(self, unit_id: int, type_id: int | None = None) -> "Group":
        inside = self.under(unit_id)
        if type_id is None:
            return Group(self, np.arange(inside.start, inside.stop))
        return Group(self, inside.start + np.flatnonzero(self.type[inside] == type_id), self.types.get(type_id))


class Readiness(HoldingFigures):
    """The holdings' figures, together with the model behind them."""

    def __init__(self, rows: Floats, model: Model, load: Floats) -> None:
        super().__init__(model.fleet, rows)
        self.model, self.load, self.fleet = model, load, model.fleet
        self.source, self.t0_hours = model.source, model.t0_hours
        self.no_arrivals, self.holds_wait = model.no_arrivals, model.holds_wait
        self.modelled = model.readiness(model.at_norms)

    @cached_property
    def unlimited_spares(self) -> Floats:  # type: ignore[override]
        return self.model.readiness(np.zeros_like(self.model.at_norms))

    @cached_property
    def no_spares(self) -> Floats:  # type: ignore[override]
        return self.model.readiness(self.model.waits.chances(1))

    @cached_property
    def outages(self) -> Floats:  # type: ignore[override]
        return outage_rows(self.model.experience.events)

    @cached_property
    def noise(self) -> Floats:  # type: ignore[override]
        return model_noise(self.model, self.modelled)


@dataclass(frozen=True)
class Summary:
    """The main figures of some holdings."""

    source: HoldingFigures
    holdings: Ints

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.source.rows.take(self.holdings, axis=0))

    @cached_property
    def included(self) -> Ints:
        """The assets present that could be modelled."""
        return self.holdings[self.source.source[self.holdings] != LEFT_OUT]

    def mean(self, per_holding: Floats) -> float | None:
        return float(per_holding[self.included].mean()) if self.included.size else None

    @cached_property
    def modelled(self) -> float | None:
        return self.mean(self.source.modelled)

    @cached_property
    def unlimited_spares(self) -> float | None:
        """Unknown where every repair time may hold a wait; where only some may, it is a lower bound."""
        return None if self.holding_wait == self.included.size else self.mean(self.source.unlimited_spares)

    @property
    def without_arrivals(self) -> int:
        """How many assets rest on a log that uses parts but never says when they came."""
        return int(self.source.no_arrivals[self.included].sum())

    @property
    def holding_wait(self) -> int:
        """Counts the assets `without_arrivals` whose repairs are long enough to include the wait for parts."""
        return int(self.source.holds_wait[self.included].sum())

    @property
    def left_out(self) -> list[EquipmentType]:
        present = self.holdings[self.source.rows[self.holdings, _ASSETS] > 0]
        return self._types_of(present[self.source.source[present] == LEFT_OUT])

    @cached_property
    def borrowed(self) -> dict[Source, int]:
        """How many assets rest on figures that are not their own unit's, by the furthest source."""
        counts = np.bincount(self.source.source[self.included], minlength=len(SOURCES)).tolist()
        return {source: count for source, count in zip(SOURCES, counts, strict=True) if count and source != Source.OWN}

    def _types_of(self, holdings: Ints) -> list[EquipmentType]:
        found = (self.source.types[kind] for kind in np.unique(self.source.type[holdings]).tolist())
        return sorted(found, key=lambda kind: kind.sort_key)


@dataclass(frozen=True)
class Group(Summary):
    type: EquipmentType | None = None

    @cached_property
    def types(self) -> list["Group"]:
        kinds = self.source.type[self.holdings]
        return [Group(self.source, self.holdings[kinds == kind.pk], kind) for kind in self._types_of(self.holdings)]

    @property
    def branches(self) -> list[tuple[Unit, "Group"]]:
        """Returns the group of each sub-unit, then that of the unit's own assets. Empty groups are left out."""
        chosen = np.zeros(self.source.unit.size, bool)
        chosen[self.holdings] = True
        found = ((unit, own[chosen[own]]) for unit, own in self.source.branches())
        return [(unit, Group(self.source, own, self.type)) for unit, own in found if own.size]

    @property
    def no_spares(self) -> float | None:
        return self.mean(self.source.no_spares)

    @property
    def not_ready(self) -> float | None:
        """Returns Mнг, the expected number of assets that are not ready."""
        return None if self.modelled is None else readiness.not_ready(self.included.size, self.modelled)

    def operational(self, mission_hours: float = DEFAULT_MISSION_HOURS) -> float | None:
        """Returns Kог, the mean chance that an asset is ready and then lasts the mission."""
        modelled, t0_hours = self.source.modelled[self.included], self.source.t0_hours[self.included]
        return float(readiness.operational_many(modelled, t0_hours, mission_hours).mean()) if modelled.size else None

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
