"""A region's slips are found together and kept, so a value is set aside alike from any level and for any period."""

from typing import TYPE_CHECKING

from apps.core import clock, result_cache
from apps.stamps.sums import Stamps

from . import kept_log, regions
from .judging import Judge
from .log import STALE_DAYS
from .slip import Slip

if TYPE_CHECKING:
    from .scope import Scope


def of_regions(scope: "Scope", before: int = clock.FAR_AHEAD) -> list[Slip]:
    """Of every region that the scope lies in or covers, by the records that started before that moment."""
    subtrees = scope.subtrees if regions.is_above_regions(len(scope.region.unit_ids)) else [scope.region]
    stamps = Stamps([pk for subtree in subtrees for pk in subtree.unit_ids], before)
    today = clock.day_at(min(before - 1, clock.seconds(clock.now())))
    last = scope.ended_on or today
    # A whole log that ended long ago has simply ended, and no unit's silence runs on past that.
    end = clock.seconds(clock.day_end(last if (today - last).days > STALE_DAYS else today))
    found = []
    for subtree in subtrees:
        key, proof = (
            ("slips", stamps.installation, subtree.key, before),
            (stamps.of(subtree.unit_ids, meters=False), scope.opening, end),
        )
        kept = result_cache.get(key)
        if not kept or kept[0] != proof:
            region = scope.afresh(subtree)
            result_cache.put(key, kept := (proof, Judge(region, kept_log.of([subtree]).known_by(before), end).slips()))
        found += kept[1]
    return found
