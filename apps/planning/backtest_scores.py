"""What a backtest's trials add up to, in one region or in many."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.facts import Subtree
from apps.core import text
from apps.core.arrays import Floats, Ints, pair, sums, unpair
from apps.methods import coverage

from .backtest import Backtest, LeftOut
from .backtest_trials import Rule, Trials

# With fewer, one period moves a share by more than the 5% that a promise of 95% leaves.
LEAST_TRIALS = 20
CONFIDENCE = 0.9
# The columns of a part's totals. Each of the last four is the first of as many as there are rules.
_COUNT, _IDLE, _USED, _PROMISED, _PRICED = range(5)
_LASTED, _SHORT, _PIECES, _COST = (5 + len(Rule) * number for number in range(4))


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
    def __init__(self, part: Ints, totals: Floats, tried_on: Ints, names: dict[int, str]) -> None:
        """`totals` has a row for each of `part`, and `tried_on` pairs parts with days."""
        self.part, self._totals, self._tried_on, self._names = part, totals, tried_on, names
        self._all = whole = totals.sum(axis=0).tolist()
        self.count, self.idle, self.used = int(whole[_COUNT]), int(whole[_IDLE]), whole[_USED]
        self.is_enough = self.count >= LEAST_TRIALS
        self.promised = whole[_PROMISED] / self.count if self.count else None

    @classmethod
    def of(cls, trials: Trials) -> "Scores":
        rows = trials.rows
        part, price, used, stock = rows["line"]["part"], rows["line"]["price"], rows["used"], rows["stock"]
        _keys, line, repeats = np.unique(rows["key"], return_inverse=True, return_counts=True)
        short, held = (used[:, None] - stock).clip(0), stock / repeats[line, None]
        own = (np.ones(rows.size), used == 0, used, rows["probability"], ~np.isnan(price))
        table = np.column_stack([*own, short == 0, short, held, held * np.nan_to_num(price)[:, None]])
        return cls._added_up(part, table, pair(part, rows["day"]), trials.names.parts)

    @classmethod
    def joined(cls, several: "list[Scores]") -> "Scores":
        part, table, tried_on = (np.concatenate([vars(x)[name] for x in several]) for name in _ARRAYS)
        return cls._added_up(part, table, tried_on, {pk: name for x in several for pk, name in x._names.items()})

    @classmethod
    def _added_up(cls, part: Ints, table: Floats, tried_on: Ints, names: dict[int, str]) -> "Scores":
        parts, row = np.unique(part, return_inverse=True)
        return cls(parts, np.column_stack([sums(row, x, parts.size) for x in table.T]), np.unique(tried_on), names)

    def of_part(self, part_id: int) -> "Scores":
        own, tried_on = self.part == part_id, self._tried_on[unpair(self._tried_on)[0] == part_id]
        return Scores(self.part[own], self._totals[own], tried_on, self._names)

    @property
    def part_id(self) -> int:
        """This and `name` apply only to the scores of a single part."""
        return int(self.part[0])

    @property
    def name(self) -> str:
        return self._names[self.part_id]

    @property
    def days(self) -> list[date]:
        """The days on which stocks were chosen."""
        return list(map(date.fromordinal, np.unique(unpair(self._tried_on)[1]).tolist()))

    @cached_property
    def unpriced(self) -> list[str]:
        parts = self.part[self._totals[:, _PRICED] < self._totals[:, _COUNT]]
        return sorted({self._names[pk] for pk in parts.tolist()}, key=text.sort_key)

    @cached_property
    def rules(self) -> list[Score]:
        """The score of each rule, in the order of Rule."""
        return [self._score(number, rule) for number, rule in enumerate(Rule)]

    def _score(self, number: int, rule: Rule) -> Score:
        lasted, short, pieces, cost = (self._all[column + number] for column in (_LASTED, _SHORT, _PIECES, _COST))
        share = low = high = None
        if self.is_enough:
            share = lasted / self.count
            low, high = coverage.share_interval(self._totals[:, _LASTED + number], self._totals[:, _COUNT], CONFIDENCE)
        return Score(rule, int(lasted), share, low, high, short, pieces, cost if self._all[_PRICED] else None)

    @cached_property
    def parts(self) -> list["Scores"]:
        """Returns each part's scores, first those on which today's norms ran out most often."""
        found = map(self.of_part, self.part.tolist())
        return sorted(found, key=lambda part: (part._all[_LASTED] - part.count, text.sort_key(part.name)))


_ARRAYS = ("part", "_totals", "_tried_on")


class Replay(NamedTuple):
    """A backtest at any level. Above a region it has `regions`, and otherwise `trials`."""

    scores: Scores
    left_out: LeftOut
    regions: list[tuple[Subtree, Scores]]
    trials: Trials | None

    @classmethod
    def of(cls, analysis: Analysis) -> "Replay":
        if not analysis.scope.is_above_regions:
            tried = Backtest(analysis)
            return cls(Scores.of(tried.trials), tried.left_out, [], tried.trials)
        kept = analysis.under_load(False).by_subtree(("backtest",), lambda each: cls.of(each)[:2])
        scores = [each[0] for each in kept]
        left_out = LeftOut._make(map(sum, zip(*(each[1] for each in kept), strict=True)))
        return cls(Scores.joined(scores), left_out, list(zip(analysis.scope.subtrees, scores, strict=True)), None)
