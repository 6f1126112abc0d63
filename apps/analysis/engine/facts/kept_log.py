"""A subtree's whole log, kept between requests. Only the assets of the units that have changed are read again."""

from typing import NamedTuple

import numpy as np

from apps.core import result_cache
from apps.core.arrays import Ints, columns
from apps.equipment.models import Placement
from apps.failures.models import Record
from apps.stamps.sums import Stamps

from . import log
from .log import Log, Table
from .regions import Subtree


class Kept(NamedTuple):
    stamps: dict[int, int]
    assets: Ints
    records: Table
    uses: Table

    def of_assets(self, assets: Ints) -> tuple[Table, Table]:
        records = log.rows(self.records, np.isin(self.records["asset"], assets))
        return records, log.rows(self.uses, np.isin(self.uses["record"], records["id"]))


def _current(subtree: Subtree, stamps: Stamps) -> Kept:
    key, now = ("log", stamps.installation, subtree.key), stamps.by_unit(subtree.unit_ids, meters=False)
    kept: Kept | None = result_cache.get(key)
    if kept and kept.stamps == now:
        return kept
    changed = [pk for pk, stamp in now.items() if not kept or kept.stamps.get(pk) != stamp]
    unit, asset = columns(Placement.objects.filter(unit__in=subtree.unit_ids), "unit", "asset")
    query = Record.objects.valid().filter(asset__in=Placement.objects.filter(unit__in=changed or [0]).values("asset"))
    records, uses = log.records_of(query), log.uses_of(query)
    if kept:
        # An asset that was placed here between those queries must not come out twice.
        old = kept.of_assets(np.setdiff1d(asset, np.union1d(asset[np.isin(unit, changed)], records["asset"])))
        records, uses = log.joined([old[0], records]), log.joined([old[1], uses])
    result_cache.put(key, kept := Kept(now, np.unique(asset), records, uses))
    return kept


def of(subtrees: list[Subtree]) -> Log:
    stamps = Stamps([pk for subtree in subtrees for pk in subtree.unit_ids])
    first = _current(subtrees[0], stamps)
    pieces, seen = [(dict(first.records), dict(first.uses))], first.assets
    for subtree in subtrees[1:]:
        # An asset that moved between regions is in the logs of both.
        kept = _current(subtree, stamps)
        pieces.append(kept.of_assets(np.setdiff1d(kept.assets, seen)))
        seen = np.union1d(seen, kept.assets)
    records, uses = (log.joined(list(tables)) for tables in zip(*pieces, strict=True))
    return Log(records, lambda: uses)
