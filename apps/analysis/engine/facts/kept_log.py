"""A region's whole log and stays, kept between requests. Only the assets of the units written to are read again.

Today's records are kept apart, so that a new one has no earlier day read or stored again.
"""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from apps.core import clock, prepared
from apps.core.arrays import Ints, pair
from apps.equipment.models import Placement
from apps.stamps.kept import Kept

from . import log, stays
from .log import Log, Table
from .regions import Subtree


class Histories(NamedTuple):
    """The stays, records and part uses of some assets, wherever they were. Each is ordered by asset, then time."""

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
    """Joins the pieces into one. No two of them may share an asset."""
    tables = (log.joined([dict(table) for table in alike]) for alike in zip(*pieces, strict=True))
    return Histories(*(log.in_order(table, "asset") for table in tables))


def of_subtree(subtree: Subtree, kept: Kept) -> Histories:
    until_today = kept.before_today()
    midnight = clock.moment_at(until_today.before)
    past = _before(midnight, subtree, until_today)
    records, uses = _since(midnight, subtree, kept, past)
    # A record whose start was moved across midnight between the two readings is in both.
    twice = np.intersect1d(records["id"], past.records["id"][past.records["id"] >= records["id"].min(initial=2**62)])
    records, uses = log.rows(records, ~np.isin(records["id"], twice)), log.rows(uses, ~np.isin(uses["record"], twice))
    if not records["id"].size:
        return past
    of_record = np.asarray(np.searchsorted(past.records["asset"], records["asset"], side="right"))
    of_use = np.searchsorted(pair(past.uses["asset"], past.uses["record"]), pair(uses["asset"], uses["record"]))
    return Histories(past.stays, _inserted(past.records, of_record, records), _inserted(past.uses, of_use, uses))


def _inserted(table: Table, places: Ints, added: Table) -> Table:
    is_old = np.ones(table["asset"].size + places.size, bool)
    is_old[new := places + np.arange(places.size)] = False
    whole = {name: np.empty(is_old.size, column.dtype) for name, column in table.items()}
    for name, column in whole.items():
        column[is_old], column[new] = table[name], added[name]
    return whole


def _since(midnight: datetime, subtree: Subtree, kept: Kept, past: Histories) -> list[Table]:
    """Records and uses, of the assets that have a stay in `past`."""

    def update(earlier: list[Table] | None, changed: list[int]) -> list[Table]:
        again = np.unique(past.placed_in(changed))
        fresh = list(log.of_assets(again.tolist(), start=midnight))
        if earlier is None:
            return fresh
        others = np.setdiff1d(past.stays["asset"], again)
        rest = (log.rows(table, np.isin(table["asset"], others)) for table in earlier)
        return [log.in_order(log.joined([old, new]), "asset") for old, new in zip(rest, fresh, strict=True)]

    return kept.by_unit(("today's log", subtree.key), subtree.unit_ids, update, midnight, meters=False)


def _before(midnight: datetime, subtree: Subtree, kept: Kept) -> Histories:
    def update(earlier: Histories | None, changed: list[int]) -> Histories:
        placed = stays.table(prepared.rows(_placed_in, changed))
        fresh = Histories(placed, *log.of_assets(np.unique(placed["asset"]).tolist(), end=midnight))
        if earlier is None:
            return fresh
        outdated = np.concatenate([earlier.placed_in(changed), placed["asset"]])
        return _joined([earlier.of_assets(outdated, invert=True), fresh])

    return kept.by_unit(("log", subtree.key), subtree.unit_ids, update, midnight, meters=False)


def of_subtrees(subtrees: list[Subtree], kept: Kept) -> Histories:
    pieces, seen = [], np.zeros(0, np.int64)
    for subtree in subtrees:
        # An asset that moved between regions is in the logs of both.
        pieces.append(of_subtree(subtree, kept).of_assets(seen, invert=True))
        seen = np.concatenate([seen, pieces[-1].stays["asset"]])
    return _joined(pieces)
