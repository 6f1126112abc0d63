"""A region's slips are found together and kept, so a value is set aside alike from any level and for any period."""

from typing import TYPE_CHECKING

from apps.core import clock, result_cache
from apps.stamps.sums import Stamps
from apps.units.models import Unit

from . import kept_log, regions
from .judging import Judge
from .log import STALE_DAYS
from .regions import Subtree
from .slip import Slip

if TYPE_CHECKING:
    from .scope import Scope


def of_regions(scope: "Scope", before: int = clock.FAR_AHEAD) -> list[Slip]:
    """Of every region that the scope lies in or covers, by the records that started before that moment."""
    top = scope.tree.units[regions.region_of([scope.unit.pk])[scope.unit.pk]]
    if top == scope.unit and (not scope.alone or regions.is_above_regions(Unit.objects.under(top.pk).count())):
        subtrees = scope.subtrees
    else:
        subtrees = [Subtree(top, list(Unit.objects.under(top.pk).values_list("pk", flat=True)))]
    stamps = Stamps([pk for subtree in subtrees for pk in subtree.unit_ids], before)
    today = clock.day_of(clock.moment_at(min(before - 1, clock.seconds(clock.now()))))
    last = scope.last_day_of_all or today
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
            # A scope of its own, so that nothing is read before the stamps were.
            region = type(scope)(subtree.unit, alone=subtree.alone)
            region.opening = scope.opening
            result_cache.put(key, kept := (proof, Judge(region, kept_log.of([subtree]).known_by(before), end).slips()))
        found += kept[1]
    return found
