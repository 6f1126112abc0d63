"""A unit's three answers on one page."""

from apps.units.access import Request

from ..engine import Analysis
from ..sentences import caveats, kits, lives, readiness
from .page import Context, analysis_page


@analysis_page("analysis/overview.html", "unit")
def overview(request: Request, analysis: Analysis) -> Context:
    children = analysis.scope.tree.children[analysis.unit.pk]
    return {
        "whole": analysis.readiness.whole,
        "kits_answer": kits.summary(analysis.kits),
        "readiness_answer": readiness.summary(analysis, analysis.readiness.whole),
        "lives_answer": lives.summary(analysis.lives),
        "children": [(child, analysis.readiness.of_unit(child.pk)) for child in children],
        "caveats": caveats.of_period(analysis),
    }
