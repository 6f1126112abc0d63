"""An asset, or a whole unit, with no record where the others of its type have many."""

import numpy as np

from .. import _groups
from .._checks import Floats
from .._groups import Ints

# An asset is listed after this long, if its type's pace would have given it so many records meanwhile.
SILENT_YEARS, SILENT_RECORDS = 2, 10
# Units differ far more than chance explains, so one that never logged is judged with a wide margin.
UNLOGGED_RECORDS, ODD_UNLOGGED_RECORDS = 30, 12
_FEWEST_PEERS = 2


def mean_pace(kind: Ints, records: Floats, time: Floats) -> Floats:
    """For each entry, the pace of the others of its kind together; 0 where too few have a record."""
    group = np.unique(kind, return_inverse=True)[1]
    seen, watched, heard = (np.bincount(group, x)[group] - x for x in (records, time, (records > 0) * 1.0))
    return np.where(heard >= _FEWEST_PEERS, _groups.ratio(seen, watched), 0)


def usual_pace(kind: Ints, records: Floats, time: Floats) -> Floats:
    """For each entry, the median pace of those of its kind that have a record; 0 where too few have."""
    kinds, group = np.unique(kind, return_inverse=True)
    heard = (records > 0) & (time > 0)
    if not heard.any():
        return np.zeros(kind.size)
    pace = _groups.lower_median(group[heard], records[heard] / time[heard], kinds.size)
    return np.where(np.bincount(group[heard], minlength=kinds.size) >= _FEWEST_PEERS, pace, 0)[group]
