"""What has been decided about each line already: orders on their way, and norms accepted from a plan.

The orders app stands on this one, so its models are reached by name.
"""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from django.apps import apps
from django.db.models import F, Max, Q, QuerySet, Sum

from apps.core import clock, prepared
from apps.core.arrays import Flags, Floats, Ints, locate, sums, take
from apps.failures.models import PartUse
from apps.spares.models import KitLine

from ..facts import Scope
from .lines import Lines

# After this long, a norm that a plan set is judged line by line again.
PLAN_LASTS = timedelta(days=365)


class Commitments(NamedTuple):
    """Pieces by line: not yet received, promised to other kits, and lacked by open repairs."""

    on_order: Floats
    promised: Floats
    lacking: Floats
    # By repair, with the parts that no line supplies.
    shortages: "list[Shortage]"

    @classmethod
    def of(cls, lines: Lines) -> "Commitments":
        if lines.as_it_stood:
            return cls._make([*np.zeros((3, lines.part.size)), []])
        return cls.of_ids(lines.fleet.scope, lines.id)

    @classmethod
    def of_ids(cls, scope: Scope, lines: Ints) -> "Commitments":
        """Returns the commitments of the lines with these ids, which may be any lines of the scope."""
        found = _shortages(scope)
        return cls(*_ordered(lines), _by_lacking_line(found, lines), found)


def _items(chosen: Q) -> QuerySet[Any, Any]:
    items = apps.get_model("orders", "Item").objects.filter(chosen).on_order()
    return items.order_by().values_list("line", "source", "quantity", "received")


def _items_on_order(lines: Any) -> QuerySet[Any, Any]:
    return _items(Q(line__in=lines) | Q(source__in=lines))


def _ordered(lines: Ints) -> tuple[Floats, Floats]:
    found = prepared.rows(_items_on_order, lines[lines > 0].tolist())
    line, source, quantity, received = np.nan_to_num(np.array(found, np.float64).reshape(-1, 4).T, nan=-1)
    left = quantity - received
    taking, giving = (sums(locate(lines, side.astype(np.int64)), left, lines.size).round(3) for side in (line, source))
    return taking, giving


class Shortage(NamedTuple):
    """What one open repair lacks of one part. `line_id` is −1 unless a line of the asset's unit supplies it."""

    use_id: int
    line_id: int
    pieces: float


def _uses_short(records: Any) -> QuerySet[Any, Any]:
    uses = PartUse.objects.filter(record__in=records, short__gt=0).order_by()
    return uses.values_list(
        "pk", "line", "line__kit__unit", "record__asset__unit", "record", "part", "short", "quantity"
    )


def _shortages(scope: Scope) -> list[Shortage]:
    """Nothing is lacked of a quantity that is set aside, or by a repair that nobody closed."""
    # Starting from the few open records spares reading every use of every line.
    records = scope.log(clock.LONG_AGO, clock.FAR_AHEAD).records
    if not (rows := prepared.rows(_uses_short, records["id"][records["is_open"]].tolist())):
        return []
    usual = {(x.record_id, x.part_id): x.evidence for x in scope.slips.all if x.set_aside and x.part_id}
    ended, found = set(scope.slips.unknown_ends.tolist()), []
    for pk, line, supplier, holder, record, part, short, quantity in rows:
        needed = 0 if record in ended else usual.get((record, part), float(quantity))
        if holder in scope.position and (pieces := float(short) - (float(quantity) - needed)) > 0:
            found.append(Shortage(pk, line if supplier == holder else -1, pieces))
    return found


def _by_lacking_line(found: list[Shortage], lines: Ints) -> Floats:
    line = locate(lines, np.array([each.line_id for each in found], np.int64))
    return sums(line, [each.pieces for each in found], lines.size).round(9)


def incoming(unit_id: int) -> dict[int, float]:
    """Pieces submitted or approved and not yet received, by line of the subtree, whoever's requisition it is."""
    return _remaining_by("line", unit_id)


def outgoing(unit_id: int) -> dict[int, float]:
    """Pieces promised to other kits and still on the giver's books, by giving line of the subtree."""
    return _remaining_by("source", unit_id)


def _remaining_by(side: str, unit_id: int) -> dict[int, float]:
    items = _items(Q(**{f"{side}__in": KitLine.objects.under(unit_id)}))
    totals = items.values_list(side).annotate(left=Sum(F("quantity") - F("received")))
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
