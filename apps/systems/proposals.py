"""The backups that would bring a system to its required reliability."""

from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from apps.methods import redundancy

from .assessment import Assessment, Link, Verdict
from .models import Subsystem


class Line(NamedTuple):
    subsystem: Subsystem
    backups: int

    @property
    def added(self) -> int:
        return self.backups - self.subsystem.backups


class Proposal(NamedTuple):
    lines: list[Line]
    added: int
    # None if a backup to add has no cost.
    cost: Decimal | None
    reliability: float
    # With every rate from history at the bad end of its interval; None if all is typed.
    low: float | None
    fewest: bool
    cheapest: bool


class Proposals:
    def __init__(self, assessment: Assessment) -> None:
        self._links, self._required = assessment.links, assessment.system.required
        self._terms = assessment.terms if assessment.verdict == Verdict.BELOW else None

    @property
    def wanted(self) -> bool:
        return self._terms is not None

    @property
    def closed(self) -> list[str]:
        """The subsystems whose switch or backup is not described, or not known."""
        return [link.stage.name for link in self._links if not link.stage.takes_backups]

    @property
    def unpriced(self) -> list[str]:
        return [link.stage.name for link in self._links if link.stage.takes_backups and link.subsystem.cost is None]

    @property
    def best_reachable(self) -> float | None:
        return redundancy.best_reachable(self._terms) if self._terms else None

    @cached_property
    def found(self) -> list[Proposal]:
        """The cheapest is sought only when every backup that could be added has a cost."""
        if not self._terms or not (fewest := redundancy.fewest_backups(self._terms, self._required)):
            return []
        costs = [float(link.subsystem.cost or 0) for link in self._links]
        cheapest = None if self.unpriced else redundancy.cheapest_backups(self._terms, costs, self._required)
        if cheapest is None:
            return [self._proposal(fewest, fewest=True, cheapest=False)]
        if cheapest.added == fewest.added:
            return [self._proposal(cheapest, fewest=True, cheapest=True)]
        return [self._proposal(fewest, fewest=True, cheapest=False), self._proposal(cheapest, False, cheapest=True)]

    def _proposal(self, plan: redundancy.BackupPlan, fewest: bool, cheapest: bool) -> Proposal:
        planned = list(zip(self._links, plan.backups, strict=True))
        lines = [Line(link.subsystem, backups) for link, backups in planned]
        priced = all(line.subsystem.cost is not None for line in lines if line.added)
        cost = Decimal(sum((line.subsystem.cost or 0) * line.added for line in lines)) if priced else None
        return Proposal(lines, plan.added, cost, plan.reliability, _low(planned, plan), fewest, cheapest)


def _low(planned: list[tuple[Link, int]], plan: redundancy.BackupPlan) -> float | None:
    low = redundancy.system_reliability(link.at("low", backups) for link, backups in planned)
    return low if low < plan.reliability else None
