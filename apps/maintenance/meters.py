"""Meter values from readings and from records. Nothing is extrapolated."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from apps.core import clock
from apps.core.sql import Epoch, plain_rows
from apps.equipment.models import Asset, Reading
from apps.failures.models import Record

METERS = ("odometer_km", "engine_hours")
# More assets than this are asked for by subquery: databases limit a query's parameters.
_LISTED_LIMIT = 10_000

# UTC seconds, and the value then.
Point = tuple[int, float]
AssetMeter = tuple[int, str]


def _sources(at: datetime) -> list[tuple[QuerySet[Any], str]]:
    # A reading without a time is stored at its day's last second, which may be still to come.
    readings = Reading.objects.filter(taken__lt=clock.day_end(clock.day_of(at)))
    return [(readings, "taken"), (Record.objects.valid().filter(started__lte=at), "started")]


def latest(assets: QuerySet[Any, Any], at: datetime) -> dict[AssetMeter, Point]:
    columns = []
    for meter in METERS:
        for rows, time in _sources(at):
            newest = rows.filter(asset=OuterRef("pk"), **{f"{meter}__isnull": False}).order_by(f"-{time}")
            columns += [Subquery(newest.values_list(each)[:1]) for each in (Epoch(time), meter)]
    found = {}
    for row in plain_rows(Asset.objects.filter(pk__in=assets).order_by().values_list("pk", *columns)):
        for meter, read, noted in ((METERS[0], row[1:3], row[3:5]), (METERS[1], row[5:7], row[7:9])):
            if read[0] is not None and noted[0] is not None:
                found[row[0], meter] = _later(read, noted)
            elif read[0] is not None or noted[0] is not None:
                found[row[0], meter] = noted if read[0] is None else read
    return found


def _later(read: Point, noted: Point) -> Point:
    """Within one day the order is not known, and a meter only goes up."""
    if abs(read[0] - noted[0]) < clock.DAY and _same_day(read[0], noted[0]):
        return max(read, noted, key=lambda point: point[1])
    return max(read, noted)


def _same_day(one: int, other: int) -> bool:
    return clock.day_of(clock.moment_at(one)) == clock.day_of(clock.moment_at(other))


def series(wanted: Collection[int], among: QuerySet[Any, Any], at: datetime) -> dict[AssetMeter, list[Point]]:
    """Every value of the wanted assets, oldest first."""
    found: dict[AssetMeter, list[Point]] = defaultdict(list)
    if not wanted:
        return found
    for rows, time in _sources(at):
        rows = rows.filter(asset__in=wanted if len(wanted) <= _LISTED_LIMIT else among)
        rows = rows.exclude(odometer_km=None, engine_hours=None)
        for asset_id, moment, km, hours in plain_rows(rows.values_list("asset", Epoch(time), *METERS)):
            if km is not None:
                found[asset_id, METERS[0]].append((moment, km))
            if hours is not None:
                found[asset_id, METERS[1]].append((moment, hours))
    for points in found.values():
        points.sort()
    return found


def value_at(points: Sequence[Point], moment: int) -> tuple[float | None, bool]:
    """The value, and whether it is known. If not, the value is the next one read, which is no lower."""
    index = bisect_left(points, (moment, -1))
    if index == len(points):
        return (points[-1][1], True) if points and _same_day(points[-1][0], moment) else (None, False)
    until, high = points[index]
    if index and until > moment and (before := points[index - 1])[1] <= high:
        return before[1] + (high - before[1]) * (moment - before[0]) / (until - before[0]), True
    return high, _same_day(until, moment)
