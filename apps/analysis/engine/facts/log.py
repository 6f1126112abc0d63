"""Records and the parts that they used, as they come from the database."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import chain
from typing import Any

import numpy as np
from django.db.models import BigIntegerField, Case, FloatField, QuerySet, Value, When
from django.db.models.functions import Cast, Coalesce

from apps.core import clock, prepared
from apps.core.arrays import Flags, Floats, Ints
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
_FIRST, _LAST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
# Columns by name, all of one length.
Table = dict[str, Any]


def _records(assets: Any, start: Any, end: Any) -> QuerySet[Any, Any]:
    sources = (source for source, _type in _COLUMNS.values())
    records = Record.objects.valid().filter(asset__in=assets, started__gte=start, started__lt=end)
    return records.order_by().values_list(*sources)


def _uses(assets: Any, start: Any, end: Any) -> QuerySet[Any, Any]:
    uses = PartUse.objects.filter(record__asset__in=assets, record__voided=False).order_by()
    uses = uses.filter(record__started__gte=start, record__started__lt=end)
    return uses.values_list("record__asset", "record", "part", Cast("quantity", FloatField()))


def _table(read: Iterable[list[tuple[Any, ...]]], types: dict[str, Any], common: type) -> Table:
    batches: list[Any] = [np.fromiter(chain.from_iterable(batch), common) for batch in read]
    found = np.concatenate([np.empty(0, common), *batches]).reshape(-1, len(types)).T
    return {name: column.astype(kind) for (name, kind), column in zip(types.items(), found, strict=True)}


def of_assets(assets: list[int], start: datetime = _FIRST, end: datetime = _LAST) -> tuple[Table, Table]:
    """Loads the assets' records that started within this time, and the parts that they used."""
    types: dict[str, Any] = {name: kind for name, (_source, kind) in _COLUMNS.items()}
    records = _table(prepared.batches(_records, assets, start, end), types, np.int64)
    types = {"asset": np.int64, "record": np.int64, "part": np.int64, "quantity": float}
    uses = _table(prepared.batches(_uses, assets, start, end), types, float)
    return in_order(records, "asset", "started", "id"), in_order(uses, "asset", "record", "part")


def in_order(table: Table, *names: str) -> Table:
    order = np.lexsort([table[name] for name in reversed(names)])
    return {name: column[order] for name, column in table.items()}


def rows(table: Table, chosen: Flags) -> Table:
    return dict(table) if chosen.all() else {name: column[chosen] for name, column in table.items()}


def joined(tables: list[Table]) -> Table:
    """It empties the tables as it goes, so that a country's log is never in memory twice."""
    return {name: np.concatenate([table.pop(name) for table in tables]) for name in list(tables[0])}


class Log:
    """All the records of some assets."""

    def __init__(self, records: Table, uses: Table) -> None:
        self.records, self._uses = records, uses

    def touching(self, start: int, end: int) -> Table:
        started, whole = self.records["started"], self.records
        return rows(whole, (started < end) & ((started >= start) | whole["is_open"] | (whole["restored"] > start)))

    @property
    def uses(self) -> tuple[Ints, Ints, Floats]:
        """Returns the record id, the part and the quantity of each use of a part."""
        return self._uses["record"], self._uses["part"], self._uses["quantity"]

    def known_by(self, moment: int) -> "Log":
        """The log as it stood then."""
        if moment >= clock.FAR_AHEAD:
            return self
        records = rows(self.records, self.records["started"] < moment)
        later, uses = records["restored"] >= moment, self._uses
        records |= {
            "is_open": records["is_open"] | later,
            "restored": np.where(later, clock.LONG_AGO, records["restored"]),
        }
        return Log(records, rows(uses, np.isin(uses["record"], records["id"])))

    def next_moment(self, now: int) -> int:
        """The first that is still to come: a phone's clock may date a record a little ahead."""
        moments = (self.records[name] for name in ("started", "arrived", "restored"))
        return min(int(each[each > now].min(initial=clock.FAR_AHEAD)) for each in moments)
