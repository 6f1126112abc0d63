"""A region's whole log and stays, kept between requests. Only the assets of the units written to are read again."""

from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from apps.core import prepared
from apps.core.arrays import Ints
from apps.equipment.models import Placement
from apps.stamps.kept import Kept

from . import log, stays
from .log import Log, Table
from .regions import Subtree


class Histories(NamedTuple):
    """Of some assets, wherever they were. Each table is in order of asset, then time."""

    stays: Table
    records: Table
    uses: Table

    def of_assets(self, assets: Ints, invert: bool = False) -> "Histories":
        return Histories(*(log.rows(table, np.isin(table["asset"], assets, invert=invert)) for table in self))

    def placed_in(self, unit_ids: list[int]) -> Ints:
        return self.stays["asset"][np.isin(self.stays["unit"], unit_ids)]

    @property
    def log(self) -> Log:
        return Log(self.records, self.uses)


def _placed_in(unit_ids: Any) -> QuerySet[Any, Any]:
    return stays.query(Placement.objects.filter(unit__in=unit_ids).values("asset"))


def _joined(pieces: list[Histories]) -> Histories:
    """No two may share an asset."""
    tables = (log.joined([dict(table) for table in alike]) for alike in zip(*pieces, strict=True))
    return Histories(*(log.in_order(table, "asset") for table in tables))


def of_subtree(subtree: Subtree, kept: Kept) -> Histories:
    def update(earlier: Histories | None, changed: list[int]) -> Histories:
        placed = stays.table(prepared.rows(_placed_in, changed))
        fresh = Histories(placed, *log.of_assets(np.unique(placed["asset"]).tolist()))
        if earlier is None:
            return fresh
        outdated = np.concatenate([earlier.placed_in(changed), placed["asset"]])
        return _joined([earlier.of_assets(outdated, invert=True), fresh])

    return kept.by_unit(("log", subtree.key), subtree.unit_ids, update, meters=False)


def of_subtrees(subtrees: list[Subtree], kept: Kept) -> Histories:
    pieces, seen = [], np.zeros(0, np.int64)
    for subtree in subtrees:
        # An asset that moved between regions is in the logs of both.
        pieces.append(of_subtree(subtree, kept).of_assets(seen, invert=True))
        seen = np.concatenate([seen, pieces[-1].stays["asset"]])
    return _joined(pieces)
