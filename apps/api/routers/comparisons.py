import math
from typing import Any

from django.core.exceptions import ValidationError
from django.forms import Form
from ninja import Query, Router
from pydantic import Field

from apps.analysis.engine.comparison import Holdings, Pair, Side
from apps.analysis.forms.comparison import CategoryChoice, PairChoice, TwoTypes, TwoUnits
from apps.analysis.sentences import comparison as sentences
from apps.analysis.sentences.comparison_doubts import doubts
from apps.analysis.serializers import report as serializers
from apps.units.access import Request

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class AskedRanking(Asked):
    category: str | None = Field(None, description="`*` for all types. Default: the category with most failures.")


class AskedTypes(Asked):
    type: int = Field(description="The id of a type that was observed here in the period.")
    other_type: int = Field(description="The id of another such type.")


class AskedUnits(Asked):
    type: int = Field(description="The id of a type that was observed here in the period.")
    other_unit: int = Field(description="The id of another unit that you can see.")


class ComparedSide(Figures):
    type_id: int
    type: str
    unit_id: int
    without_unit_id: int | None = means("A unit inside this one that is left out, because it is the other side.")
    assets: int
    count: float = means("Observed time expressed in assets over the period.")
    failures: int
    rate: float = means("Failures an asset-year.")
    rate_low: float = means("The lower end of its 95% interval.")
    rate_high: float
    unlogged: bool = means("It has no records of any kind, so it is never named as better.")


class ComparedPair(Figures):
    sides: list[int] = means("Two positions in the answer's `sides`, from 0.")
    better: int | None = means("The position of the side shown to fail less often. Null does not mean equal.")
    fragile: bool = means("Single assets vary enough to explain the difference.")
    p_value: float = means("Of the exact two-sided binomial test.")
    corrected_p_value: float = means("After Holm's correction for the number of pairs. It decides, at 0.05.")
    ratio: float | None = means("The first side's rate over the second's. Null if the second has no failures.")
    ratio_low: float = means("The lower end of its 95% interval, uncorrected.")
    ratio_high: float | None = means("Null if there is no upper bound.")
    differ: bool = means("The verdict of Adamenko's criterion.")
    equal_probability: float
    equal_probability_approx: float
    conditions_hold: bool = means("The fleets' sizes meet that criterion's conditions.")


class Compared(Heading):
    sides: list[ComparedSide]
    pairs: list[ComparedPair]
    warnings: list[str] = means("What else could explain a difference, in words.")


class Ranked(Compared):
    category: str


@router.get("/units/{int:unit_id}/comparison", response=Ranked)
def get_ranking(request: Request, unit_id: int, asked: Query[AskedRanking]) -> Any:
    """A category's types from the lowest failure rate, those without records last, and every pair of them."""
    form = CategoryChoice(_holdings(request, unit_id, "category"), request.GET)
    _check(form)
    ranking = form.ranking()
    return _answer(form.holdings, ranking.sides, ranking.pairs, sentences.type_name) | form.cleaned_data


@router.get("/units/{int:unit_id}/comparison/types", response=Compared)
def compare_two_types(request: Request, unit_id: int, asked: Query[AskedTypes]) -> Any:
    return _one_pair(TwoTypes(_holdings(request, unit_id, "type", "other_type"), request.GET), sentences.type_name)


@router.get("/units/{int:unit_id}/comparison/units", response=Compared)
def compare_two_units(request: Request, unit_id: int, asked: Query[AskedUnits]) -> Any:
    """One type here and in another unit. A unit that contains the other stands for the rest of itself."""
    form = TwoUnits(_holdings(request, unit_id, "type", "other_unit"), request.GET, request.user)
    return _one_pair(form, sentences.unit_name)


def _holdings(request: Request, unit_id: int, *parameters: str) -> Holdings:
    return Holdings.of(analysis_of(request, unit_id, later=parameters))


def _check(form: Form) -> None:
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())


def _one_pair(form: PairChoice, name: sentences.Namer) -> serializers.Json:
    for field in form.fields.values():
        field.required = True
    _check(form)
    assert form.pair
    return _answer(form.holdings, list(form.pair.sides), [form.pair], name)


def _answer(holdings: Holdings, sides: list[Side], pairs: list[Pair], name: sentences.Namer) -> serializers.Json:
    position = {side: index for index, side in enumerate(sides)}
    return serializers.heading(holdings.analysis) | {
        "sides": list(map(_side, sides)),
        "pairs": [_pair(pair, position) for pair in pairs],
        "warnings": doubts(sides, name) if pairs else [],
    }


def _side(side: Side) -> serializers.Json:
    return {
        "type_id": side.type.pk,
        "type": side.type.name,
        "unit_id": side.unit.pk,
        "without_unit_id": side.without and side.without.pk,
        "assets": side.assets,
        "count": side.count,
        "failures": side.failures,
        "rate": side.rate.rate,
        "rate_low": side.rate.low,
        "rate_high": side.rate.high,
        "unlogged": side.unlogged,
    }


def _pair(pair: Pair, position: dict[Side, int]) -> serializers.Json:
    result = pair.result
    same = ("p_value", "ratio_low", "differ", "equal_probability", "equal_probability_approx", "conditions_hold")
    return {name: getattr(result, name) for name in same} | {
        "sides": [position[side] for side in pair.sides],
        "better": position[pair.better] if pair.better else None,
        "fragile": pair.fragile,
        "corrected_p_value": pair.p_value,
        "ratio": None if result.ratio == math.inf else result.ratio,
        "ratio_high": None if result.ratio_high == math.inf else result.ratio_high,
    }
