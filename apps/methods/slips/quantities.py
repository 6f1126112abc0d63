"""A number typed in the wrong box, such as an odometer's as a quantity."""

from typing import NamedTuple

import numpy as np

from .. import _groups
from .._checks import Floats
from .._groups import Ints

# Times the usual quantity: odd, a slip, and a slip even where little else shows what is usual.
ODD, SLIP, SLIP_AMONG_FEW = 30, 100, 1000
FEW = 3
# A slip also stands this far above the part's large uses, or it is only a lumpy demand's tail.
ABOVE_THE_LARGE = 10
# Of a part that nothing else used: odd, and more than any repair takes.
ODD_ALONE, SLIP_ALONE = 500, 5000


class Quantity(NamedTuple):
    row: int
    set_aside: bool
    usual: float


def doubtful(part: Ints, quantity: Floats) -> list[Quantity]:
    """Returns the quantities that look mistyped. Give it only parts that are counted in pieces."""
    if not (quantity >= ODD).any():
        return []
    parts, group = np.unique(part, return_inverse=True)
    median = _groups.lower_median(group, quantity, parts.size)[group]
    rows = np.flatnonzero((quantity >= ODD * median) | (quantity >= ODD_ALONE))
    found = []
    for each in np.unique(group[rows]).tolist():
        own, all_uses = rows[group[rows] == each], np.sort(quantity[group == each])
        for typed in np.unique(quantity[own]).tolist():
            if verdict := judge(typed, np.delete(all_uses, np.searchsorted(all_uses, typed))):
                found += [Quantity(row, *verdict) for row in own[quantity[own] == typed].tolist()]
    return sorted(found)


def judge(typed: float, others: Floats) -> tuple[bool, float] | None:
    """Whether to set it aside, and the usual quantity; None if it is not even odd. `others` are sorted."""
    if not others.size:
        return (typed >= SLIP_ALONE, 1.0) if typed >= ODD_ALONE else None
    # The largest of the others may be a slip too, so it never speaks for the large uses.
    usual, large = (float(others[int(share * (others.size - 1))]) for share in (0.5, 0.9))
    if typed >= SLIP_ALONE and typed >= SLIP_AMONG_FEW * usual:
        return True, usual
    if typed < ODD * usual or typed < ABOVE_THE_LARGE * large:
        return None
    return typed >= (SLIP if others.size >= FEW else SLIP_AMONG_FEW) * usual, usual
