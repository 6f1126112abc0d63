"""The sets of parts that failures used. Parts are fetched side by side, so a failure's wait is that of its set."""

import numpy as np

from apps.core.arrays import Floats, Ints, pair, unpair

from ..facts import Events

Bundle = tuple[int, ...]


def bundles_by(events: Events, group_of_holding: Ints) -> tuple[Ints, Ints, Floats, list[Bundle]]:
    """A group, a position in the list of bundles, and how many failures used it; in order of group. Then the list."""
    uses = events.uses
    failed = events.is_failure[uses.record]
    record, part = unpair(np.unique(pair(uses.record[failed], uses.part[failed])))
    records, first, size = np.unique(record, return_index=True, return_counts=True)
    # Bundles are numbered one part at a time: those that agree so far get the same number.
    number = part[first]
    for place in range(1, size.max(initial=1)):
        longer = np.flatnonzero(size > place)
        steps = np.unique(pair(number[longer], part[first[longer] + place]), return_inverse=True)[1]
        number[longer] = number.max() + 1 + steps
    _numbers, example, bundle = np.unique(number, True, True)
    parts = part.tolist()
    found = [tuple(parts[start : start + count]) for start, count in zip(first[example], size[example], strict=True)]
    keys, counts = np.unique(pair(group_of_holding[events.holding[records]], bundle), return_counts=True)
    return *unpair(keys), counts.astype(np.float64), found
