"""Surplus goes to short kits, the nearest first, before anything is bought."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from apps.analysis.engine.kits import LineResult

from .stock_positions import StockPositions


class Transfer(NamedTuple):
    """`taker` is a position among the plan's lines."""

    taker: int
    giver: LineResult
    pieces: int
    leaves_below_norm: bool


def match(takers: StockPositions, givers: StockPositions) -> list[Transfer]:
    """`givers` covers the same subtree as `takers`, or a wider one."""
    tree = givers.analysis.scope.tree
    chains = {unit.pk: [above.pk for above in tree.upwards(unit.pk)] for unit in givers.analysis.scope.units}
    spare, short = givers.surplus.astype(int).tolist(), takers.shortfall.astype(int).tolist()
    left = (givers.on_hand - givers.promised - givers.lacking).tolist()

    # Each list ends with its largest surplus, so that few transfers do the job.
    offers: dict[tuple[int, int], list[int]] = defaultdict(list)
    for giver in sorted(np.flatnonzero(givers.surplus).tolist(), key=spare.__getitem__):
        line = givers.results[giver].line
        for above in chains[line.unit_id]:
            offers[line.part_id, above].append(giver)

    meetings = []
    for taker in np.flatnonzero(takers.shortfall).tolist():
        result = takers.results[taker]
        urgency = (-takers.lacking[taker], result.line.store == "warehouse", result.sufficiency_on_hand)
        for depth, above in enumerate(reversed(chains[result.line.unit_id])):
            if (result.line.part_id, above) in offers:
                meetings.append((-depth, urgency, taker, offers[result.line.part_id, above]))

    transfers = []
    for _depth, _urgency, taker, nearby in sorted(meetings, key=lambda meeting: meeting[:3]):
        while nearby and short[taker]:
            giver = nearby[-1]
            if pieces := min(short[taker], spare[giver]):
                short[taker], spare[giver], left[giver] = (
                    short[taker] - pieces,
                    spare[giver] - pieces,
                    left[giver] - pieces,
                )
                transfers.append(Transfer(taker, givers.results[giver], pieces, left[giver] < givers.norm[giver]))
            if not spare[giver]:
                nearby.pop()
    return transfers
