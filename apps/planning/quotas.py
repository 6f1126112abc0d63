"""Sharing a country's surplus among its regions, so that each piece goes where it saves the most waiting.

Left to itself, a region would spread its surplus thinly over its own kits while another bought the same part.
"""

from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, locate, pair, ratio, sums, take, unpair

# Pieces on one rung differ by less than a fifth in the hours that they save.
RUNGS_TO_DOUBLE = 4
_RUNGS = 1000


class Quota(NamedTuple):
    """The pieces of each part that a region's search may take for nothing, in place of its own surplus."""

    part: Ints
    pieces: Floats

    def of(self, parts: Ints) -> Floats:
        return take(self.pieces, locate(self.part, parts), 0)


class Claims(NamedTuple):
    """One region's. By part: its surplus, and what it must have first, with the cost of what it has settled to buy."""

    part: Ints
    spare: Floats
    first: Floats
    first_cost: Floats
    # A part paired with a rung, the best first, and the pieces that the region could use on it.
    rung: Ints
    pieces: Floats


def on_rungs(part: Ints, pieces: Floats, saving: Floats) -> tuple[Ints, Floats]:
    """Gathers a search's steps, as in `Claims`."""
    rung = np.floor(-RUNGS_TO_DOUBLE * np.log2(ratio(saving, pieces, 1e15).clip(1e-15, 1e15))) + _RUNGS // 2
    keys, key = np.unique(pair(part, rung), return_inverse=True)
    return keys, sums(key, pieces, keys.size)


def shared(by_region: list[Claims]) -> tuple[list[Quota], float]:
    """The regions' quotas, and what the surplus saves of the purchases that are settled before any search."""
    every = Claims._make(map(np.concatenate, zip(*by_region, strict=True)))
    parts, part = np.unique(every.part, return_inverse=True)
    spare, first, cost = (sums(part, column, parts.size) for column in (every.spare, every.first, every.first_cost))
    order = np.argsort(every.rung, kind="stable")
    region = np.repeat(np.arange(len(by_region)), [each.rung.size for each in by_region])[order]
    part, pieces = np.searchsorted(parts, unpair(every.rung[order])[0]), every.pieces[order]
    claimed = sums(part, pieces, parts.size)
    before = np.cumsum(pieces) - pieces - (np.cumsum(claimed) - claimed)[part]
    granted = np.minimum(((spare - first)[part] - before).clip(0), pieces)
    table = sums(region * parts.size + part, granted, len(by_region) * parts.size).reshape(len(by_region), parts.size)
    return [Quota(parts[row > 0], row[row > 0]) for row in table], float(cost @ ratio(spare, first, 0).clip(0, 1))
