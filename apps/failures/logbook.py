"""The one way to write a record from a form or the API. Its parts leave the kit in the same transaction."""

from collections.abc import Mapping
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.numbers import write_number
from apps.equipment import part_lists
from apps.equipment.models import Part
from apps.equipment.placements import holder_at
from apps.spares.models import uncountable
from apps.units import changes
from apps.units.access import role_on
from apps.units.models import Actor, Role

from . import part_uses
from .models import Record

Parts = Mapping[Part, Decimal]


def parts_of(record: Record) -> dict[Part, Decimal]:
    return {use.part: use.quantity for use in record.uses.select_related("part").order_by("pk")} if record.pk else {}


def already_stored(request_key: str | None) -> Record | None:
    return Record.objects.filter(request_key=request_key).first() if request_key else None


@transaction.atomic
def save(record: Record, user: Actor, parts: Parts | None = None, from_stock: bool = True) -> Record:
    """Create or correct a record. `parts` are all that it used; None leaves them as they are.

    A new record with a `request_key` that is already stored returns the stored one.
    """
    # Taken first by every writer of this asset's records, so that transfers and repeats wait their turn.
    record.asset = changes.locked(record.asset)
    stored = None if record._state.adding else changes.locked(record)
    if stored is None and (earlier := already_stored(record.request_key)):
        return earlier
    if stored and stored.voided:
        raise ValidationError(_("This record has been voided."))
    if stored is None or stored.started != record.started:
        record.unit_id = _holder(record, user)
    else:
        record.unit_id = stored.unit_id
    _require_free_number(record, stored)
    before = parts_of(record)
    after = before if parts is None else dict(parts)
    check_parts(after)
    if stored and after != before and stored.version != record.version:
        raise changes.Conflict(stored)
    record.awaiting_parts = record.awaiting_parts and record.is_open and record.parts_arrived is None
    changes.save(record, user)
    if stored and stored.component_id != record.component_id:
        _drop_further_components(record, user)
    if after != before:
        part_uses.book(record, after, user, _stock_unit(record, user) if from_stock else None)
        Record.objects.filter(pk=record.pk).update(version=F("version") + 1)
        record.version += 1
        changes.entry(record, {"parts": _listed(before)}, {"parts": _listed(after)}, user).save()
    # Correcting something else in a record accepts none of its parts for other units.
    kept = before.keys() & after.keys() if stored and stored.unit_id == record.unit_id else set()
    part_lists.add_used(record.asset.type, after.keys() - kept, record.unit_id, user)
    part_lists.drop_unused((part.pk for part in before.keys() - kept), user, record.asset.type)
    return record


@transaction.atomic
def take_missing(record: Record, user: Actor) -> None:
    """Take from the kit what it could not give before."""
    changes.locked(record.asset)
    if not changes.locked(record).voided:
        part_uses.take_missing(record, user, _stock_unit(record, user))


@transaction.atomic
def void(record: Record, reason: str, user: Actor) -> Record:
    """The record stays in the log but in no figure, and its parts go back."""
    changes.locked(record.asset)
    if (stored := changes.locked(record)).voided:
        return stored
    record.voided, record.void_reason = True, reason
    changes.save(record, user)
    part_uses.give_all_back(record, user)
    part_lists.drop_unused(record.uses.values_list("part", flat=True), user, record.asset.type)
    return record


def _require_free_number(record: Record, stored: Record | None) -> None:
    """Order numbers start again each year."""
    year = clock.day_of(record.started).year
    if not record.number or (stored and (stored.number, clock.day_of(stored.started).year) == (record.number, year)):
        return
    others = record.asset.records.valid().filter(number=record.number).exclude(pk=record.pk or 0)
    if any(clock.day_of(started).year == year for started in others.values_list("started", flat=True)):
        raise ValidationError({"number": _("This asset already has a record with this number.")})


def _drop_further_components(record: Record, user: Actor) -> None:
    """A record names a component once, and one whose component is not known names none."""
    further = record.further_components
    before = list(further.values_list("component", flat=True))
    if (further.filter(component=record.component) if record.component else further.all()).delete()[0]:
        after = list(further.values_list("component", flat=True))
        changes.entry(record, {"further_components": before}, {"further_components": after}, user).save()


def _holder(record: Record, user: Actor) -> int:
    unit_id = holder_at(list(record.asset.placements.all()), record.started).unit_id
    if user is not None and role_on(user, unit_id) < Role.TECHNICIAN:
        raise ValidationError({"started": _("Another unit held this asset at that time.")})
    return unit_id


def _stock_unit(record: Record, user: Actor) -> int:
    """Parts come from where the asset is now, unless that is beyond the person's rights."""
    now = record.asset.unit_id
    return now if user is None or role_on(user, now) >= Role.TECHNICIAN else record.unit_id


def check_parts(parts: Parts) -> None:
    for part, quantity in parts.items():
        if cause := _("The quantity must be more than zero.") if quantity <= 0 else uncountable(part, quantity):
            raise ValidationError({"parts": f"{part}: {cause}"})


def _listed(parts: Parts) -> str:
    return "; ".join(f"{part} × {write_number(parts[part])}" for part in sorted(parts, key=lambda part: part.sort_key))
