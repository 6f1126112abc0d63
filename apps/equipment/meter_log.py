"""Assets' meter values, from readings and from records, with the verdict on each."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from django.db.models import Case, QuerySet, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from apps.core import clock, prepared
from apps.core.arrays import Flags, Floats, Ints, locate, take
from apps.core.paging import Ids
from apps.core.sql import Epoch, row_batches
from apps.methods.slips import meters as rules

from .models import Asset, Confirmation, Reading
from .models.asset import Replaced

LIMITS = {"odometer_km": rules.KILOMETRES, "engine_hours": rules.ENGINE_HOURS}
METERS = tuple(LIMITS)
# What a confirmation's subject starts with.
RIGHT, REPLACED = "meter", "meter_replaced"
SECOND_HAND, CAME_NEW = "meter_replaced:second_hand", "meter_replaced:came_new"
_BLOCK_DAYS = 128
# A query of their ids, or a list, which is quicker.
Assets: TypeAlias = "QuerySet[Any, Any] | list[int] | Ids"


class Row(NamedTuple):
    """A reading or a record as the table holds it. A meter that was not read is −1."""

    asset: int
    moment: int
    # A reading's id, or minus a record's. One that is not stored yet has 0.
    source: int
    odometer_km: float
    engine_hours: float
    odometer_km_replaced: bool = False
    engine_hours_replaced: bool = False


def row_of(reading: Reading) -> Row:
    km, hours = (-1 if (value := getattr(reading, meter)) is None else value for meter in METERS)
    new = (meter in reading.new_meters for meter in METERS)
    return Row(reading.asset_id, clock.seconds(reading.taken), reading.pk or 0, km, hours, *new)


def subject(kind: str, meter: str, source: int, value: float) -> str:
    return f"{kind}:{'reading' if source > 0 else 'record'}:{abs(source)}:{meter}:{value:.12g}"


class MeterLog:
    """One meter's values in order of asset and time, over all history, whatever period is asked about."""

    def __init__(self, meter: str, table: Floats, entered: dict[int, int], confirmed: set[str]) -> None:
        self.meter, self.confirmed = meter, confirmed
        column = 3 + METERS.index(meter)
        table = table[:, table[column] >= 0]
        # A reading that marks a new meter comes before a record of its moment.
        table = table[:, np.lexsort((table[column], -table[column + 2], table[1], table[0]))]
        self.asset, self.moment, self.source = table[:3].astype(np.int64)
        self.value: Floats = table[column]
        self.earliest, self.latest = spans(self.moment)
        self.replaced: Flags = (table[column + 2] > 0) | self._named(REPLACED)
        start = take(np.array([*entered.values()], float), locate(np.array([*entered], np.int64), self.asset), np.nan)
        earliest, latest, start = (each / clock.HOUR for each in (self.earliest, self.latest, start))
        values = rules.Values(self.asset, earliest, latest, self.value, start, self._named(RIGHT), self.replaced)
        self.verdict = rules.judge(values, LIMITS[meter])
        self.second_hand: Flags = self.verdict.second_hand & ~self._named(CAME_NEW)

    def subject(self, kind: str, at: int) -> str:
        return subject(kind, self.meter, int(self.source[at]), float(self.value[at]))

    def _named(self, kind: str) -> Flags:
        ids = [int(row[1]) for each in self.confirmed if (row := re.match(rf"{kind}:(?:reading|record):(\d+):", each))]
        named = np.isin(np.abs(self.source), ids)
        named[named] = [self.subject(kind, at) in self.confirmed for at in np.flatnonzero(named).tolist()]
        return named

    def counted(self, end: int) -> Ints:
        """The positions of the good values that were known by then."""
        return np.flatnonzero(~self.verdict.set_aside & self.known_by(end))

    def last_of(self, good: Ints) -> int:
        """Picks the last of one asset's positions. If a missing time hides the order, the higher value came later."""
        last, total = good[-1], self.verdict.total
        rivals = good[
            (self.latest[good] >= self.earliest[last]) & (self.verdict.stretch[good] == self.verdict.stretch[last])
        ]
        return int(rivals[::-1][total[rivals[::-1]].argmax()])

    def known_by(self, end: int) -> Flags:
        return known_by(self.moment, self.source, end)


def known_by(moment: Ints, source: Ints, end: int) -> Flags:
    # A reading dated today is stored at the day's last second, which is still to come.
    today_over = clock.seconds(clock.day_end(clock.day_at(end - 1)))
    return moment < np.where(source > 0, today_over, end)


def _readings(assets: Any) -> QuerySet[Any, Any]:
    values = (Coalesce(name, -1.0) for name in METERS)
    new = (Case(When(meter_replaced__in=(name, Replaced.BOTH), then=1), default=0) for name in METERS)
    return Reading.objects.filter(asset__in=assets).order_by().values_list("asset", Epoch("taken"), "pk", *values, *new)


def _noted(assets: Any) -> QuerySet[Any, Any]:
    # Records belong to an app that stands on this one.
    records = Asset.records.field.model._default_manager.filter(asset__in=assets, voided=False)
    records = records.exclude(odometer_km=None, engine_hours=None).order_by()
    return records.values_list("asset", Epoch("started"), "pk", *(Coalesce(name, -1.0) for name in METERS))


def _entered(assets: Any) -> QuerySet[Any, Any]:
    known = Asset.objects.filter(pk__in=assets, from_assumed=False, in_service_from__isnull=False)
    return known.order_by().values_list("pk", "in_service_from")


def _confirmed(assets: Any) -> QuerySet[Any, Any]:
    return Confirmation.objects.filter(asset__in=assets, subject__startswith=RIGHT).order_by().values_list("subject")


def _batches(query: prepared.Query, assets: Assets) -> Iterator[list[tuple[Any, ...]]]:
    return prepared.batches(query, assets) if isinstance(assets, list) else row_batches(query(assets))


def _table(query: prepared.Query, assets: Assets, width: int) -> Floats:
    batches: list[Any] = [np.fromiter(chain.from_iterable(rows), np.float64) for rows in _batches(query, assets)]
    return np.concatenate([np.empty(0), *batches]).reshape(-1, width).T


def load(assets: Assets, tried: Sequence[Row] = ()) -> dict[str, MeterLog]:
    """Loads each meter's log in four queries. `tried` rows are not stored yet, and replace those of the same source."""
    read, noted = _table(_readings, assets, 7), _table(_noted, assets, 5)
    noted[2] *= -1
    table = np.hstack([read, np.pad(noted, ((0, 2), (0, 0)))])
    if tried:
        added = np.array(tried, np.float64).T
        table = np.hstack([table[:, ~np.isin(table[2], added[2])], added])
    entered, confirmed = {}, set()
    if table.size:
        zone = timezone.get_default_timezone_name()
        entered = {pk: _midnight(day, zone) for rows in _batches(_entered, assets) for pk, day in rows}
        confirmed = {said for rows in _batches(_confirmed, assets) for (said,) in rows}
    return {meter: MeterLog(meter, table, entered, confirmed) for meter in METERS}


def spans(moment: Ints) -> tuple[Ints, Ints]:
    """Returns the earliest and the latest moment at which each value may have been read.

    Without a time, a reading is stored at its day's last second and a record at its first.
    """
    zone, blocks = timezone.get_default_timezone_name(), np.unique(moment // (_BLOCK_DAYS * clock.DAY)).tolist()
    midnights = np.concatenate([moment[:0], *(_midnights(block, zone) for block in blocks)])
    opens, closes = (take(midnights, np.searchsorted(midnights, x), clock.FAR_AHEAD) == x for x in (moment, moment + 1))
    return moment - closes * (clock.DAY - 1), moment + opens * (clock.DAY - 1)


@lru_cache(maxsize=1000)
def _midnights(block: int, zone: str) -> Ints:
    """Returns the midnights of a block of days since 1970, and of the next day, which may begin within it by UTC."""
    first = date(1970, 1, 1).toordinal() + block * _BLOCK_DAYS
    days = range(max(first, 2), min(first + _BLOCK_DAYS + 1, date.max.toordinal()))
    return np.array([_midnight(date.fromordinal(day), zone) for day in days], np.int64)


@lru_cache(maxsize=5000)
def _midnight(day: date, _zone: str) -> int:
    return clock.seconds(clock.day_start(day))
