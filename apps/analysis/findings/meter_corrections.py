"""What one click does about a doubtful meter value. Each is logged like an edit by hand."""

from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from apps.equipment.models import Asset, Confirmation, Reading
from apps.failures.models import Record
from apps.units import changes
from apps.units.models import Actor, Role, ScopedQuerySet
from apps.units.models.base import M


class Place(NamedTuple):
    """`source` is a reading's id, or minus a record's. `value` is what the person saw there."""

    meter: str
    source: int
    value: float


def set_value(place: Place, value: float | None, user: Actor) -> None:
    row = _row(place, user)
    setattr(row, place.meter, value)
    if isinstance(row, Reading) and row.odometer_km is None and row.engine_hours is None:
        changes.remove(changes.locked(row), user)
    else:
        changes.save(row, user)


def mark_replaced(place: Place, user: Actor) -> None:
    """A reading carries the mark, so that it goes into exports. A record's value gets a reading beside it."""
    row = _row(place, user)
    if isinstance(row, Record):
        twin = Reading.objects.filter(asset=row.asset_id, taken=row.started).first()
        if twin and getattr(twin, place.meter) not in (None, place.value):
            raise ValidationError(_("A reading for the same time shows another value. Correct one of them first."))
        row = twin or Reading(asset=row.asset, taken=row.started)
        setattr(row, place.meter, place.value)
    row.mark_new(place.meter)
    changes.save(row, user)


def mark_second_hand(asset_id: int, user: Actor) -> None:
    asset = _allowed(Asset.objects.all(), asset_id, user, Role.OFFICER)
    asset.second_hand = True
    changes.save(asset, user)


def mark_new(asset_id: int, subject: str, user: Actor) -> None:
    asset = _allowed(Asset.objects.all(), asset_id, user, Role.OFFICER)
    said = f"{asset}: {_('It came new')}"
    changes.save(Confirmation(unit_id=asset.unit_id, asset=asset, subject=subject, said=said), user)


def _row(place: Place, user: Actor) -> Reading | Record:
    row: Reading | Record
    if place.source > 0:
        row = _allowed(Reading.objects.all(), place.source, user, Role.TECHNICIAN)
    else:
        row = _allowed(Record.objects.valid(), -place.source, user, Role.TECHNICIAN)
    if getattr(row, place.meter) != place.value:
        raise changes.Conflict(row)
    return row


def _allowed(objects: ScopedQuerySet[M], pk: int, user: Actor, role: Role) -> M:
    if (found := objects.visible_to(user, role).filter(pk=pk).first()) is None:
        raise PermissionDenied
    return found
