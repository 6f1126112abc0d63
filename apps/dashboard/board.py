"""What a commander's page shows of an analysis: all of it, or one type of equipment."""

from functools import cached_property
from urllib.parse import parse_qsl, urlencode

import numpy as np
from django.urls import reverse

from apps.analysis.engine import Analysis
from apps.analysis.engine.arrays import Flags
from apps.analysis.engine.kits import LineResult
from apps.analysis.engine.readiness import Group
from apps.units.models import Unit


class Board:
    """`keep` is the query string that carries the period and load to the next page."""

    def __init__(self, analysis: Analysis, type_id: int | None = None, keep: str = "") -> None:
        self.analysis, self.unit, self.type_id, self.keep = analysis, analysis.unit, type_id, keep

    @cached_property
    def chosen(self) -> Flags:
        """By holding."""
        fleet = self.analysis.fleet
        return np.ones(fleet.size, bool) if self.type_id is None else fleet.type == self.type_id

    @cached_property
    def whole(self) -> Group:
        return self.of_unit(self.unit.pk)

    def of_unit(self, unit_id: int) -> Group:
        holdings = self.analysis.readiness.of_unit(unit_id).holdings
        return Group(self.analysis.readiness, holdings[self.chosen[holdings]])

    @property
    def children(self) -> list[Unit]:
        return self.analysis.scope.tree.children[self.unit.pk]

    @cached_property
    def previous(self) -> "Board":
        return Board(self.analysis.previous, self.type_id, self.keep)

    def url(self, name: str, *ids: int, **query: object) -> str:
        """An analysis page with the same period, load and type. By default, this unit's."""
        given = dict(parse_qsl(self.keep.lstrip("?"))) | {"type": self.type_id} | query
        kept = urlencode({key: value for key, value in given.items() if value})
        return reverse(name, args=ids or [self.unit.pk]) + (f"?{kept}" if kept else "")

    @cached_property
    def lines(self) -> list[LineResult]:
        """Those that serve the chosen equipment, each still judged on all of its demand."""
        return self.analysis.lines_serving(self.type_id)
