"""Which of the meter values typed in checks become readings.

Analyses load every reading, so one a day would slow them all. An asset keeps its newest, one a month before that, and
those that a doubt or a record needs. The rest stay with their checks.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import Q

from apps.equipment import meter_log
from apps.equipment.meter_log import METERS
from apps.equipment.models import Reading
from apps.failures.models import Kind

from .models import AssetCheck

APART = timedelta(days=30)


def is_passing(taken: datetime, earlier: datetime) -> bool:
    """Whether a check's reading gives way to the next. `earlier` is when the reading before it was taken."""
    return taken - earlier < APART


def keep(checks: Sequence[AssetCheck]) -> None:
    """Stores the checks' meter readings. The assets must be locked. A check's change-log entry covers its readings."""
    read = [each for each in checks if (each.odometer_km, each.engine_hours) != (None, None)]
    if not read:
        return
    new = [Reading(asset=x.asset, taken=x.at, odometer_km=x.odometer_km, engine_hours=x.engine_hours) for x in read]
    Reading.objects.bulk_create(new, ignore_conflicts=True)
    needed = set()
    for log in meter_log.load([each.asset_id for each in read]).values():
        for at, doubt in log.verdict.doubts.items():
            needed |= {int(log.source[at]), int(log.source[doubt.against])}
    superseded = (_superseded(each) for each in new)
    Reading.objects.filter(pk__in=[each.pk for each in superseded if each and each.pk not in needed]).delete()


def _superseded(new: Reading) -> Reading | None:
    """The reading of the check before, unless somebody has touched it or it tells what the new one does not."""
    asset = new.asset
    before = list(asset.readings.filter(taken__lt=new.taken).order_by("-taken")[:2])
    if len(before) < 2 or not is_passing(before[0].taken, before[1].taken) or new.taken - before[0].taken > APART:
        return None
    last, earlier = before
    values = {meter: getattr(last, meter) for meter in METERS}
    for meter, value in values.items():
        if value is not None and (getattr(new, meter) is None or getattr(new, meter) < value):
            return None
    if last.version > 1 or not AssetCheck.objects.filter(asset=asset, at=last.taken, **values).exists():
        return None
    if asset.confirmations.filter(subject__contains=f":reading:{last.pk}:").exists():
        return None
    # A service or a renewal that notes no meter takes its value from the readings on either side.
    unread = asset.records.valid().filter(started__range=(earlier.taken, new.taken), **dict.fromkeys(METERS))
    return None if unread.filter(Q(kind=Kind.MAINTENANCE) | Q(component__isnull=False)).exists() else last
