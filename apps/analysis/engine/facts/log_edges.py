"""When the log under a unit opens and ends."""

from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Max, Min, OuterRef, Q, Subquery

from apps.checks import signs
from apps.core import clock
from apps.core.sql import Epoch, plain_rows
from apps.equipment.models import Confirmation
from apps.failures.models import Record
from apps.methods.slips import silences
from apps.units.models import Unit

from .log import STALE_DAYS
from .slip import SlipKind


class Opening(NamedTuple):
    """The first record that is not alone years before the rest, and the ids of those that are."""

    moment: int | None
    strays: tuple[int, ...] = ()


def stray_subject(record_id: int, started: int) -> str:
    return f"{SlipKind.START_DATE}:{record_id}:{started}"


def opening(top: Unit) -> Opening:
    first = _edge(top, latest=False)
    return Opening(None) if first is None else _past_strays(top, first, latest=False)


def last_day(unit: Unit) -> date | None:
    """A lone record years after a log that has ended does not move its end. Checks keep a quiet log going."""
    last = _edge(unit, latest=True)
    if last and (clock.today() - clock.day_of(last)).days <= STALE_DAYS:
        return clock.day_of(last)
    if last and (moment := _past_strays(unit, last, True).moment):
        last = clock.moment_at(moment)
    last = max(filter(None, (last, signs.last_under(unit))), default=None)
    return clock.day_of(last) if last else None


def _past_strays(unit: Unit, edge: datetime, latest: bool) -> Opening:
    # The bound lets the index of starts be entered where this log begins or ends.
    records = Record.objects.valid().filter(Q(started__lte=edge) if latest else Q(started__gte=edge))
    records = records.filter(unit__in=Unit.objects.under(unit.pk).values("pk"))
    inwards = records.order_by("-started" if latest else "started").values_list("pk", Epoch("started"))
    rows = plain_rows(inwards[: silences.OPENING_RECORDS])
    if not (count := silences.strays(np.array([-at if latest else at for _pk, at in rows], np.int64))):
        return Opening(rows[0][1] if rows else None)
    subjects = [stray_subject(*row) for row in rows[:count]]
    confirmed = set(Confirmation.objects.filter(subject__in=subjects).values_list("subject", flat=True))
    count = next((index for index, subject in enumerate(subjects) if subject in confirmed), count)
    return Opening(rows[count][1], tuple(pk for pk, _started in rows[:count]))


def _edge(unit: Unit, latest: bool) -> datetime | None:
    # One probe of the index a unit, instead of reading every record.
    own = Record.objects.valid().filter(unit=OuterRef("pk")).order_by("-started" if latest else "started")
    edge = Subquery(own.values("started")[:1])
    return Unit.objects.under(unit.pk).aggregate(moment=Max(edge) if latest else Min(edge))["moment"]
