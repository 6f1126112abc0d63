"""Today's due list of a subtree, kept for the day. Only the units that were written to are worked out again."""

import pickle
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from operator import itemgetter
from typing import Any

from apps.core import clock, result_cache, text
from apps.core.paging import Ids
from apps.equipment.models import Asset, ServicePlan
from apps.stamps.sums import Stamps
from apps.units.models import Unit

from .due import due_list
from .standing import RANK, Due, Status

# A country has tens of thousands of these and a page shows fifty. Plain tuples load many times faster than objects.
Entry = tuple[int, float, str, int, int, bytes]
_RANK, _ASSET, _UNIT = 0, 3, 4
_order = itemgetter(0, 1, 2)
# A whole country's unpacked entries would double a worker's memory.
UNITS_AT_ONCE = 200


class Today:
    """What `due_list(unit)` gives, packed. `unit_ids` are the unit and all below it."""

    def __init__(self, unit: Unit, unit_ids: Collection[int]) -> None:
        key, stamps = ("due", unit.pk), Stamps(unit_ids)
        common, now = (stamps.shared, clock.today()), stamps.by_unit(unit_ids)
        kept: tuple[Any, dict[int, int], list[Entry]] | None = result_cache.get(key)
        then, entries = kept[1:] if kept and kept[0] == common else ({}, [])
        if changed := {pk for pk in unit_ids if then.get(pk) != now[pk]}:
            entries = [entry for entry in entries if entry[_UNIT] not in changed]
            entries = sorted([*entries, *_worked_out(unit, sorted(changed))], key=_order)
            result_cache.put(key, (common, now, entries))
        self._plans = ServicePlan.objects.select_related("type").in_bulk()
        self.entries = entries

    def narrow(self, asset_ids: Collection[int]) -> None:
        self.entries = [entry for entry in self.entries if entry[_ASSET] in asset_ids]

    def totals(self) -> list[tuple[Status, int]]:
        counts = Counter(map(itemgetter(_RANK), self.entries))
        return [(status, counts[rank]) for status, rank in RANK.items() if counts[rank]]

    def having(self, statuses: Iterable[Status]) -> list[Entry]:
        ranks = {RANK[status] for status in statuses}
        return [entry for entry in self.entries if entry[_RANK] in ranks]

    def unpack(self, entries: list[Entry]) -> list[Due]:
        loaded = (pickle.loads(entry[-1]) for entry in entries)
        return [Due(asset, self._plans[plan], *rest) for asset, plan, *rest in loaded]


def _worked_out(unit: Unit, unit_ids: list[int]) -> Iterator[Entry]:
    for start in range(0, len(unit_ids), UNITS_AT_ONCE):
        batch = Ids(unit_ids[start : start + UNITS_AT_ONCE])
        yield from map(_packed, due_list(unit, assets=Asset.objects.filter(unit__in=batch)))


def _packed(due: Due) -> Entry:
    asset = due.asset
    content = pickle.dumps((asset, due.plan.pk, due.last_done, due.since, due.open_record_id, due.limits, due.gaps))
    name = f"{text.sort_key(asset.number)} {asset.number}"
    return RANK[due.status], -due.share_used, name, asset.pk, asset.unit_id, content
