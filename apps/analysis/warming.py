"""What the main analysis pages of a unit above the regions need."""

from .engine import Analysis
from .warm_up import warmed


@warmed
def warm_readiness(analysis: Analysis) -> tuple[object, ...]:
    return analysis.figures, analysis.states


@warmed
def warm_lives(analysis: Analysis) -> object:
    return analysis.lifetimes


@warmed
def warm_kits(analysis: Analysis) -> tuple[object, ...]:
    return analysis.kits, analysis.totals
