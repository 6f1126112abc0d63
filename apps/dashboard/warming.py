"""What the dashboard of a top unit needs."""

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Usages
from apps.analysis.warm_up import always_warmed, warmed
from apps.review import check

from . import digest


@always_warmed
def warm_dashboard(analysis: Analysis) -> None:
    if analysis.scope.is_above_regions:
        Usages(analysis.period).under(analysis.unit)
        digest.current(analysis, None)
    else:
        analysis.forecasts.stores()
    check.findings(analysis.scope)


@warmed
def warm_what_if(analysis: Analysis) -> tuple[object, ...]:
    other = analysis.under_load(not analysis.emergency)
    return other.kits, other.figures
