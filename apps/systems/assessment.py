"""Stored systems against their required reliability, worked out afresh from the log each time."""

import math
from collections.abc import Sequence
from enum import StrEnum
from functools import cached_property

from django.db.models import Prefetch, Q, QuerySet

from apps.analysis.engine import Analysis, Scope
from apps.methods import redundancy

from .diagram import Diagram, Stage
from .history import Block, History, Tallies
from .models import Subsystem, System


class Verdict(StrEnum):
    """How a system stands against its required reliability. The gravest verdict is listed first."""

    BELOW = "below"
    UNKNOWN = "unknown"
    MEETS = "meets"


class Link:
    """A subsystem with the chances of its three blocks."""

    def __init__(self, subsystem: Subsystem, blocks: dict[str, Block]) -> None:
        self.subsystem, self.blocks = subsystem, blocks
        main, switch, backup = (block.chance for block in blocks.values())
        self.stage = Stage(subsystem.name, main, switch, backup, subsystem.backups)

    def at(self, end: str, backups: int | None = None) -> redundancy.Subsystem:
        """Returns the subsystem with every block at the "low" or the "high" end of its interval."""
        main, switch, backup = (getattr(block, end) for block in self.blocks.values())
        return main, switch, backup, self.subsystem.backups if backups is None else backups

    @property
    def installed(self) -> list[Block]:
        return list(self.blocks.values()) if self.subsystem.backups else [self.blocks["main"]]


class Assessment:
    def __init__(self, system: System, history: History, emergency: bool) -> None:
        self.system, self.history, self.emergency = system, history, emergency
        self.links = [
            Link(
                each, {role: history.block(source, system.unit_id, emergency) for role, source in each.sources.items()}
            )
            for each in system.subsystems.all()
        ]
        self.diagram = Diagram([link.stage for link in self.links])

    @cached_property
    def terms(self) -> list[redundancy.Subsystem] | None:
        """Returns each subsystem's terms, or None unless everything installed is known."""
        known = [link.stage.terms for link in self.links if link.stage.terms]
        return known if len(known) == len(self.links) > 0 else None

    @cached_property
    def reliability(self) -> float | None:
        return redundancy.system_reliability(self.terms) if self.terms else None

    @property
    def risk(self) -> float | None:
        return None if self.reliability is None else 1 - self.reliability

    @cached_property
    def at_most(self) -> float:
        """The reliability if every block that is not known were perfect."""
        return math.prod(
            redundancy.subsystem_reliability(main, switch, backup, link.subsystem.backups)
            for link in self.links
            for main, switch, backup in [[1.0 if each.chance is None else each.chance for each in link.blocks.values()]]
        )

    @cached_property
    def range(self) -> tuple[float, float] | None:
        """Returns the reliability's bounds, or None if it is unknown or nothing installed comes from history."""
        if not self.terms or not any(block.source.type for block in self.installed):
            return None
        low, high = (redundancy.system_reliability(link.at(end) for link in self.links) for end in ("low", "high"))
        return low, high

    @property
    def installed(self) -> list[Block]:
        return [block for link in self.links for block in link.installed]

    @cached_property
    def verdict(self) -> Verdict:
        if not self.meets(self.at_most):
            return Verdict.BELOW
        return Verdict.MEETS if self.terms else Verdict.UNKNOWN

    @property
    def provisional(self) -> bool:
        """More history could overturn the verdict."""
        if self.range:
            return self.meets(self.range[0]) != self.meets(self.range[1])
        return self.verdict == Verdict.BELOW and self.meets(
            redundancy.system_reliability(link.at("high") for link in self.links)
        )

    @property
    def weakest(self) -> Link | None:
        index = self.diagram.weakest
        return None if index is None else self.links[index]

    def meets(self, reliability: float) -> bool:
        return redundancy.reaches(reliability, self.system.required)

    def urgency(self) -> tuple[int, bool, float]:
        """Sorts by verdict, and within one by how many times the risk exceeds the one allowed."""
        return list(Verdict).index(self.verdict), self.provisional, (self.at_most - 1) / (1 - self.system.required)


def with_subsystems(systems: QuerySet[System]) -> QuerySet[System]:
    """Two queries, or one if there is no system."""
    subsystems = Subsystem.objects.select_related("main_type", "switch_type", "backup_type")
    return systems.select_related("unit").prefetch_related(Prefetch("subsystems", subsystems))


def type_ids(system: System) -> set[int]:
    return {source.type.pk for each in system.subsystems.all() for source in each.sources.values() if source.type}


def narrowed(analysis: Analysis, systems: Sequence[System]) -> Analysis:
    """Returns an analysis that reads only the records of the systems' types, for a caller that needs no more."""
    if not (wanted := {pk for system in systems for pk in type_ids(system)}):
        return analysis
    return Analysis(Scope(analysis.unit, only=Q(type__in=wanted)), analysis.period, analysis.emergency)


def assess(
    analysis: Analysis, systems: Sequence[System], load_chosen: bool, tallies: Tallies | None = None
) -> list[Assessment]:
    """Worst first. Unless a load was chosen, a system under an emergency takes its load, as on its own page."""
    history, tree = History(analysis, tallies), analysis.scope.tree

    def in_emergency(system: System) -> bool:
        return analysis.emergency if load_chosen else bool(tree.emergencies_on(system.unit_id, analysis.period.last))

    return sorted((Assessment(system, history, in_emergency(system)) for system in systems), key=Assessment.urgency)
