"""When the log under a unit opens and ends."""

from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Max, Min, OuterRef, Subquery

from apps.core import clock
from apps.core.sql import Epoch, plain_rows
from apps.equipment.models import Confirmation
from apps.failures.models import Record
from apps.methods.slips import silences
from apps.units.models import Unit

from .slip import SlipKind


class Opening(NamedTuple):
    """The first record that is not alone years before the rest, and the ids of those that are."""

    moment: int | None
    strays: tuple[int, ...] = ()


def stray_subject(record_id: int, started: int) -> str:
    return f"{SlipKind.START_DATE}:{record_id}:{started}"


def opening(top: Unit) -> Opening:
    # Bounded below by one probe a unit, so that the index of starts is entered where this log begins.
    if (first := _edge(top, latest=False)) is None:
        return Opening(None)
    records = Record.objects.valid().filter(started__gte=first, unit__in=Unit.objects.under(top.pk).values("pk"))
    rows = plain_rows(records.order_by("started").values_list("pk", Epoch("started"))[: silences.OPENING_RECORDS])
    if not (count := silences.strays(np.array([started for _pk, started in rows], np.int64))):
        return Opening(rows[0][1] if rows else None)
    subjects = [stray_subject(*row) for row in rows[:count]]
    confirmed = set(Confirmation.objects.filter(subject__in=subjects).values_list("subject", flat=True))
    count = next((index for index, subject in enumerate(subjects) if subject in confirmed), count)
    return Opening(rows[count][1], tuple(pk for pk, _started in rows[:count]))


def last_day(unit: Unit) -> date | None:
    found = _edge(unit, latest=True)
    return found and clock.day_of(found)


def _edge(unit: Unit, latest: bool) -> datetime | None:
    # One probe of the index a unit, instead of reading every record.
    own = Record.objects.valid().filter(unit=OuterRef("pk")).order_by("-started" if latest else "started")
    edge = Subquery(own.values("started")[:1])
    return Unit.objects.under(unit.pk).aggregate(moment=Max(edge) if latest else Min(edge))["moment"]
