"""A repair that was never closed, or was closed in the wrong year. Moments are seconds."""

from typing import NamedTuple

import numpy as np

from .._groups import Ints

DAY = 86_400
# A shorter repair is never in doubt.
LONG = 90 * DAY
# This many failures inside a repair, with the first and the last this far apart, show that the asset was at work.
PROOFS = ((3, 60 * DAY), (2, 180 * DAY))
# Faults found on the ramp are logged in a repair's first weeks.
FOUND_ON_THE_RAMP = 30 * DAY
_YEAR = 365.25 * DAY
_USUAL_REPAIR = 14 * DAY


class Span(NamedTuple):
    row: int
    set_aside: bool
    # How many later failures started and ended inside it, and when the first did.
    inside: int
    first_inside: int | None
    # Its length is this many whole years and a few days; else 0.
    years: int


def doubtful(asset: Ints, started: Ints, ended: Ints, stops: np.ndarray, is_failure: np.ndarray) -> list[Span]:
    """`ended` is far ahead while a record is open, and its start where it is unknown. `stops` is false for a defect."""
    long = np.flatnonzero(stops & (ended - started > LONG))
    failures = np.flatnonzero(is_failure & np.isin(asset, asset[long]))
    failures = failures[np.lexsort((started[failures], asset[failures]))]
    low, high = (np.searchsorted(asset[failures], asset[long], side) for side in ("left", "right"))
    found = []
    for row, first, after in zip(long.tolist(), low.tolist(), high.tolist(), strict=True):
        own = failures[first:after]
        inside = started[own[(started[own] > started[row]) & (ended[own] < ended[row])]]
        inside = inside[np.diff(inside, prepend=started[row]) >= DAY]
        proven = any(inside.size >= count and inside[-1] - inside[0] >= apart for count, apart in PROOFS)
        years = _whole_years(int(ended[row] - started[row]))
        late = bool(inside.size and inside[-1] - started[row] > FOUND_ON_THE_RAMP)
        if proven or late or years:
            first_inside = int(inside[0]) if inside.size else None
            # Either sign alone may be chance. Both together are not.
            found.append(Span(row, proven or (late and years > 0), inside.size, first_inside, years))
    return found


def _whole_years(length: int) -> int:
    years = round(length / _YEAR)
    return years if 0 < years <= 30 and -DAY <= length - years * _YEAR <= _USUAL_REPAIR else 0
