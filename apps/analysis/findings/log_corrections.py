"""The writes behind the one-click corrections of the log. Each checks the person's rights, as its form would."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.core import clock
from apps.equipment import asset_rules
from apps.equipment.models import Asset, Part
from apps.failures import logbook
from apps.failures.models import Record
from apps.units import changes
from apps.units.access import fetch
from apps.units.models import Actor, Role, Unit


def years_later(moment: datetime, years: int) -> datetime:
    """The same day and time of day, on the wall clock."""
    local = timezone.localtime(moment)
    return timezone.make_aware(datetime.combine(clock.years_before(local.date(), -years), local.time()))


def _as_seen(seen: Any, user: Actor, role: Role) -> Any:
    """A copy to change, which is refused as a conflict if somebody has changed the row since it was seen."""
    objects = type(seen).objects.all()
    stored = objects.get(pk=seen.pk) if user is None else fetch(objects, user, seen.pk, role)
    stored.version = seen.version
    return stored


def change_times(seen: Record, values: dict[str, Any], user: Actor) -> Record:
    record = _as_seen(seen, user, Role.TECHNICIAN)
    for name, value in values.items():
        setattr(record, name, value)
    return logbook.save(record, user)


def change_quantity(seen: Record, part: Part, quantity: Decimal, user: Actor) -> Record:
    """Correct a quantity, and return to the kit what the wrong one took."""
    record = _as_seen(seen, user, Role.TECHNICIAN)
    return logbook.save(record, user, logbook.parts_of(record) | {part: quantity})


@transaction.atomic
def start_log(seen: Unit, day: date, user: Actor) -> Unit:
    unit = _as_seen(seen, user, Role.OFFICER)
    unit.log_start = day
    return changes.save(unit, user)


@transaction.atomic
def end_service(seen: Asset, day: date, user: Actor) -> Asset:
    asset = _as_seen(seen, user, Role.OFFICER)
    changes.locked(asset)
    asset_rules.check_last_day(asset, asset.in_service_to, day, user)
    asset.in_service_to, asset.to_assumed = day, False
    return changes.save(asset, user)
