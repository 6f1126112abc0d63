from apps.analysis.engine import Analysis
from apps.analysis.warm_up import warmed

from .answer import Goal
from .joined import JoinedPlan


@warmed
def warm_plan(analysis: Analysis) -> None:
    JoinedPlan(analysis, Goal(recommended=True))
