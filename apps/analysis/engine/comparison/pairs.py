"""Which fails less often: two types, one type in two units, or every pair of a category."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from apps.equipment.models import EquipmentType
from apps.methods import comparison
from apps.methods.comparison import SIGNIFICANCE
from apps.units.models import Unit

from ..analysis import Analysis
from ..facts import Scope
from .sides import Holdings, Side


@dataclass(frozen=True, eq=False)
class Pair:
    """Two sides that are compared with each other. Both must have observed time."""

    first: Side
    second: Side
    # In a ranking: the p-value after Holm's correction, and the number of pairs.
    corrected: float | None = None
    among: int = 1

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.first, self.second

    @cached_property
    def result(self) -> comparison.Comparison:
        return comparison.compare(self.first.count, self.first.failures, self.second.count, self.second.failures)

    @property
    def p_value(self) -> float:
        return self.result.p_value if self.corrected is None else self.corrected

    @property
    def by_rate(self) -> list[Side]:
        return sorted(self.sides, key=lambda side: side.failures / side.hours)

    @property
    def by_size(self) -> list[Side]:
        """The larger first, as the paper has them."""
        return sorted(self.sides, key=lambda side: -side.count)

    @property
    def significant(self) -> bool:
        return self.p_value < SIGNIFICANCE

    @property
    def better(self) -> Side | None:
        """Having no records at all never wins."""
        return self.by_rate[0] if self.significant and not self.by_rate[0].unlogged else None

    @property
    def paper_better(self) -> Side | None:
        return self.sides[self.result.paper_better - 1] if self.result.paper_better else None

    @cached_property
    def fragile(self) -> bool:
        """The difference would not stand if failures were counted for what they are worth, when they cluster."""
        if not self.better:
            return False
        squares, freedom = map(sum, zip(self.first.scatter, self.second.scatter, strict=True))
        if not freedom or squares <= freedom:
            return False
        first, second = self.sides
        p_value = comparison.clustered_p_value(
            first.count, first.failures, second.count, second.failures, squares / freedom, int(freedom)
        )
        # The same factor as the correction gave this pair's exact p-value.
        factor = self.p_value / self.result.p_value if self.result.p_value else self.among
        return p_value * factor >= SIGNIFICANCE


class Ranking:
    """`sides` run from the lowest failure rate to the highest, and `pairs` from the clearest difference."""

    def __init__(self, sides: list[Side]) -> None:
        # Those with no records go last: silence must not head the list.
        self.sides = sorted(sides, key=lambda side: (side.unlogged, side.failures / side.hours, -side.hours))
        couples = list(combinations(self.sides, 2))
        exact = [comparison.exact_p_value(a.count, a.failures, b.count, b.failures) for a, b in couples]
        corrected = comparison.holm(exact).tolist()
        order = sorted(range(len(couples)), key=exact.__getitem__)
        self.pairs = [Pair(*couples[index], corrected[index], len(couples)) for index in order]
        self.shown = [pair for pair in self.pairs if pair.better]
        self.beats: dict[Side, list[Side]] = {side: [] for side in self.sides}
        self.firm = [pair for pair in self.shown if not pair.fragile]
        for pair in self.firm:
            self.beats[pair.by_rate[0]].append(pair.by_rate[1])


def in_two_units(here: Holdings, kind: EquipmentType, other: Unit) -> tuple[Side, Side]:
    """A unit that contains the other stands for the rest of itself, so that no failure is on both sides."""
    analysis = here.analysis
    unit = analysis.unit
    if other.pk in analysis.scope.position:
        return here.side(kind, unit, without=other), here.side(kind, other)
    there = Holdings.of(Analysis(Scope(other), analysis.period))
    inside = unit.pk in there.analysis.scope.position
    return here.side(kind, unit), there.side(kind, other, without=unit if inside else None)
