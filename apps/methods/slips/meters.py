"""Which of a meter's values are slips, where it was replaced, and what it would show had it never been.

Each asset is judged on its own values alone, so the verdict does not depend on who asks. Times are in hours.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[np.int64]

DAY = 24
# Meters are read to the whole hour, and times are given roughly.
SLACK_HOURS = 1
# A busy spell may run at this many times the usual pace, and a shorter history than this shows no pace.
PACE_FACTOR = 5
PACE_NEEDS_HOURS = 30 * DAY
# A first value that this many times the asset's later pace could not reach was not run up from new.
SECOND_HAND_FACTOR = 3
SECOND_HAND_PACE_NEEDS_HOURS = 180 * DAY
# Over longer, an asset may well have run far more than it does now.
SECOND_HAND_WITHIN_HOURS = 5 * 365 * DAY
LONGEST_RUN_OF_SLIPS = 3
# Over so short a time between an old meter and a new one, no run is made up.
SWAP_HOURS = 3 * DAY

# The cheapest account of a series wins. One value out of line is a slip, and two that agree are a new meter.
_DIGIT_SLIP = 0.5
_SLIPS_IN_A_ROW = 0.25
_ODD_STEP = 1.15
_LAST_SLIP = 1.2
_OTHER_SLIP = 1.3
_NEW_METER = 1.35
_FIRST_SLIP = 1.7
_USED_METER = 1.85
# An uneven pace alone never outweighs a slip, but it does count against an account that leaves values out.
_MOST_FOR_UNEVEN_PACE = 0.24


class Limits(NamedTuple):
    """What a kind of meter can do, in its own unit."""

    an_hour: float
    a_day: float
    # Kept up for months, by an asset whose own pace does not show more.
    sustained_a_day: float
    # One long deployment, which any asset may have on top of its usual pace.
    deployment: float
    # A smaller fall is rounding, or two values noted out of order.
    rounding: float

    def possible(self, hours: Any) -> Any:
        return np.minimum(self.an_hour * hours, self.a_day * np.maximum(hours / DAY, 1))

    def usual(self, hours: Any, pace: Any) -> Any:
        """The longest run that raises no doubt. `pace` is NaN where it is not known."""
        by_pace = self.deployment + PACE_FACTOR * pace * hours
        return np.minimum(self.possible(hours), np.where(np.isnan(pace), self.sustained(hours), by_pace))

    def sustained(self, hours: Any) -> Any:
        return 10 * self.a_day + self.sustained_a_day * hours / DAY

    def from_new(self, age: Any, pace: Any = math.nan) -> Any:
        """The most that an asset which came new would show. It may have been driven from the works."""
        rate = np.where(np.isnan(pace), self.sustained_a_day / 2 / DAY, SECOND_HAND_FACTOR * pace)
        return 1.5 * self.deployment + rate * np.maximum(age, 0)


KILOMETRES = Limits(an_hour=120, a_day=1500, sustained_a_day=300, deployment=2000, rounding=50)
ENGINE_HOURS = Limits(an_hour=1, a_day=24, sustained_a_day=24, deployment=100, rounding=2)


class Values(NamedTuple):
    """Meter values, sorted by asset and time. Each was read somewhere between `earliest` and `latest`."""

    asset: Ints
    earliest: Floats
    latest: Floats
    value: Floats
    # When its asset entered service; NaN if that is not known.
    entered: Floats
    # A person said that it is right, or that it is the first of a new meter.
    confirmed: Flags
    replaced: Flags


class Sign(Enum):
    ZERO = auto()
    BELOW_EARLIER = auto()
    ABOVE_LATER = auto()
    TOO_FAST = auto()
    # Too low for the value that follows it.
    TOO_LOW = auto()
    # The rest still count.
    ODD_PACE = auto()
    FELL = auto()
    JUMPED = auto()


class Doubt(NamedTuple):
    """`against` is the position of the value that it disagrees with; `likely` is what may have been meant."""

    sign: Sign
    against: int
    likely: tuple[float, ...] = ()
    # It is a fall with nothing after it, so it may yet prove to be a new meter.
    may_be_new_meter: bool = False


@dataclass
class Verdict:
    """The arrays go with `Values`, and doubts are by position in them."""

    set_aside: Flags
    # The value plus what earlier meters ran. Totals can be subtracted only within one stretch.
    total: Floats
    # How many replacements that nobody confirmed came before. In stretch 0 a total counts from new.
    stretch: Ints
    pace: Floats
    # On an asset's first good value, if that is more than its time in service explains.
    second_hand: Flags
    doubts: dict[int, Doubt] = field(default_factory=dict)


def judge(values: Values, limits: Limits) -> Verdict:
    size = values.value.size
    first = np.diff(values.asset, prepend=-1) != 0
    series = np.cumsum(first) - 1
    run, hours = np.diff(values.value, prepend=0), values.latest - np.roll(values.earliest, 1) + SLACK_HOURS
    pace = _paces(values, first, series, run, hours)[series]
    verdict = Verdict(np.zeros(size, bool), values.value.copy(), np.zeros(size, np.int64), pace, np.zeros(size, bool))
    suspect = ~first & ((run < -limits.rounding) | (run > limits.usual(hours, pace)))
    # A first value that lost a digit leaves no impossible step behind it.
    age = values.earliest - values.entered
    suspect |= first & (age > PACE_NEEDS_HOURS) & (3 * values.value < pace * age)
    edges = np.append(np.flatnonzero(first), size)
    for each in np.unique(series[suspect | values.replaced]).tolist():
        _Series(values, slice(edges[each], edges[each + 1]), limits, suspect, verdict).settle()
    _notice_second_hand(values, limits, verdict)
    return verdict


def _paces(values: Values, first: Flags, series: Ints, run: Floats, hours: Floats) -> Floats:
    """Returns each series' lower median of the run an hour, which a slip or two cannot move."""
    count = int(first.sum())
    rising = ~first & (run > 0) & ~values.replaced
    long = rising & (hours >= 7 * DAY)
    steps = np.where(np.bincount(series[long], minlength=count)[series] >= 3, long, rising)
    # With few values, the run since entering service is one more step.
    age = values.latest - values.entered
    few = np.bincount(series[steps], minlength=count)[series] < 3
    steps |= first & few & (age >= PACE_NEEDS_HOURS) & (values.value > 0)
    hours = np.where(first, age, hours)[steps]
    pace, sizes = _lower_medians(series[steps], np.where(first, values.value, run)[steps] / hours, count)
    # One step alone would vouch for itself.
    pace[(sizes < 2) | (np.bincount(series[steps], hours, count) < PACE_NEEDS_HOURS)] = np.nan
    # Two slips among few values spoil most steps, but not most runs since entering service.
    aged = (age >= PACE_NEEDS_HOURS) & (np.bincount(series[~first & (run < 0)], minlength=count) > 0)[series]
    from_new = np.where(aged, values.value, np.nan) / np.maximum(age, 1)
    middle, sizes = _lower_medians(series[aged], from_new[aged], count)
    agreed = (sizes >= 3) & (middle < 1.5 * from_new[first]) & (from_new[first] < 1.5 * middle)
    return np.where(agreed & (pace > 3 * middle), middle, pace)


def _lower_medians(group: Ints, rates: Floats, count: int) -> tuple[Floats, Ints]:
    """Returns each group's lower median and its size. The median of an empty group means nothing."""
    sizes = np.bincount(group, minlength=count)
    ordered = np.append(rates[np.lexsort((rates, group))], np.nan)
    return ordered[np.cumsum(sizes) - sizes + np.maximum(sizes - 1, 0) // 2], sizes


def _notice_second_hand(values: Values, limits: Limits, verdict: Verdict) -> None:
    good = np.flatnonzero(~verdict.set_aside & (verdict.stretch == 0))
    asset = values.asset[good]
    first, last = good[np.diff(asset, prepend=-1) != 0], good[np.diff(asset, append=-1) != 0]
    watched = values.latest[last] - values.earliest[first]
    pace = (verdict.total[last] - verdict.total[first]) / np.maximum(watched, 1)
    pace[watched < SECOND_HAND_PACE_NEEDS_HOURS] = np.nan
    age = values.latest[first] - values.entered[first]
    verdict.second_hand[first] = (values.value[first] > limits.from_new(age, pace)) & (age < SECOND_HAND_WITHIN_HOURS)


def digit_slips(value: float) -> list[float]:
    """What a value with a digit too many or too few may have been, likeliest first."""
    digits, part = str(int(value)), value % 1
    without = sorted(range(len(digits)), key=lambda at: digits[at] != digits[at - 1])
    shorter = [float(digits[:at] + digits[at + 1 :] or 0) + part for at in without]
    moved = [value / 10, value * 10]
    found = [*moved, *shorter] if part or digits.endswith("0") else [value // 10, value * 10, *shorter]
    return list(dict.fromkeys(round(each, 2) for each in (*found, value / 100, value * 1000) if each))


def _swaps(value: float) -> list[float]:
    digits = str(int(value))
    swapped = (digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :] for at in range(len(digits) - 1))
    return [float(each) + value % 1 for each in swapped]


class _Series:
    """One asset's values, of which some need explaining. Positions count from its first; None is past either end."""

    def __init__(self, values: Values, own: slice, limits: Limits, suspect: Flags, verdict: Verdict) -> None:
        self.suspect: list[bool] = suspect[own].tolist()
        self.offset, self.limits, self.verdict = int(own.start), limits, verdict
        self.value: list[float] = values.value[own].tolist()
        self.earliest: list[float] = values.earliest[own].tolist()
        self.latest: list[float] = values.latest[own].tolist()
        self.confirmed, self.replaced = values.confirmed[own].tolist(), values.replaced[own].tolist()
        self.entered, self.pace = float(values.entered[own.start]), float(verdict.pace[own.start])
        self.has_pace = not math.isnan(self.pace)
        self.starts_high = bool(self.value[0] > limits.from_new(self.latest[0] - self.entered))
        self.noise = limits.deployment / 4

    def settle(self) -> None:
        kept = self._without_low_start(self._without_zeros())
        rough = [at for at in range(1, len(kept)) if self._sign(kept[at - 1], kept[at])]
        # Where values go up and down at random, no few of them are the slips.
        if len(rough) < max(8, len(kept) / 3):
            dropped = {each for low, high in _windows(rough) for each in self._cheapest(kept, low, high)}
            kept = [each for each in kept if each not in dropped]
        for each in set(range(len(self.value))).difference(kept):
            place = bisect_left(kept, each)
            before, after = kept[place - 1] if place else None, kept[place] if place < len(kept) else None
            self.verdict.set_aside[self.offset + each] = True
            self.verdict.doubts[self.offset + each] = self._slip(before, each, after)
        self._join(kept)

    def _sign(self, before: int, after: int) -> Sign | None:
        return self._step(before, after)[1] if self.suspect[after] or after > before + 1 else None

    def _hours(self, one: int, other: int) -> float:
        return max(self.latest[other] - self.earliest[one], self.latest[one] - self.earliest[other]) + SLACK_HOURS

    def _bounds(self, hours: float) -> tuple[float, float]:
        """The longest run that raises no doubt, and the longest that can be believed. As `Limits`, but quicker."""
        limits = self.limits
        possible, sustained = min(limits.an_hour * hours, limits.a_day * max(hours / DAY, 1)), limits.sustained(hours)
        usual = limits.deployment + PACE_FACTOR * self.pace * hours if self.has_pace else sustained
        return min(possible, usual), min(possible, max(usual, sustained))

    def _uneven(self, run: float, hours: float) -> float:
        """How far from the asset's pace a run is. Within half again is as good as even."""
        if not self.has_pace:
            return 0
        return 0.6 * max(abs(math.log((max(run, 0) + self.noise) / (self.pace * hours + self.noise))) - 0.4, 0)

    def _step(self, before: int, after: int) -> tuple[float, Sign | None]:
        """What it costs to believe both."""
        if self.replaced[after]:
            return 0, None
        run, hours = self.value[after] - self.value[before], self._hours(before, after)
        usual, most = self._bounds(hours)
        if run < 0 and self.earliest[after] <= self.latest[before] and -run <= usual:
            return 0, None  # a missing time hides their order
        if run < -self.limits.rounding:
            return _NEW_METER if self.value[after] <= usual else _USED_METER, Sign.FELL
        if run <= usual or self.confirmed[after] or (before == 0 and self.confirmed[0]):
            return self._uneven(run, hours), None
        return (_ODD_STEP, Sign.ODD_PACE) if run <= most else (_USED_METER, Sign.JUMPED)

    def _vouched_for(self, at: int) -> bool:
        return bool(self.confirmed[at] or self.replaced[at])

    def _without_zeros(self) -> list[int]:
        """A 0 is a blank, unless the values after it count from it."""
        kept: list[int] = []
        zeros: list[int] = []
        for at, value in enumerate(self.value):
            if value == 0 and not self._vouched_for(at):
                zeros.append(at)
                continue
            if zeros and self._counts_from(kept[-1] if kept else None, zeros[-1], at):
                kept += zeros
            zeros = []
            kept.append(at)
        return kept + zeros if not kept or self.value[kept[-1]] == 0 else kept

    def _counts_from(self, before: int | None, zero: int, after: int) -> bool:
        value, hours = self.value[after], self._hours(zero, after)
        if value > self._bounds(hours)[0]:
            return False
        if before is None:
            return True
        if self.replaced[after]:
            return False
        run = value - self.value[before]
        if run < -self.limits.rounding:
            return True
        # Both are possible, and the pace decides only if it leaves no doubt.
        going_on = self.pace * self._hours(before, after)
        return 3 * abs(value - self.pace * hours) < going_on - run and 2 * run < going_on

    def _without_low_start(self, kept: list[int]) -> list[int]:
        """The first value is a slip if both the time in service and the later values point far above it."""
        if len(kept) < 3 or self._vouched_for(first := kept[0]) or self.replaced[second := kept[1]]:
            return kept
        age, value = self.earliest[first] - self.entered, self.value[first]
        if not age > PACE_NEEDS_HOURS or self.value[kept[-1]] <= self.value[second]:
            return kept
        pace = (self.value[kept[-1]] - self.value[second]) / self._hours(second, kept[-1])
        from_later = self.value[second] - pace * self._hours(first, second)
        from_new = pace * age
        # The step after it must be too long as well, or the asset merely stood idle at first.
        too_long = from_later > max(2.5 * value, from_new / 4, pace * self._hours(first, second) / 4)
        return kept[1:] if too_long and from_new > max(PACE_FACTOR * value, self.limits.deployment / 2) else kept

    def _cheapest(self, kept: list[int], low: int, high: int) -> list[int]:
        """Which to drop, of those strictly between places `low` and `high` of `kept`."""
        nodes = [kept[at] if 0 <= at < len(kept) else None for at in range(max(low, -1), min(high, len(kept)) + 1)]
        best: list[tuple[float, list[Any]]] = [(0.0, [])]
        for end in range(1, len(nodes)):
            options: list[tuple[float, list[Any]]] = []
            for start in range(end - 1, max(end - LONGEST_RUN_OF_SLIPS - 2, -1), -1):
                before, after = nodes[start], nodes[end]
                between: list[Any] = nodes[start + 1 : end]
                if (before is None and after is None) or (between and self._vouched_for(between[0])):
                    break
                if options and best[start][0] + _DIGIT_SLIP * len(between) >= min(options)[0]:
                    continue
                cost = best[start][0] + self._link(before, after, bool(between))
                if options and cost + _DIGIT_SLIP * len(between) >= min(options)[0]:
                    continue
                cost += sum(self._drop(before, each, after) for each in between)
                cost += _SLIPS_IN_A_ROW * max(len(between) - 1, 0)
                options.append((cost, best[start][1] + between))
            best.append(min(options))
        return best[-1][1]

    def _link(self, before: int | None, after: int | None, skips: bool) -> float:
        cost, sign = 0.0, None
        if before is not None and after is not None:
            cost, sign = self._step(before, after)
        elif after is not None:
            cost = self._uneven_from_new(after, self.value[after])
        return cost if sign else min(cost, 1 if skips and before is not None else _MOST_FOR_UNEVEN_PACE)

    def _uneven_from_new(self, at: int, value: float) -> float:
        age = self.latest[at] - self.entered
        return self._uneven(value, age) if age > 0 else 0

    def _drop(self, before: int | None, at: int, after: int | None) -> float:
        unexplained = self._unexplained(before, at, after)
        if not (mended := self._mended(before, at, after)):
            return unexplained
        # With no pace to go by, the later of two is blamed, unless the first is too high for the time in service.
        tie = 0.1 if not self.has_pace and (before is None) != self.starts_high else 0
        return min(_DIGIT_SLIP + tie + mended[0], unexplained if before is None else 1)

    def _mended(self, before: int | None, at: int, after: int | None) -> tuple[float, float] | None:
        """How unevenly the likeliest slip of a digit would lie, and what was meant."""
        found = []
        for rank, value in enumerate(self._in_line(digit_slips(self.value[at]), before, at, after)):
            if before is None:
                uneven = self._uneven_from_new(at, value)
            else:
                uneven = self._uneven(value - self.value[before], self._hours(before, at))
            if after is not None:
                uneven += self._uneven(self.value[after] - value, self._hours(at, after))
            found.append((uneven + (0.3 + rank / 1000 if rank else 0), value))
        return min(found, default=None)

    def _unexplained(self, before: int | None, at: int, after: int | None) -> float:
        if before is None:
            # One dated before the asset's service, or years before the rest, is likelier misdated than an old meter's.
            alone = after is not None and self._hours(at, after) > 4 * 365 * DAY
            return _OTHER_SLIP if alone or self.latest[at] < self.entered else _FIRST_SLIP
        return _LAST_SLIP if after is None else _OTHER_SLIP

    def _in_line(self, candidates: list[float], before: int | None, at: int, after: int | None) -> list[float]:
        def reach(other: int) -> float:
            hours = self._hours(other, at)
            return min(self._bounds(hours)[0], 3 * self.pace * hours + self.noise if self.has_pace else math.inf)

        def slack(one: int, other: int) -> float:
            return reach(one + other - at) if self.earliest[other] <= self.latest[one] else 0

        if after is not None and self.replaced[after]:
            after = None
        if before is not None and after is not None and self.value[before] <= self.value[after]:
            low, high = self.value[before] - slack(before, at), self.value[after] + slack(at, after)
        elif before is not None:
            low, high = self.value[before] - slack(before, at), self.value[before] + reach(before)
        elif after is not None:
            low, high = self.value[after] - reach(after), self.value[after] + slack(at, after)
        else:
            return []
        return [each for each in candidates if low <= each <= high]

    def _slip(self, before: int | None, at: int, after: int | None) -> Doubt:
        value = self.value[at]
        mended = self._mended(before, at, after)
        likely = [mended[1]] if mended else self._in_line(_swaps(value), before, at, after)[:2]
        if before is not None and value < self.value[before]:
            sign, against = Sign.BELOW_EARLIER, before
        elif after is not None and value > self.value[after] and not self.replaced[after]:
            sign, against = Sign.ABOVE_LATER if self.latest[at] < self.earliest[after] else Sign.TOO_FAST, after
        elif before is not None:
            sign, against = Sign.TOO_FAST, before
        else:
            sign, against = Sign.TOO_LOW, after or 0
        last_fall = sign == Sign.BELOW_EARLIER and after is None
        return Doubt(Sign.ZERO if value == 0 else sign, self.offset + against, tuple(likely), last_fall)

    def _join(self, kept: list[int]) -> None:
        # Nothing tells what a meter ran that was replaced before its first reading.
        shift, stretch = 0.0, int(self.replaced[kept[0]])
        self.verdict.stretch[self.offset :][: len(self.value)] = stretch
        for before, after in pairwise(kept):
            sign = self._sign(before, after)
            if sign:
                self.verdict.doubts[self.offset + after] = Doubt(sign, self.offset + before)
            if self.replaced[after]:
                shift += self.value[before] + self._run_across(before, after) - self.value[after]
            stretch += sign in (Sign.FELL, Sign.JUMPED)
            if shift or stretch:
                self.verdict.total[self.offset + after] += shift
                self.verdict.stretch[self.offset + after] = stretch

    def _run_across(self, before: int, after: int) -> float:
        """Estimates the run between the old meter's last value and the new one's first."""
        old, new, hours = self.value[before], self.value[after], self._hours(before, after)
        usual = self._bounds(hours)[0]
        by_pace = self.pace * hours if self.has_pace and hours > SWAP_HOURS else 0
        full = 10 ** len(str(int(old)))
        if old >= 0.9 * full >= 9000 and new < old and full - old + new <= min(usual, 2 * by_pace + self.noise):
            return full - old + new  # it rolled over
        # A meter that was not new when fitted says nothing of the run.
        return max(by_pace, new if new <= min(usual, 2 * by_pace + self.limits.rounding) else 0)


def _windows(rough: list[int]) -> list[list[int]]:
    """Around each rough step, the places beyond which values are taken as they are."""
    found: list[list[int]] = []
    for at in rough:
        low, high = at - LONGEST_RUN_OF_SLIPS - 1, at + LONGEST_RUN_OF_SLIPS
        if found and low < found[-1][1]:
            found[-1][1] = high
        else:
            found.append([low, high])
    return found
