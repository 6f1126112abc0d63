"""What the other stores of a region can spare. Only their stock is read afresh, so a station's plan stays small."""

from typing import NamedTuple

import numpy as np
from django.db.models import FloatField
from django.db.models.functions import Cast

from apps.analysis.engine import Analysis
from apps.analysis.engine.facts import OLDEST_SECONDS
from apps.analysis.engine.kits import Commitments, Names
from apps.core.arrays import Floats, Ints, columns, locate
from apps.spares.models import KitLine
from apps.units.models import Unit

from . import for_the_day
from .rows import Place
from .stock_positions import Holding, holdings


class _Region(NamedTuple):
    """`rows` and `names` are those of `Lines`; the stock in them is out of date."""

    rows: np.ndarray
    names: Names
    holdings: list[Holding]
    # A top-up that is more than a period away comes nearer by the hour, and the need for it shrinks.
    counted_at: int | None

    @classmethod
    def of(cls, analysis: Analysis) -> "_Region":
        lines = analysis.lines
        distant = ((lines.hours_left > lines.window_hours) & ~lines.one_for_one).any()
        return cls(lines.rows, lines.names, holdings(analysis), analysis.period.now if distant else None)


class Surplus:
    """The lines outside the analysis that can spare something."""

    def __init__(self, analysis: Analysis, stocked: Floats) -> None:
        """`stocked` is the ids of the lines that may give and hold anything, and what they hold."""
        scope, now = analysis.scope.of_region, analysis.period.now
        region = for_the_day.kept(
            "what lines keep", analysis, scope, _Region.of, lambda x: now - (x.counted_at or now) < OLDEST_SECONDS
        )
        found = locate(stocked[0].astype(np.int64), region.rows["id"])
        chosen = np.flatnonzero(found >= 0)
        rows, on_hand = region.rows[chosen], stocked[1][found[chosen]]
        on_order, promised, lacking, _repairs = Commitments.of_ids(scope, rows["id"])
        free = on_hand - promised - lacking
        keep = np.max([each.take(chosen).keep(on_hand) for each in region.holdings], axis=0)
        spare = np.floor(np.minimum(free, free + on_order - keep))
        rows["on_hand"] = on_hand
        self.tree, self._names, self.rows = scope.tree, region.names, rows[spare > 0]
        self.spare: Floats = spare[spare > 0]
        self.position: Floats = (free + on_order)[spare > 0]

    @classmethod
    def around(cls, analysis: Analysis, sources: Unit) -> "Surplus | None":
        if sources == analysis.unit:
            return None
        outside = KitLine.objects.under(sources.pk).exclude(kit__unit__in=list(analysis.scope.position))
        stocked = columns(outside.filter(on_hand__gt=0), "pk", Cast("on_hand", FloatField()), dtype=np.float64)
        return cls(analysis, stocked) if stocked.size else None

    def places(self, chosen: Ints) -> list[Place]:
        return [Place(line, self.tree.units[line.unit_id]) for line in self._names.lines(self.rows[chosen])]
