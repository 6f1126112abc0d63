"""The records that touch a period, and the parts that they used, as columns."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import BigIntegerField, Case, FloatField, Q, Value, When
from django.db.models.functions import Cast, Coalesce

from apps.core import clock
from apps.core.sql import Epoch
from apps.failures.models import Kind, PartUse

from .arrays import Flags, Floats, Ints, Union, columns, locate, on_timeline, take
from .fleet import Fleet

FAILURE, DEFECT, MAINTENANCE = range(3)
KIND_CODE = Case(When(kind=Kind.FAILURE, then=FAILURE), When(kind=Kind.DEFECT, then=DEFECT), default=MAINTENANCE)


def seconds_or_long_ago(field: str) -> Any:
    return Coalesce(Epoch(field), Value(clock.LONG_AGO), output_field=BigIntegerField())


class Uses(NamedTuple):
    """Parts used by the records that count."""

    record: Ints
    holding: Ints
    part: Ints
    quantity: Floats


class Events:
    """`holding` is −1 for a record that is not one of the period's events, though its down time may reach in."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        start, end = clock.moment_at(fleet.period.start), clock.moment_at(fleet.period.end)
        records = fleet.scope.records.filter(started__lt=end)
        self._started_within = records.filter(started__gte=start)
        self.id, self.asset, unit_id, self.component, self.kind, self.started, arrived, restored, *flags = columns(
            records.filter(Q(started__gte=start) | Q(is_open=True) | Q(restored__gt=start)),
            "id",
            "asset",
            "unit",
            Coalesce("component", 0, output_field=BigIntegerField()),
            KIND_CODE,
            Epoch("started"),
            seconds_or_long_ago("parts_arrived"),
            seconds_or_long_ago("restored"),
            "is_open",
            "awaiting_parts",
            "untimed",
        )
        self.is_open, awaiting, untimed = (flag == 1 for flag in flags)
        self.timed = (restored >= self.started) & ~untimed
        self.ended = np.where(self.is_open, clock.FAR_AHEAD, np.maximum(restored, self.started))
        self.waited_until = np.where(awaiting, clock.FAR_AHEAD, arrived.clip(self.started, self.ended))
        self.holding = fleet.holding_at(self.asset, self.started)
        self.is_failure = self.kind == FAILURE
        own = np.isin(unit_id, list(fleet.scope.position)) & (self.started >= fleet.period.start)
        self.outside_observed_time = int((own & (self.holding < 0)).sum())

    @cached_property
    def uses(self) -> Uses:
        query = PartUse.objects.filter(record__in=self._started_within.values("pk"))
        record_id, part, quantity = columns(query, "record", "part", Cast("quantity", FloatField()), dtype=np.float64)
        record = locate(self.id, record_id.astype(np.int64))
        holding = take(self.holding, record, -1)
        counted = holding >= 0
        return Uses(record[counted], holding[counted], part[counted].astype(np.int64), quantity[counted])

    @cached_property
    def down(self) -> Union:
        return self._union(self.is_failure, self.ended)

    @cached_property
    def waiting(self) -> Union:
        return self._union(self.is_failure, self.waited_until)

    @cached_property
    def out_of_use(self) -> Union:
        return self._union(self.kind != DEFECT, self.ended)

    def _union(self, chosen: Flags, ends: Ints) -> Union:
        asset = self.asset[chosen]
        return Union(on_timeline(asset, self.started[chosen]), on_timeline(asset, ends[chosen]))
