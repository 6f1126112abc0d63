"""A type's ageing as JSON values. What cannot be computed is None."""

from ..engine.lives import Advice, MissionChances, Trend, TypeAgeing, Wear, advice_for
from .report import Json


def of_type(ageing: TypeAgeing, missions: dict[str, float]) -> Json:
    advised = (advice_for(ageing.scope, ageing.period.end, wear) for wear in ageing.fitted)
    return {
        "trend": _trend(ageing.trend) if ageing.trend else None,
        "no_fit": _names(ageing.unfitted),
        "unnamed_failures": ageing.unnamed_failures,
        "assets": [_of_asset(each) for each in ageing.mission_chances(missions)],
        "replacements": [_advice(each) for each in advised if each],
    }


def _names(wears: list[Wear]) -> list[str]:
    return [wear.component.name for wear in wears]


def _trend(trend: Trend) -> Json:
    test, law = trend.test, trend.law
    outliers = [each._asdict() | {"asset": each.asset.number} for each in trend.outliers or ()]
    return {
        "axis": "age" if trend.by_age else "calendar",
        "assets": trend.histories.systems,
        "age_unknown": trend.age_unknown,
        "failures": trend.histories.failures,
        "direction": trend.direction,
        "laplace": test and test.statistic,
        "p_value": test and test.p_value,
        "shape": law and law.shape,
        "shape_bounds": law and list(law.bounds),
        "scale_years": law and law.scale,
        "curve": [
            {"years": age, "mean": mean, "low": low or None, "high": high if mean else None, "assets": int(watched)}
            for age, mean, low, high, watched in zip(*(each.tolist() for each in trend.curve), strict=True)
        ],
        "outliers": None if trend.outliers is None else outliers,
    }


def _of_asset(chances: MissionChances) -> Json:
    mission, to_service, service = chances.mission, chances.to_service, chances.service
    return {
        "asset": chances.asset.number,
        "asset_id": chances.asset.pk,
        "down": chances.is_down,
        "outlier": chances.stands_out,
        "mission": mission and mission._asdict(),
        "to_service": to_service and to_service._asdict(),
        "service": service and service.plan.name,
        "days_to_service": service and service.days,
        "sooner_service_possible": bool(service and service.others_unknown),
    } | {name: _names(getattr(chances, name)) for name in ("age_unknown", "use_unknown", "rough")}


def _advice(advice: Advice) -> Json:
    return {
        "component": advice.wear.component.name,
        "clock": advice.wear.clock.value,
        "verdict": advice.verdict,
        "planned_hours": advice.planned.hours,
        "unplanned_hours": advice.unplanned.hours,
        "age": advice.policy and advice.policy.age,
        "saving": advice.policy and advice.policy.saving,
    }
