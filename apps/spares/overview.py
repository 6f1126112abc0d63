"""How many lines are short under a unit: in all, and by region, part and kit. Each region's counts are kept."""

from functools import partial
from typing import NamedTuple

import numpy as np
from django.db.models import Case, QuerySet, When
from numpy.typing import NDArray

from apps.core.paging import Ids
from apps.core.sql import plain_rows
from apps.equipment.models import Part
from apps.stamps.kept import Kept
from apps.units.branch import Branch, Region, regions_of
from apps.units.models import Unit

from . import shortages
from .models import Kit, KitLine

# A row for each kit or part: its id, and then the columns of Counts.
Table = NDArray[np.int64]


class Counts(NamedTuple):
    """Counts of the lines that are not retired."""

    kept: int
    counted: int
    short: int

    @property
    def uncounted(self) -> int:
        return self.kept - self.counted


class Overview:
    def __init__(self, unit: Unit, branch: Branch) -> None:
        kept = Kept(branch.names)
        self._regions = regions_of(unit, branch.names)
        self.is_above_regions = len(self._regions) > 1
        tables = [
            kept.result(("stock", each.pk, each.alone), each.unit_ids, partial(_counted, each), meters=False)
            for each in self._regions
        ]
        self._kits, self._parts = zip(*tables, strict=True)

    @property
    def totals(self) -> Counts:
        return _total(np.concatenate(self._kits))

    def by_region(self) -> list[tuple[Region, Counts]]:
        """Lists the regions that keep any line, those with the most lines short first."""
        counted = ((region, _total(kits)) for region, kits in zip(self._regions, self._kits, strict=True) if len(kits))
        return sorted(counted, key=lambda pair: -pair[1].short)

    def shortest_parts(self, most: int) -> list[tuple[Part, Counts]]:
        table = _summed(np.concatenate(self._parts))
        rows = table[np.argsort(-table[:, -1], kind="stable")[:most]].tolist()
        parts = Part.objects.in_bulk([row[0] for row in rows])
        return [(parts[pk], Counts(*counts)) for pk, *counts in rows if counts[-1] and pk in parts]

    def shortest_kits(self, kits: QuerySet[Kit], most: int) -> QuerySet[Kit]:
        """The counts only say which of `kits` cannot be among them."""
        table = np.concatenate(self._kits)
        if len(table) > most and (least := np.sort(table[:, -1])[-most]):
            kits = Kit.objects.filter(pk__in=Ids(table[table[:, -1] >= least, 0].tolist()))
        return shortages.shortest(kits, most)


def _counted(region: Region) -> tuple[Table, Table]:
    lines = KitLine.objects.filter(kit__unit__in=Ids(region.unit_ids), retired=False)
    is_counted, is_short = Case(When(on_hand=None, then=0), default=1), Case(When(shortages.SHORT, then=1), default=0)
    table = np.array(plain_rows(lines.values_list("kit", "part", is_counted, is_short)), np.int64).reshape(-1, 4)
    counts = np.column_stack([np.ones(len(table), np.int64), table[:, 2:]])
    return _summed(np.column_stack([table[:, 0], counts])), _summed(np.column_stack([table[:, 1], counts]))


def _summed(table: Table) -> Table:
    ids, place = np.unique(table[:, 0], return_inverse=True)
    sums = np.zeros((len(ids), len(Counts._fields)), np.int64)
    np.add.at(sums, place, table[:, 1:])
    return np.column_stack([ids, sums])


def _total(table: Table) -> Counts:
    return Counts(*table[:, 1:].sum(axis=0).tolist())
