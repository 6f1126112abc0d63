"""The lives of a unit's components and the past of its types, on all history up to a period's end."""

from functools import cached_property

from apps.equipment.models import Clock, Component

from ..facts import Period, Scope, Table
from .ageing import Past, Trend
from .asset_tables import group, together
from .kept_tables import tables_of
from .wear import Wear


class Lifetimes:
    """A scope's lives and ageing. Above a region, the regions' rows are joined for one component or type at a time."""

    def __init__(self, scope: Scope, period: Period) -> None:
        self.scope, self.period = scope, period
        self._pieces = tables_of(scope, period)

    def _rows(self, table: str, pk: int) -> Table:
        return together([group(getattr(piece, table), pk) for piece in self._pieces])

    @cached_property
    def _watched_types(self) -> set[int]:
        found = {pk for each in self._pieces for pk in each.assets["type"][each.assets["watched"]].tolist()}
        return found & self.scope.types.keys()

    def wear(self, component: Component, clock: Clock | None = None) -> Wear | None:
        """Returns the component's wear, or None if the log has seen no asset of its type."""
        if component.type_id not in self._watched_types:
            return None
        component.type = self.scope.types[component.type_id]
        return Wear.of(component, self._rows("lives", component.pk), self.period.end, clock)

    def wears(self, type_id: int | None = None) -> list[Wear]:
        """Returns the wear of every component of the type, or of all types."""
        types = [pk for pk in self._watched_types if type_id in (None, pk)]
        components = Component.objects.filter(type__in=types).order_by("type_id", "pk")
        return [wear for each in components if (wear := self.wear(each))]

    def assets(self, type_id: int) -> Table:
        return self._rows("assets", type_id)

    def past(self, type_id: int) -> Past | None:
        """Returns the type's past, or None if the unit has had no asset of it."""
        if (kind := self.scope.types.get(type_id)) is None:
            return None
        assets, spans, failures = (self._rows(table, type_id) for table in ("assets", "spans", "failures"))
        return Past(kind, assets, spans, failures, self.period.end)

    def trends(self) -> list[Trend]:
        """Returns the trend of every type. Those that need a look come first."""
        found = [trend for pk in self.scope.types if (past := self.past(pk)) and (trend := past.of_all())]
        return sorted(found, key=lambda each: (each.direction != "rising", not each.outliers, each.type.sort_key))
