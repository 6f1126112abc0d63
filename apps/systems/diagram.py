"""A reliability block diagram from plain data. It is HTML and CSS, so names wrap, print and are read out as text.

In a view:      stages = [Stage("Sensors", 0.9, 0.99, 0.95, backups=1), Stage("Sirens", 0.8)]
                context = {"diagram": Diagram(stages)}
In a template:  {% include "systems/diagram.html" %}      (it brings its own style sheet)

A chance of None is drawn as not known. Every subsystem's own reliability and the weakest link are worked out here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from apps.methods import redundancy

# More backups than this are drawn as one branch with their number, and more stages run down the page.
DRAWN_BACKUPS, STAGES_ACROSS = 2, 4


class Stage(NamedTuple):
    name: str
    main: float | None
    switch: float | None = None
    backup: float | None = None
    backups: int = 0

    @property
    def terms(self) -> redundancy.Subsystem | None:
        """Returns the terms for `apps.methods.redundancy`, or None if something installed is not known."""
        if self.main is None or (self.backups and not self.takes_backups):
            return None
        return self.main, self.switch or 0.0, self.backup or 0.0, self.backups

    @property
    def takes_backups(self) -> bool:
        return self.switch is not None and self.backup is not None

    @property
    def reliability(self) -> float | None:
        return None if self.terms is None else redundancy.subsystem_reliability(*self.terms)

    @property
    def branches(self) -> list[int]:
        """How many backups each drawn branch stands for."""
        return [1] * self.backups if self.backups <= DRAWN_BACKUPS else [self.backups]


@dataclass(frozen=True)
class Diagram:
    stages: Sequence[Stage]

    @property
    def across(self) -> bool:
        return len(self.stages) <= STAGES_ACROSS

    @property
    def weakest(self) -> int | None:
        """An index. None with nothing to compare, or while any stage is not known."""
        known = [stage.terms for stage in self.stages if stage.terms]
        return redundancy.weakest_link(known) if len(known) == len(self.stages) > 1 else None
