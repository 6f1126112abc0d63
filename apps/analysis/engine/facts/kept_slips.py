"""A region's slips are found together and kept, so a value is set aside alike from any level and for any period."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from apps.core import clock
from apps.stamps.kept import Kept

from .judging import Judge
from .log import STALE_DAYS
from .regions import Subtree
from .slip import Slip

if TYPE_CHECKING:
    from .scope import Scope


class Verdict(NamedTuple):
    """A subtree's slips, with the little that a scope above the regions must know of its stays."""

    slips: list[Slip]
    types: set[int]
    assumed_types: set[int]


def of_subtrees(scope: "Scope", subtrees: list[Subtree], kept: Kept, before: int = clock.FAR_AHEAD) -> list[Verdict]:
    """Returns each subtree's verdict, judged by the records that started earlier than `before`."""
    today = clock.day_at(min(before - 1, clock.seconds(clock.now())))
    last = scope.ended_on or today
    # A whole log that ended long ago has simply ended, and no unit's silence runs on past that.
    end = clock.seconds(clock.day_end(last if (today - last).days > STALE_DAYS else today))

    def judge(subtree: Subtree) -> Verdict:
        region = scope.afresh(subtree)
        return Verdict(
            Judge(region, region.log(clock.LONG_AGO, clock.FAR_AHEAD).known_by(before), end).slips(),
            region.type_ids,
            region.assumed_types,
        )

    given = scope.opening, end
    return [
        kept.result(("slips", each.key, before), each.unit_ids, partial(judge, each), given, meters=False)
        for each in subtrees
    ]
