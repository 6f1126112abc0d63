"""What a backtest's trials add up to."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from apps.core import text
from apps.methods import coverage

from .backtest import Rule, Trial, identity

# With fewer, one period moves a share by more than the 5% that a promise of 95% leaves.
LEAST_TRIALS = 20
CONFIDENCE = 0.9


class Score(NamedTuple):
    """`pieces` and `cost` are of the stock held at one time: each line's mean over its trials, summed."""

    rule: Rule
    lasted: int
    share: float | None
    low: float | None
    high: float | None
    short: float
    pieces: float
    cost: float | None


class Scores:
    def __init__(self, trials: list[Trial]) -> None:
        self.trials, self.count = trials, len(trials)
        self.is_enough = self.count >= LEAST_TRIALS
        self.idle = sum(not each.used for each in trials)
        self.used = sum(each.used for each in trials)
        self.unpriced = sorted({each.line.part for each in trials if each.line.price is None}, key=text.sort_key)
        self.promised = sum(each.probability for each in trials) / self.count if trials else None

    @cached_property
    def rules(self) -> list[Score]:
        """In the order of Rule."""
        return [self._score(rule) for rule in Rule]

    def _score(self, rule: Rule) -> Score:
        trials = self.trials
        tried = Counter(each.line.part_id for each in trials)
        lasted = Counter(each.line.part_id for each in trials if not each.short(rule))
        share = low = high = None
        if self.is_enough:
            share = lasted.total() / self.count
            low, high = coverage.share_interval([lasted[part] for part in tried], list(tried.values()), CONFIDENCE)
        repeats = Counter(identity(each.line) for each in trials)
        held = [(each.stock[rule] / repeats[identity(each.line)], each.line.price) for each in trials]
        costs = [pieces * price for pieces, price in held if price is not None]
        short, pieces = sum(each.short(rule) for each in trials), sum(pieces for pieces, _price in held)
        return Score(rule, lasted.total(), share, low, high, short, pieces, sum(costs) if costs else None)

    @cached_property
    def parts(self) -> list["Scores"]:
        """Those on which today's norms ran out most often come first."""
        by_part = defaultdict(list)
        for each in self.trials:
            by_part[each.line.part_id].append(each)
        return sorted(
            map(Scores, by_part.values()),
            key=lambda part: (
                -sum(each.short(Rule.NORM) > 0 for each in part.trials),
                text.sort_key(part.trials[0].line.part),
            ),
        )
