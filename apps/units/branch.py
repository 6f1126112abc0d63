"""A unit with all that is under it, as a condition that a database can plan well at any size."""

from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from apps.core.paging import Ids

from .models import Unit

Rows = TypeVar("Rows", bound=QuerySet[Any])


class Branch:
    """For lists. The caller checks that the person may see the unit."""

    def __init__(self, unit: Unit) -> None:
        self.names = dict(Unit.objects.under(unit.pk).order_by().values_list("pk", "name"))
        # Only a top unit can hold most of the installation.
        others = Unit.objects.exclude(pk__in=Ids(self.names)).order_by().values_list("pk", flat=True)
        self._outside = None if unit.parent_id else list(others)

    def holds(self, path: str) -> Q:
        """Naming the few units outside lets the top unit's list be read in its order, and stop after a page."""
        if self._outside is None or len(self._outside) >= len(self.names):
            return Q(**{f"{path}__in": Ids(self.names)})
        return ~Q(**{f"{path}__in": Ids(self._outside)}) if self._outside else Q()

    def of(self, rows: Rows) -> Rows:
        """`rows.under(unit)`, for a model whose unit is never empty."""
        return rows.filter(self.holds(rows.model.unit_path))
