"""Many past checks at once, for the demo and benchmarks. They are all in order, and stay out of the change log."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime

from django.db import connection, transaction

from apps.core import sql
from apps.equipment.models import Asset, Reading
from apps.units.models import Actor, Unit

from . import checklists, readings
from .models import PAUSE, AssetCheck, Result, Routine, ShiftCheck

Meters = Callable[[Asset, datetime], tuple[float | None, float | None]]
_COLUMNS = ("shift_check_id", "asset_id", "at", "wording_id", "result", "odometer_km", "engine_hours", "resumes")


@transaction.atomic
def store(
    unit: Unit, checks: Mapping[datetime, Iterable[Asset]], user: Actor = None, meters: Meters | None = None
) -> None:
    """The assets checked at each moment, less those of types left out. `meters` gives kilometres and engine hours."""
    lists, moments = checklists.InForce(unit), sorted(checks)
    kept = {at: [each for each in checks[at] if not lists.leaves_out(unit.pk, each.type_id)] for at in moments}
    one_of_each = {each.type_id: each for assets in kept.values() for each in assets}
    wordings = {pk: checklists.wording_of(lists.items(unit.pk, each.type)).pk for pk, each in one_of_each.items()}
    made = [ShiftCheck(unit=unit, at=at, user=user, checked=len(kept[at]), faulty=0) for at in moments if kept[at]]
    rows = []
    last: dict[int, datetime] = {}
    read: dict[int, list[tuple[datetime, float | None, float | None]]] = {}
    for check in ShiftCheck.objects.bulk_create(made, batch_size=2000):
        at, stored_at = check.at, connection.ops.adapt_datetimefield_value(check.at)
        for asset in kept[at]:
            values = meters(asset, at) if meters else (None, None)
            resumes = asset.pk not in last or at - last[asset.pk] > PAUSE
            rows.append(
                (check.pk, asset.pk, stored_at, wordings[asset.type_id], Result.IN_ORDER.value, *values, resumes)
            )
            last[asset.pk] = at
            if values != (None, None):
                own = read.setdefault(asset.pk, [])
                if len(own) > 1 and readings.is_passing(own[-1][0], own[-2][0]):
                    own.pop()
                own.append((at, *values))
    sql.insert(AssetCheck, _COLUMNS, rows)
    thinned = [
        Reading(asset_id=pk, taken=at, odometer_km=km, engine_hours=hours)
        for pk, own in read.items()
        for at, km, hours in own
    ]
    Reading.objects.bulk_create(thinned, batch_size=2000, ignore_conflicts=True)
    if made:
        Routine.objects.get_or_create(unit=unit)
