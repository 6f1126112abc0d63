"""Everything about the ageing of one type in one unit's subtree."""

from collections.abc import Sequence
from functools import cached_property

from .ageing import Trend
from .lifetimes import Lifetimes
from .mission_chances import MissionChances, WorstFirst
from .wear import Wear


class TypeAgeing:
    def __init__(self, lifetimes: Lifetimes, type_id: int) -> None:
        self._lifetimes, self._type_id = lifetimes, type_id
        self.scope, self.period, self._past = lifetimes.scope, lifetimes.period, lifetimes.past(type_id)

    @cached_property
    def trend(self) -> Trend | None:
        return self._past.of_all() if self._past else None

    def trend_of(self, asset_id: int) -> Trend | None:
        return self._past.of_asset(asset_id) if self._past else None

    @cached_property
    def wears(self) -> list[Wear]:
        return sorted(self._lifetimes.wears(self._type_id), key=lambda wear: wear.component.sort_key)

    @property
    def fitted(self) -> list[Wear]:
        return [wear for wear in self.wears if wear.bounds]

    @property
    def unfitted(self) -> list[Wear]:
        return [wear for wear in self.wears if not wear.bounds]

    @property
    def failures(self) -> int:
        return self._past.failed_at.size if self._past else 0

    @property
    def unnamed_failures(self) -> int:
        """Counts the failures that name no component, and so enter no component's fit."""
        return int(self._past.assets["unnamed_failures"].sum()) if self._past else 0

    def mission_chances(self, missions: dict[str, float], only: int | None = None) -> Sequence[MissionChances]:
        if self._past is None:
            return []
        outliers = {each.asset.pk for each in self.trend.outliers or ()} if self.trend else set()
        return WorstFirst(self.scope, self.period, self._past, self.fitted, missions, outliers, only)
