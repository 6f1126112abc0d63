"""What two accounts of a repair have in common, and where they contradict each other."""

from typing import NamedTuple

from apps.core import clock
from apps.failures.record_fields import IDENTIFYING_DETAILS, LATE_DETAILS, Holds, NewRecord, holding

EMPTY = (None, "", ())
# A date that moves no further than this may simply have been corrected.
NEAR = 14 * clock.DAY
# What was done, and the facts that one copy of a log may have and an earlier copy lack.
WORK = frozenset(("kind", "components", "parts", *IDENTIFYING_DETAILS))
FACTS = frozenset(("parts_arrived", "restored", *LATE_DETAILS))
EVERYTHING = WORK | FACTS
_MOMENTS = holding(Holds.MOMENT)


class Likeness(NamedTuple):
    """Names of fields. One that is empty on both sides is in none of the three."""

    equal: set[str]
    # One side says more than the other, and nothing else.
    extended: set[str]
    different: set[str]


def compare(one: NewRecord, other: NewRecord, fields: frozenset[str] = EVERYTHING) -> Likeness:
    found = Likeness(set(), set(), set())
    for name in fields:
        first, second = getattr(one, name), getattr(other, name)
        if first == second:
            # Most records are failures, so that tells nothing.
            if first not in EMPTY and name != "kind":
                found.equal.add(name)
        elif (
            first in EMPTY
            or second in EMPTY
            or _contains(first, second)
            or _contains(second, first)
            or (name in _MOMENTS and is_same_but_for_time(first, second))
        ):
            found.extended.add(name)
        else:
            found.different.add(name)
    return found


def _contains(whole: object, part: object) -> bool:
    return isinstance(whole, tuple) and isinstance(part, tuple) and set(part) <= set(whole)


def same_day(one: int, other: int) -> bool:
    if abs(one - other) > 25 * clock.HOUR:
        return False
    return clock.day_at(one) == clock.day_at(other)


def has_time(moment: int) -> bool:
    """A bare date is stored as its midnight."""
    return same_day(moment - 1, moment)


def is_same_but_for_time(one: int, other: int) -> bool:
    """One day, given once with a time and once without."""
    return same_day(one, other) and has_time(one) != has_time(other)


def year_of(moment: int) -> int:
    return clock.day_at(moment).year
