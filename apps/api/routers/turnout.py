from typing import Any

from ninja import Query, Router

from apps.analysis.serializers.report import heading
from apps.analysis.serializers.turnout import turnout
from apps.units.access import Request

from .. import figures
from ..asking import Asked, analysis_of

router = Router(tags=["Analyses"], by_alias=True)


@router.get("/units/{int:unit_id}/turnout", response=figures.TurnoutAnswer)
def get_turnout(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    """Which units have the ready assets that they must have at the period's end, and for what share of it they had."""
    analysis = analysis_of(request, unit_id)
    return heading(analysis) | turnout(analysis.turnout)
