"""The list of worn components, as the pages of lives show it."""

from collections.abc import Iterable
from typing import NamedTuple

from apps.core.paging import Ids
from apps.equipment.models import Asset
from apps.units.access import Request

from ..engine import Analysis
from ..engine.lives import WornComponent
from ..sentences import inspections as sentences


class Row(NamedTuple):
    worn: WornComponent
    why: str
    # An asset that has since gone to a unit that the person cannot see is named, but not linked.
    is_visible: bool
    unit_name: str


def rows(request: Request, analysis: Analysis, shown: Iterable[WornComponent]) -> list[Row]:
    listed = list(shown)
    if analysis.period.ends_now and len(analysis.scope.units) == 1:
        units = {each.asset_id: "" for each in listed}
    else:
        assets = Asset.objects.visible_to(request.user).filter(pk__in=Ids(each.asset_id for each in listed))
        units = dict(assets.order_by().values_list("pk", "unit__name"))
    return [Row(each, sentences.why(each), each.asset_id in units, units.get(each.asset_id, "")) for each in listed]
