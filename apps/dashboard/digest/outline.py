"""The figures at the top of the dashboard."""

from typing import NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Summary, Tally
from apps.core.arrays import Flags


def chosen_of(analysis: Analysis, type_id: int | None) -> Flags:
    """Flags the holdings of the type, or all of them if none is given."""
    return np.ones(analysis.fleet.size, bool) if type_id is None else analysis.fleet.type == type_id


class Outline(NamedTuple):
    tally: Tally
    modelled_sum: float
    modelled_assets: float
    # Kit lines: all, those whose stock can be judged, of those the ones in a kit, and those at risk.
    lines: float
    counted: float
    counted_in_kits: float
    at_risk: float
    # All the lines that are in a kit.
    in_kits: float

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None) -> "Outline":
        group = Summary(analysis.readiness, np.flatnonzero(chosen_of(analysis, type_id)))
        advice, serving = analysis.advice, analysis.serve(type_id)
        counted = serving & ~np.isnan(advice.sufficiency_on_hand)
        lines = (serving, counted, counted & advice.in_kit, serving & advice.at_risk, serving & advice.in_kit)
        figures = [analysis.readiness.modelled[group.included].sum(), group.included.size, *map(np.sum, lines)]
        return cls._make([group.tally, *map(float, figures)])

    @classmethod
    def joined(cls, parts: list["Outline"]) -> "Outline":
        tally = Tally.of(np.array([part.tally for part in parts]).reshape(-1, len(Tally._fields)))
        figures = np.array([part[1:] for part in parts]).reshape(-1, len(cls._fields) - 1).sum(axis=0)
        return cls._make([tally, *figures.tolist()])

    @property
    def modelled(self) -> float | None:
        return self.modelled_sum / self.modelled_assets if self.modelled_assets else None
