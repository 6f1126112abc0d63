"""What the turnout page and the first screen of a country need."""

from apps.analysis.engine import Analysis
from apps.analysis.warm_up import warmed


@warmed
def warm_turnout(analysis: Analysis) -> object:
    return analysis.turnout
