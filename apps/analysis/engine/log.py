"""A scope's records and the parts that they used, as they come from the database."""

from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import BigIntegerField, Case, FloatField, Q, QuerySet, Value, When
from django.db.models.functions import Cast, Coalesce

from apps.core import clock
from apps.core.sql import Epoch
from apps.failures.models import Kind, PartUse, Record

from .arrays import Floats, Ints, columns

FAILURE, DEFECT, MAINTENANCE = range(3)
KIND_CODE = Case(When(kind=Kind.FAILURE, then=FAILURE), When(kind=Kind.DEFECT, then=DEFECT), default=MAINTENANCE)


def seconds_or_long_ago(field: str) -> Any:
    return Coalesce(Epoch(field), Value(clock.LONG_AGO), output_field=BigIntegerField())


_COLUMNS = {
    "id": "id",
    "asset": "asset",
    "unit": "unit",
    "component": Coalesce("component", 0, output_field=BigIntegerField()),
    "kind": KIND_CODE,
    "started": Epoch("started"),
    "arrived": seconds_or_long_ago("parts_arrived"),
    "restored": seconds_or_long_ago("restored"),
    "is_open": "is_open",
    "awaiting": "awaiting_parts",
    "untimed": "untimed",
}


class Log:
    """Read once for a stretch of time; any stretch inside it is then answered from memory."""

    def __init__(self, records: QuerySet[Record], start: int, end: int) -> None:
        self.start, self.end = start, end
        first, records = clock.moment_at(start), records.filter(started__lt=clock.moment_at(end))
        self._started_within = records.filter(started__gte=first)
        touching = records.filter(Q(started__gte=first) | Q(is_open=True) | Q(restored__gt=first))
        self._table = columns(touching, *_COLUMNS.values())

    def touching(self, start: int, end: int) -> dict[str, Ints]:
        whole = dict(zip(_COLUMNS, self._table, strict=True))
        started = whole["started"]
        chosen = (started < end) & ((started >= start) | (whole["is_open"] == 1) | (whole["restored"] > start))
        return {name: column[chosen] for name, column in whole.items()}

    @cached_property
    def uses(self) -> tuple[Ints, Ints, Floats]:
        """Record id, part and quantity."""
        query = PartUse.objects.filter(record__in=self._started_within.values("pk"))
        record, part, quantity = columns(query, "record", "part", Cast("quantity", FloatField()), dtype=np.float64)
        return record.astype(np.int64), part.astype(np.int64), quantity
