from typing import Any

from ninja import Query, Router

from apps.analysis.serializers import report as serializers
from apps.units.access import Request

from .. import figures
from ..asking import Asked, analysis_of
from ..streaming import with_lines

router = Router(tags=["Analyses"], by_alias=True)


@router.get("/units/{int:unit_id}/report", response=figures.Report)
def get_report(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    """What `report --json` prints: the four analyses below, and turnout, at once."""
    analysis = analysis_of(request, unit_id)
    return with_lines(figures.Report, serializers.without_kits(analysis), analysis)


@router.get("/units/{int:unit_id}/readiness", response=figures.ReadinessAnswer)
def get_readiness(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serializers.heading(analysis) | {"readiness": serializers.readiness(analysis)}


@router.get("/units/{int:unit_id}/readiness/types", response=figures.TypesAnswer)
def get_readiness_by_type(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serializers.heading(analysis) | {
        "types": list(map(serializers.equipment_type, analysis.figures.whole.types))
    }


@router.get("/units/{int:unit_id}/kit-decisions", response=figures.KitsAnswer)
def get_kit_decisions(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return with_lines(figures.KitsAnswer, serializers.heading(analysis), analysis)


@router.get("/units/{int:unit_id}/lives", response=figures.LivesAnswer)
def get_lives(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serializers.heading(analysis) | {"lives": list(map(serializers.life, analysis.lives))}
