"""Each subtree's asset tables are kept for the day. Only the assets of the units written to are cut again."""

from functools import partial

import numpy as np
from django.db.models import Q

from apps.core import clock
from apps.core.arrays import Ints, columns
from apps.core.paging import Ids
from apps.equipment.models import Component
from apps.stamps.kept import Kept

from ..facts import Period, Scope, Subtree
from .asset_tables import AssetTables
from .cutting import Catalogue


def tables_of(scope: Scope, period: Period) -> list[AssetTables]:
    """Every asset of the scope is in exactly one of them."""
    kept = None if scope.is_narrowed else Kept(scope.position)
    kinds, ids = columns(Component.objects.all(), "type", "pk")
    order = np.lexsort((ids, kinds))
    catalogue = Catalogue(kinds[order], ids[order])
    if kept is None:
        return [AssetTables.of(scope, period, catalogue)]
    pieces = [_of_subtree(kept, scope, subtree, period, catalogue) for subtree in scope.subtrees]
    # A life runs on across a transfer, so an asset that has been in several regions is cut as a whole.
    assets, holders = np.unique(np.concatenate([each.assets["asset"] for each in pieces]), return_counts=True)
    again = np.unique(np.concatenate([assets[holders > 1], *(each.unsettled(period.end) for each in pieces)]))
    if not again.size:
        return pieces
    # One at a time, so that a country's tables are not in memory twice.
    for index, piece in enumerate(pieces):
        pieces[index] = piece.without(again)
    return [*pieces, _of_assets(scope, again, period, catalogue)]


def _of_subtree(kept: Kept, scope: Scope, subtree: Subtree, period: Period, catalogue: Catalogue) -> AssetTables:
    # A record in one unit can show that another's was a slip, and a new component raises no stamp.
    judged = subtree.unit_ids if scope.is_above_regions else scope.region.unit_ids
    slips = scope.slips.proof(judged, clock.seconds(clock.day_end(period.last)))
    given = period.last, slips, scope.edges, catalogue.component.tobytes()
    key = "asset tables", subtree.key, None if period.ends_now else period.last
    return kept.by_unit(key, subtree.unit_ids, partial(_updated, scope, subtree, period, catalogue), given)


def _updated(
    asker: Scope,
    subtree: Subtree,
    period: Period,
    catalogue: Catalogue,
    earlier: AssetTables | None,
    changed: list[int],
) -> AssetTables:
    scope = asker.afresh(subtree)
    if earlier is None or len(changed) == len(subtree.unit_ids):
        return AssetTables.of(scope, period, catalogue)
    stays = scope.stay_columns
    touched = stays["asset"][np.isin(stays["unit"], [scope.position[pk] for pk in changed])]
    again = np.union1d(touched, earlier.unsettled(period.end))
    gone = np.setdiff1d(earlier.assets["asset"], stays["asset"])
    return earlier.without(np.append(again, gone)).plus(_of_assets(scope, again, period, catalogue))


def _of_assets(scope: Scope, asset_ids: Ints, period: Period, catalogue: Catalogue) -> AssetTables:
    return AssetTables.of(scope.narrowed(Q(pk__in=Ids(asset_ids.tolist()))), period, catalogue)
