"""Stock against the norm by reserve level."""

from heapq import nsmallest
from typing import Any, NamedTuple

import numpy as np
from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Line, balance_before, norms_at
from apps.core import clock, prepared
from apps.core.arrays import Floats, sums
from apps.spares.models import KitLine, Level

UNCOUNTED_KEPT = 10
LEVELS = [*Level.values, ""]


class Stock(NamedTuple):
    # For each of LEVELS, the lines that are full, short, empty and not counted, and the sum of their shares on hand.
    cover: Floats
    uncounted: list[Line]

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None) -> "Stock":
        lines, bulk = analysis.lines, [line for line in _bulk(analysis, type_id) if line.norm > 0]
        held = np.flatnonzero(analysis.serve(type_id) & (lines.column("norm") > 0))
        on_hand, norm = (
            np.append(lines.column(name)[held], np.array([getattr(line, name) for line in bulk], float))
            for name in ("on_hand", "norm")
        )
        filled, levels = (
            np.minimum(on_hand / norm, 1),
            np.append(lines.level[held], np.array([line.level for line in bulk], str)),
        )
        level = np.argmax([levels == name for name in LEVELS], axis=0)
        counts = (filled == 1, (filled > 0) & (filled < 1), filled == 0, np.isnan(filled), np.nan_to_num(filled))
        cover = np.column_stack([sums(level, each, len(LEVELS)) for each in counts])
        unknown = held[np.isnan(on_hand[: held.size])]
        first = unknown[np.argsort(lines.unit[unknown], kind="stable")[:UNCOUNTED_KEPT]]
        uncounted = lines.take(first) + [line for line in bulk if line.on_hand is None]
        return cls(cover, nsmallest(UNCOUNTED_KEPT, uncounted, lambda x: analysis.scope.position[x.unit_id]))

    @classmethod
    def joined(cls, parts: list["Stock"]) -> "Stock":
        uncounted = [line for part in parts for line in part.uncounted]
        return cls(np.sum([part.cover for part in parts], axis=0), uncounted[:UNCOUNTED_KEPT])


def _bulk(analysis: Analysis, type_id: int | None) -> list[Line]:
    """Materials that are measured rather than counted, which the analysis leaves out."""
    then, units = clock.moment_at(analysis.period.end), analysis.scope.position
    if type_id or analysis.as_it_stood:
        query = _bulk_lines(list(units), balance_before(then) if analysis.as_it_stood else None)
        rows = list(query.filter(part__types=type_id) if type_id else query)
    else:
        rows = prepared.rows(_bulk_lines, units)
    found = [Line(*row[:-1])._replace(level=row[-1]) for row in rows]
    norms = norms_at(analysis.unit.pk, then) if analysis.as_it_stood and found else {}
    return [line._replace(norm=norms.get(line.id or 0, line.norm)) for line in found]


def _bulk_lines(units: Any, held: Any = None) -> QuerySet[Any, Any]:
    lines = KitLine.objects.filter(kit__unit__in=units, retired=False, part__bulk=True)
    norm, on_hand = (Cast(name, FloatField()) for name in ("norm", "on_hand"))
    return lines.values_list("pk", "kit__unit", "part", "part__name", norm, held or on_hand, "kit__level")
