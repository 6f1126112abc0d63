"""Records and the parts that they used, as they come from the database."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from django.db.models import BigIntegerField, Case, FloatField, Q, QuerySet, Value, When
from django.db.models.functions import Cast, Coalesce

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, columns
from apps.core.sql import Epoch
from apps.failures.models import FailureCause, Kind, PartUse, Record

# A log with no record for this long has ended.
STALE_DAYS = 90
FAILURE, DEFECT, MAINTENANCE = range(3)
WEAR, ACCIDENT, COMBAT = range(3)
_CAUSE_CODE = Case(
    When(cause=FailureCause.ACCIDENT, then=ACCIDENT), When(cause=FailureCause.COMBAT, then=COMBAT), default=WEAR
)
KIND_CODE = Case(When(kind=Kind.FAILURE, then=FAILURE), When(kind=Kind.DEFECT, then=DEFECT), default=MAINTENANCE)


def seconds_or_long_ago(field: str) -> Any:
    return Coalesce(Epoch(field), Value(clock.LONG_AGO), output_field=BigIntegerField())


_COLUMNS = {
    "id": ("id", np.int64),
    "asset": ("asset", np.int64),
    "unit": ("unit", np.int32),
    "component": (Coalesce("component", 0, output_field=BigIntegerField()), np.int32),
    "kind": (KIND_CODE, np.int8),
    "started": (Epoch("started"), np.int64),
    "arrived": (seconds_or_long_ago("parts_arrived"), np.int64),
    "restored": (seconds_or_long_ago("restored"), np.int64),
    "is_open": ("is_open", np.bool_),
    "awaiting": ("awaiting_parts", np.bool_),
    "untimed": ("untimed", np.bool_),
    "cause": (_CAUSE_CODE, np.int8),
}
# Columns by name, all of one length.
Table = dict[str, Any]


def records_of(records: QuerySet[Record]) -> Table:
    found = columns(records, *(source for source, _type in _COLUMNS.values()))
    return {name: column.astype(kind) for (name, (_source, kind)), column in zip(_COLUMNS.items(), found, strict=True)}


def uses_of(records: QuerySet[Record]) -> Table:
    query = PartUse.objects.filter(record__in=records.values("pk"))
    record, part, quantity = columns(query, "record", "part", Cast("quantity", FloatField()), dtype=np.float64)
    return {"record": record.astype(np.int64), "part": part.astype(np.int64), "quantity": quantity.copy()}


def rows(table: Table, chosen: Flags) -> Table:
    return dict(table) if chosen.all() else {name: column[chosen] for name, column in table.items()}


def joined(tables: list[Table]) -> Table:
    """It empties the tables as it goes, so that a country's log is never in memory twice."""
    return {name: np.concatenate([table.pop(name) for table in tables]) for name in list(tables[0])}


class Log:
    """It holds at least the records that touch its stretch of time, so it answers for any stretch inside."""

    def __init__(
        self, records: Table, uses: Callable[[], Table], start: int = clock.LONG_AGO, end: int = clock.FAR_AHEAD
    ) -> None:
        self.records, self._uses, self.start, self.end = records, uses, start, end

    @classmethod
    def read(cls, records: QuerySet[Record], start: int, end: int) -> "Log":
        first, records = clock.moment_at(start), records.filter(started__lt=clock.moment_at(end))
        touching = records.filter(Q(started__gte=first) | Q(is_open=True) | Q(restored__gt=first))
        return cls(records_of(touching), partial(uses_of, records.filter(started__gte=first)), start, end)

    def touching(self, start: int, end: int) -> Table:
        started, whole = self.records["started"], self.records
        return rows(whole, (started < end) & ((started >= start) | whole["is_open"] | (whole["restored"] > start)))

    @cached_property
    def uses(self) -> tuple[Ints, Ints, Floats]:
        """Record id, part and quantity."""
        found = self._uses()
        return found["record"], found["part"], found["quantity"]

    def known_by(self, moment: int) -> "Log":
        """A whole log as it stood then."""
        if moment >= clock.FAR_AHEAD:
            return self
        records = rows(self.records, self.records["started"] < moment)
        later, uses = records["restored"] >= moment, self._uses()
        records |= {
            "is_open": records["is_open"] | later,
            "restored": np.where(later, clock.LONG_AGO, records["restored"]),
        }
        return Log(records, partial(rows, uses, np.isin(uses["record"], records["id"])))

    def next_moment(self, now: int) -> int:
        """The first that is still to come: a phone's clock may date a record a little ahead."""
        moments = (self.records[name] for name in ("started", "arrived", "restored"))
        return min(int(each[each > now].min(initial=clock.FAR_AHEAD)) for each in moments)
