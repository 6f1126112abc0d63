"""What has been decided about each line already: orders on their way, and norms accepted from a plan.

The orders app stands on this one, so its models are reached by name.
"""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
from django.apps import apps
from django.db.models import F, Max, Sum

from apps.core import clock
from apps.core.arrays import Flags, Floats, locate, take
from apps.failures.models import PartUse
from apps.spares.shortages import lacking_by_line
from apps.units.models import Unit

from ..facts import Scope
from .lines import Lines

# After this long, a norm that a plan set is judged line by line again.
PLAN_LASTS = timedelta(days=365)


class Commitments(NamedTuple):
    """Pieces by line: not yet received, promised to other kits, and lacked by open repairs."""

    on_order: Floats
    promised: Floats
    lacking: Floats

    @classmethod
    def of(cls, lines: Lines) -> "Commitments":
        if lines.as_it_stood:
            return cls(*np.zeros((3, lines.part.size)))
        scope = lines.fleet.scope
        amounts = (incoming(scope.unit.pk), outgoing(scope.unit.pk), _lacking(scope))
        return cls(*(_by_line(lines, each, 0) for each in amounts))


def _lacking(scope: Scope) -> dict[int, float]:
    """Nothing is ordered for a quantity that is set aside, or for a repair that nobody closed."""
    lacking, slips = lacking_by_line(scope.unit.pk), scope.slips
    usual = {(x.record_id, x.part_id): x.evidence for x in slips.all if x.set_aside and x.part_id}
    ended = set(slips.unknown_ends.tolist())
    if not lacking or not (ended or usual):
        return lacking
    doubted = PartUse.objects.filter(
        record__in=ended | {record for record, _part in usual},
        line__in=list(lacking),
        record__is_open=True,
        record__asset__unit=F("line__kit__unit"),
    )
    for use in doubted:
        needed = 0 if use.record_id in ended else usual.get((use.record_id, use.part_id), float(use.quantity))
        lacking[use.line_id or 0] -= min(float(use.short), float(use.quantity) - needed)
    return lacking


def incoming(unit_id: int) -> dict[int, float]:
    """Pieces submitted or approved and not yet received, by line of the subtree, whoever's requisition it is."""
    return _remaining_by("line", unit_id)


def outgoing(unit_id: int) -> dict[int, float]:
    """Pieces promised to other kits and still on the giver's books, by giving line of the subtree."""
    return _remaining_by("source", unit_id)


def _remaining_by(side: str, unit_id: int) -> dict[int, float]:
    items = apps.get_model("orders", "Item").objects.filter(**{f"{side}__kit__unit__in": Unit.objects.under(unit_id)})
    totals = items.on_order().values_list(side).annotate(left=Sum(F("quantity") - F("received")))
    return {line_id: round(float(left), 3) for line_id, left in totals}


def planned_norms(lines: Lines) -> Flags:
    """Whether each line's last decision took its norm from a plan, lately, and the norm still stands."""
    now = clock.moment_at(lines.moment)
    decisions = apps.get_model("orders", "NormDecision").objects
    recent = decisions.under(lines.fleet.scope.unit.pk).filter(at__gt=now - PLAN_LASTS)
    if lines.as_it_stood:
        recent = recent.filter(at__lt=now)
    last = recent.order_by().values("line").annotate(last=Max("pk")).values("last")
    planned = decisions.filter(pk__in=last, inputs__has_key="plan").values_list("line", "new_norm")
    return _by_line(lines, dict(planned), np.nan) == lines.column("norm")


def _by_line(lines: Lines, amounts: dict[int, float], absent: float) -> Floats:
    found = locate(np.array(list(amounts), np.int64), lines.id)
    return take(np.array(list(amounts.values()), np.float64), found, absent)
