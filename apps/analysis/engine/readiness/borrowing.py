"""T0, repair time and part shares for a type in a unit: its own, or the nearest that exist."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from apps.core.arrays import Floats, Ints, ratio, sums
from apps.units.models import Unit

from ..facts import Events, Fleet
from .bundles import Bundle
from .experience import Evidence, Experience
from .tally import Tally, tally_rows
from .usage import Usage, Usages


class Source(StrEnum):
    """Where a figure comes from. The nearest source is listed first."""

    OWN = "own"
    SUB_UNITS = "sub_units"
    PARENT = "parent"
    CATALOGUE = "catalogue"


SOURCES = list(Source)
LEFT_OUT = -1


class Basis(NamedTuple):
    t0_hours: float
    repair_hours: float
    shares: dict[Bundle, float]
    unsplit_hours: float
    t0_source: Source
    repair_source: Source


class Bases(NamedTuple):
    """The first four have an entry a cell; `source` is the further one's position in SOURCES. Shares go by cell."""

    t0_hours: Floats
    repair_hours: Floats
    unsplit_hours: Floats
    source: Ints
    share_cell: Ints
    # A position in `bundles`.
    share_bundle: Ints
    share: Floats
    bundles: list[Bundle]


class Borrower:
    """A parent outside the scope is read only if something is missing, and then only for the types that lack it."""

    def __init__(self, experience: Experience) -> None:
        self.own, self._scope = experience, experience.fleet.scope
        self._outside: dict[int, Experience | None] = {}
        # What came from above the regions, by unit and type.
        self.from_above: dict[tuple[int, int], Evidence] = {}

    def bases(self) -> Bases:
        """Returns what each cell's model rests on. Only cells that have an asset present borrow what they lack."""
        own = self.own
        cells = Tally(*own.rows.T)
        t0 = ratio(cells.working_hours, cells.failures, 0)
        repair = ratio(cells.under_repair_hours, cells.failures - cells.unknown_duration)
        known = (t0 > 0) & ~np.isnan(repair) & (cells.repairs + cells.under_repair_hours > 0)
        source, unsplit = np.where(known, 0, LEFT_OUT), ratio(cells.part_repair_squares, cells.part_repair_sum, 0)
        cell, bundle, count, bundles = own.failures_using
        numbers, borrowed = {each: number for number, each in enumerate(bundles)}, []
        for each in np.flatnonzero(~known & (sums(own.cell_of, own.fleet.present, known.size) > 0)).tolist():
            if basis := self.basis(each):
                t0[each], repair[each], unsplit[each] = basis.t0_hours, basis.repair_hours, basis.unsplit_hours
                source[each] = max(map(SOURCES.index, (basis.t0_source, basis.repair_source)))
                borrowed += [(each, numbers.setdefault(x, len(numbers)), share) for x, share in basis.shares.items()]
        # A unit that notes arrivals for any type tells waiting from repair.
        unsplit[sums(own.unit, cells.arrivals, len(self._scope.units))[own.unit] > 0] = 0
        shares = np.column_stack([cell, bundle, count / np.asarray(cells.failures)[cell]])
        table = np.concatenate([shares[(known | (source == LEFT_OUT))[cell]], np.reshape(borrowed, (-1, 3))])
        table = table[np.argsort(table[:, 0], kind="stable")]
        cell, bundle = table[:, :2].T.astype(np.int64)
        return Bases(t0, repair, unsplit, source, cell, bundle, table[:, 2], list(numbers))

    def basis(self, cell: int) -> Basis | None:
        t0, repair = None, None
        for source, evidence in self._nearest_first(cell):
            if t0 is None and evidence.t0_hours is not None:
                t0 = evidence.t0_hours, evidence.shares, source
            if repair is None and evidence.repair_hours is not None:
                repair = evidence.repair_hours, evidence.unsplit_hours, source
            if t0 and repair:
                return Basis(t0[0], repair[0], t0[1], repair[1], t0[2], repair[2])
        return None

    def _nearest_first(self, cell: int) -> Iterator[tuple[Source, Evidence]]:
        holder, kind = self._scope.units[self.own.unit[cell]], self._scope.types[int(self.own.type[cell])]
        yield Source.OWN, self.own.of_cells(np.array([cell]))
        for unit in self._scope.tree.upwards(holder.pk):
            yield Source.SUB_UNITS if unit.pk == holder.pk else Source.PARENT, self._of_subtree(unit, kind.pk)
        yield Source.CATALOGUE, Evidence(kind.reference_t0_hours, kind.reference_repair_hours, {})

    def _of_subtree(self, unit: Unit, type_id: int) -> Evidence:
        inside = unit.pk in self._scope.position and not self._scope.alone
        if experience := self.own if inside else self._parent(unit):
            return experience.of_subtree(unit.pk, type_id)
        if (unit.pk, type_id) not in self.from_above:
            self.from_above[unit.pk, type_id] = self._usages.under(unit).evidence(type_id)
        return self.from_above[unit.pk, type_id]

    @cached_property
    def _usages(self) -> Usages:
        """What the region lacks has already been read for all of it, so a write does not analyse it again."""
        widest = [self.own, *filter(None, self._outside.values())][-1]
        known = {(widest.fleet.scope.unit.pk, self._scope.alone): Usage.of(widest.events, widest.holding_rows)}
        return Usages(self.own.fleet.period, {} if widest is self.own and self._scope.is_narrowed else known)

    def _parent(self, unit: Unit) -> Experience | None:
        """Returns an upper unit's experience, or None above the regions, where the records are too many to read."""
        if unit.pk not in self._outside:
            nearest = next(reversed(self._outside.values()), self.own)
            self._outside[unit.pk] = None
            if nearest and not self._scope.alone:
                wanted = set(self.own.type.tolist()) & set(nearest.type.tolist())
                lacking = [x for x in wanted if None in nearest.of_subtree(nearest.fleet.scope.unit.pk, x)[:2]]
                if not (scope := self._scope.related(unit, only=Q(type__in=lacking))).is_above_regions:
                    events = Events(Fleet(scope, self.own.fleet.period))
                    self._outside[unit.pk] = Experience(events, tally_rows(events))
        return self._outside[unit.pk]
