"""Everything about the ageing of one type in one unit's subtree."""

from functools import cached_property

from django.db.models import Q

from apps.units.models import Unit

from ..facts import Meter, Period, Scope, load_meters
from .ageing import Past, Trend
from .cutting import wear_of
from .mission_chances import MissionChances, mission_chances_of
from .wear import Wear


class TypeAgeing:
    def __init__(self, unit: Unit, type_id: int, period: Period) -> None:
        self.scope, self.type_id, self.period = Scope(unit, only=Q(type=type_id)), type_id, period
        self.past = Past(self.scope, period, self.gauges)

    @cached_property
    def trend(self) -> Trend | None:
        return self.past.of_type(self.type_id)

    @cached_property
    def gauges(self) -> dict[str, Meter]:
        return load_meters(self.scope, self.period.end)

    @property
    def set_aside(self) -> int:
        """Meter values that the chances are worked out without."""
        return sum(meter.set_aside.size for meter in self.gauges.values())

    @cached_property
    def wears(self) -> list[Wear]:
        return sorted(wear_of(self.scope, self.period.end, self.gauges), key=lambda wear: wear.component.sort_key)

    @property
    def fitted(self) -> list[Wear]:
        return [wear for wear in self.wears if wear.bounds]

    @property
    def unfitted(self) -> list[Wear]:
        return [wear for wear in self.wears if not wear.bounds]

    @property
    def unnamed_failures(self) -> int:
        """No component's fit knows of them."""
        events = self.past.events
        return int((events.is_wear_failure & (events.holding >= 0) & (events.component == 0)).sum())

    def mission_chances(self, missions: dict[str, float], only: int | None = None) -> list[MissionChances]:
        found = mission_chances_of(self.past, self.gauges, self.wears, missions, only)
        outliers = {each.asset for each in self.trend.outliers or ()} if self.trend else set()
        for chances in found:
            chances.stands_out = chances.asset in outliers
        return found
