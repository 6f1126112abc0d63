"""Today's due list, kept for the day by region. Only the units that were written to are worked out again."""

import heapq
import pickle
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.core import clock, text
from apps.core.paging import Ids
from apps.equipment.models import Asset, ServicePlan
from apps.stamps.kept import Kept
from apps.units.branch import Region, regions_of
from apps.units.models import Unit

from .due import due_list
from .standing import RANK, Due, Holding, Limit, Status

# A country has tens of thousands of these and a page shows fifty, so each is a row of an array until it is shown.
Entry = tuple[int, float, bytes, int, int, int, bytes]
Table = NDArray[np.void]
_order = itemgetter(0, 1, 2)


class Entries(Sequence[Entry]):
    """Sorted tables read as one list."""

    def __init__(self, tables: list[Table]) -> None:
        self._tables = tables

    def __len__(self) -> int:
        return sum(map(len, self._tables))

    def __iter__(self) -> Iterator[Entry]:
        return self._first(len(self))

    def __getitem__(self, place: Any) -> Any:
        places = range(len(self))[place]
        if isinstance(places, int):
            return self[places : places + 1][0]
        entries = list(self._first(max(places, default=-1) + 1))
        return [entries[each] for each in places]

    def _first(self, count: int) -> Iterator[Entry]:
        return islice(heapq.merge(*(table[:count].tolist() for table in self._tables), key=_order), count)


class Today:
    """What `due_list(unit)` gives, packed. `unit_ids` are the unit and all below it."""

    def __init__(self, unit: Unit, unit_ids: Collection[int]) -> None:
        kept, today = Kept(unit_ids), clock.today()
        self._regions = regions_of(unit, unit_ids)
        self._tables = [
            kept.by_unit(("due", each.pk, each.alone), each.unit_ids, partial(_updated, unit, each), given=today)
            for each in self._regions
        ]

    def narrow(self, asset_ids: Collection[int]) -> None:
        ids = np.fromiter(asset_ids, np.int64)
        self._tables = [table[np.isin(table["asset"], ids)] for table in self._tables]

    def totals(self) -> list[tuple[Status, int]]:
        counts = self._counts().sum(axis=0).tolist()
        return [(status, counts[rank]) for status, rank in RANK.items() if counts[rank]]

    def totals_by_region(self) -> list[tuple[Region, list[tuple[str, int]]]]:
        """Returns each region's counts under the labels of `totals`, most overdue first. One region gives none."""
        if len(self._regions) == 1:
            return []
        labels = [(str(status.label), RANK[status]) for status, _total in self.totals()]
        counted = sorted(zip(self._regions, self._counts().tolist(), strict=True), key=lambda pair: -pair[1][0])
        return [(region, [(label, own[rank]) for label, rank in labels]) for region, own in counted if any(own)]

    def _counts(self) -> NDArray[np.int64]:
        return np.array([np.bincount(table["rank"], minlength=len(RANK)) for table in self._tables])

    def overdue_by_unit(self, type_id: int | None = None) -> dict[int, int]:
        """How many assets, however many of an asset's plans are overdue."""
        counts: dict[int, int] = {}
        for table in self._tables:
            late = (table["rank"] == RANK[Status.OVERDUE]) & (table["type"] == type_id if type_id else True)
            _assets, once = np.unique(table["asset"][late], return_index=True)
            units, assets = np.unique(table["unit"][late][once], return_counts=True)
            counts.update(zip(units.tolist(), assets.tolist(), strict=True))
        return counts

    def having(self, statuses: Iterable[Status]) -> Entries:
        wanted = np.zeros(len(RANK), bool)
        wanted[[RANK[status] for status in statuses]] = True
        return Entries([table[wanted[table["rank"]]] for table in self._tables])

    @cached_property
    def _plans(self) -> dict[int, ServicePlan]:
        return ServicePlan.objects.select_related("type").in_bulk()

    def unpack(self, entries: Iterable[Entry]) -> list[Due]:
        return [
            Due(Holding(*asset), self._plans[plan], last_done, since, record, [Limit(*each) for each in limits], gaps)
            for asset, plan, last_done, since, record, limits, gaps in (pickle.loads(entry[-1]) for entry in entries)
        ]


def _updated(asked: Unit, region: Region, earlier: Table | None, changed: list[int]) -> Table:
    unit = asked if region.pk == asked.pk else Unit.objects.get(pk=region.pk)
    entries = [] if earlier is None else earlier[~np.isin(earlier["unit"], changed)].tolist()
    entries.extend(map(_packed, due_list(unit, assets=Asset.objects.filter(unit__in=Ids(changed)))))
    name, content = (f"S{max((len(entry[place]) for entry in entries), default=1)}" for place in (2, -1))
    ids = [(each, "i8") for each in ("asset", "unit", "type")]
    columns = [("rank", "i1"), ("share", "f8"), ("name", name), *ids, ("content", content)]
    return np.array(sorted(entries, key=_order), columns)


def _packed(due: Due) -> Entry:
    asset, limits = due.asset, list(map(tuple, due.limits))
    content = pickle.dumps((tuple(asset), due.plan.pk, due.last_done, due.since, due.open_record_id, limits, due.gaps))
    name = f"{text.sort_key(asset.number)} {asset.number}".encode()
    return RANK[due.status], -due.share_used, name, asset.pk, asset.unit_id, asset.type_id, content
