"""When the log under a unit opens and ends."""

from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.db.models import OuterRef, Q, QuerySet, Subquery

from apps.checks import signs
from apps.core import clock, prepared
from apps.core.sql import Epoch, plain_rows
from apps.equipment.models import Confirmation
from apps.failures.models import Record
from apps.methods.slips import silences
from apps.units.models import Unit

from .log import STALE_DAYS
from .slip import SlipKind
from .structure import Structure


class Opening(NamedTuple):
    """The first record that is not alone years before the rest, and the ids of those that are."""

    moment: int | None
    strays: tuple[int, ...] = ()


def stray_subject(record_id: int, started: int) -> str:
    return f"{SlipKind.START_DATE}:{record_id}:{started}"


def opening(structure: Structure, top: Unit) -> Opening:
    return _past_strays(structure, top, latest=False)


def last_day(structure: Structure, unit: Unit) -> date | None:
    """A lone record years after a log that has ended does not move its end. Checks keep a quiet log going."""
    last = _edge(structure, unit, latest=True)
    if last is not None and (clock.today() - clock.day_at(last)).days <= STALE_DAYS:
        return clock.day_at(last)
    if last is not None:
        last = _past_strays(structure, unit, latest=True).moment
    checked = signs.last_under(unit)
    days = [] if last is None else [clock.day_at(last)]
    return max([*days, clock.day_of(checked)] if checked else days, default=None)


def _past_strays(structure: Structure, unit: Unit, latest: bool) -> Opening:
    if structure.is_all_under(unit.pk):
        rows = _of_all(latest, silences.OPENING_RECORDS)
    else:
        if (edge := _edge(structure, unit, latest)) is None:
            return Opening(None)
        # The bound lets the index of starts be entered where this log begins or ends. Seconds are rounded.
        bound = Q(started__lte=clock.moment_at(edge + 1)) if latest else Q(started__gte=clock.moment_at(edge - 1))
        records = Record.objects.valid().filter(bound, unit__in=Unit.objects.under(unit.pk).values("pk"))
        rows = plain_rows(_inwards(records, latest).values_list("pk", Epoch("started"))[: silences.OPENING_RECORDS])
    if not (count := silences.strays(np.array([-at if latest else at for _pk, at in rows], np.int64))):
        return Opening(rows[0][1] if rows else None)
    subjects = [stray_subject(*row) for row in rows[:count]]
    confirmed = set(Confirmation.objects.filter(subject__in=subjects).values_list("subject", flat=True))
    count = next((index for index, subject in enumerate(subjects) if subject in confirmed), count)
    return Opening(rows[count][1], tuple(pk for pk, _started in rows[:count]))


def _inwards(records: QuerySet[Record], latest: bool) -> QuerySet[Record]:
    return records.order_by("-started" if latest else "started")


@cache
def _outermost(latest: bool, count: int) -> prepared.Query:
    return lambda _ids: _inwards(Record.objects.valid(), latest).values_list("pk", Epoch("started"))[:count]


def _of_all(latest: bool, count: int) -> list[tuple[Any, ...]]:
    return prepared.rows(_outermost(latest, count))


def _edge(structure: Structure, unit: Unit, latest: bool) -> int | None:
    if structure.is_all_under(unit.pk):
        return next((moment for _pk, moment in _of_all(latest, 1)), None)
    rows = prepared.rows(_lasts if latest else _firsts, (each.pk for each in structure.under(unit.pk)))
    return (max if latest else min)((moment for (moment,) in rows if moment is not None), default=None)


def _firsts(unit_ids: Any, latest: bool = False) -> QuerySet[Any, Any]:
    # One probe of the index a unit, instead of reading every record.
    own = _inwards(Record.objects.valid().filter(unit=OuterRef("pk")), latest)
    return Unit.objects.filter(pk__in=unit_ids).order_by().values_list(Epoch(Subquery(own.values("started")[:1])))


def _lasts(unit_ids: Any) -> QuerySet[Any, Any]:
    return _firsts(unit_ids, latest=True)
