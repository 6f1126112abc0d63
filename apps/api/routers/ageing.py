from typing import Any

from ninja import Query, Router
from pydantic import Field

from apps.analysis.engine.lives import TypeAgeing
from apps.analysis.forms.missions import MissionByClockForm
from apps.analysis.serializers import ageing as ageing_serializers
from apps.analysis.serializers import report as serializers
from apps.equipment.models import EquipmentType
from apps.units.access import Request, fetch

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class AskedMission(Asked):
    """A mission's length on each clock. Default: each component's own."""

    engine_hours: str | None = Field(None, description="A number: the mission in engine hours.")
    odometer_km: str | None = Field(None, description="A number: the mission in kilometres.")
    calendar_hours: str | None = Field(None, description="A number: the mission in hours.")


class AgeingPoint(Figures):
    years: float
    mean: float = means("Failures per asset since the first point.")
    low: float | None
    high: float | None
    assets: int = means("Observed at that time.")


class AgeingOutlier(Figures):
    asset: str
    failures: int
    expected: float = means("At its peers' rate.")
    p_value: float = means("Multiplied by the number of assets compared.")


class AgeingTrend(Figures):
    axis: str = means("`age` (years in service) or `calendar` (years since observation began).")
    assets: int
    age_unknown: int = means("Assets left out of all but `outliers`.")
    failures: int
    direction: str | None = means("`rising` or `falling`, where the Laplace test shows it.")
    laplace: float | None
    p_value: float | None = means("Two-sided, allowing for failures that come in bunches.")
    shape: float | None = means("Of the power law.")
    shape_bounds: list[float | None] | None
    scale_years: float | None
    curve: list[AgeingPoint]
    outliers: list[AgeingOutlier] | None = means("Null with too few assets to compare.")


class AssetChances(Figures):
    asset: str
    asset_id: int
    down: bool
    outlier: bool = means("It fails far more than its peers, so its chances are overstated.")
    mission: dict[str, float] | None = means("`value`, `low` and `high`, for the components that are not left out.")
    to_service: dict[str, float] | None
    service: str | None
    days_to_service: float | None = means("0 if it is due.")
    sooner_service_possible: bool
    age_unknown: list[str] = means("Components left out of both chances.")
    use_unknown: list[str] = means("Components left out of `to_service`.")
    rough: list[str] = means("Components with few failures, or past the ages seen.")


class ReplacementAge(Figures):
    component: str
    clock: str
    verdict: str = means("`replace`, `little_gain`, `not_quicker` or `times_unknown`.")
    planned_hours: float | None
    unplanned_hours: float | None
    age: float | None = means("With the least down time, on `clock`.")
    saving: float | None = means("The share of down time avoided.")


class AgeingAnswer(Heading):
    """On all history up to `to`, at normal load. Bounds are at 90%."""

    type: str
    trend: AgeingTrend | None
    no_fit: list[str] = means("Components left out of every chance.")
    unnamed_failures: int = means("Failures that name no component, and so are left out of every chance.")
    assets: list[AssetChances] = means("Worst first.")
    replacements: list[ReplacementAge] = means("For the components that wear out.")


@router.get("/units/{int:unit_id}/ageing/{int:type_id}", response=AgeingAnswer)
def get_ageing(request: Request, unit_id: int, type_id: int, asked: Query[AskedMission]) -> Any:
    mission = MissionByClockForm(request.GET)
    analysis = analysis_of(request, unit_id, mission)
    kind = analysis.scope.types.get(type_id) or fetch(EquipmentType.objects.all(), request.user, type_id)
    found = ageing_serializers.of_type(TypeAgeing(analysis.lifetimes, type_id), mission.cleaned_data)
    return serializers.heading(analysis) | {"emergency": False, "type": kind.name} | found
