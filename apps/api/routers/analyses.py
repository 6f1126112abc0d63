from typing import Any

from ninja import Query, Router

from apps.analysis import serial
from apps.units.access import Request

from .. import figures
from ..asking import Asked, analysis_of

router = Router(tags=["Analyses"], by_alias=True)


@router.get("/units/{int:unit_id}/report", response=figures.Report)
def get_report(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    """What `report --json` prints: the four analyses below at once."""
    return serial.report(analysis_of(request, unit_id))


@router.get("/units/{int:unit_id}/readiness", response=figures.ReadinessAnswer)
def get_readiness(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serial.heading(analysis) | {"readiness": serial.readiness(analysis)}


@router.get("/units/{int:unit_id}/readiness/types", response=figures.TypesAnswer)
def get_readiness_by_type(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serial.heading(analysis) | {"types": list(map(serial.equipment_type, analysis.readiness.whole.types))}


@router.get("/units/{int:unit_id}/kit-decisions", response=figures.KitsAnswer)
def get_kit_decisions(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serial.heading(analysis) | {"kits": list(map(serial.kit_line, analysis.kits))}


@router.get("/units/{int:unit_id}/lives", response=figures.LivesAnswer)
def get_lives(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    analysis = analysis_of(request, unit_id)
    return serial.heading(analysis) | {"lives": list(map(serial.life, analysis.lives))}
