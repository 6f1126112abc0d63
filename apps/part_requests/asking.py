"""The station's side: asking for a part, and taking the request back."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.equipment.models import Asset, Part
from apps.failures import needs
from apps.failures.models import Record
from apps.units import changes
from apps.units.models import Actor, Role, Unit

from . import steps
from .models import UNSETTLED, PartRequest, RequestStatus


@transaction.atomic
def ask(
    record: Record,
    part: Part,
    quantity: Decimal,
    user: Actor,
    note: str = "",
    request_key: str | None = None,
    anyway: bool = False,
) -> PartRequest | None:
    """The repair, as it was seen, needs this many. Where its own kit has them nobody is asked, unless `anyway`."""
    stored = steps.held_record(record, user, Role.TECHNICIAN)
    requests = stored.part_requests.filter(part=part)
    if request_key and (earlier := requests.filter(request_key=request_key, quantity=quantity).first()):
        return earlier
    if stored.voided or not stored.is_open:
        raise ValidationError(
            _("This record has been voided.") if stored.voided else _("This record is already closed.")
        )
    if not (stored.awaiting_parts and stored.uses.filter(part=part, short=quantity).exists()):
        if stored.version != record.version:
            raise changes.Conflict(stored)
        needs.set_need(stored, part, quantity, user)
    if request := requests.filter(status__in=UNSETTLED).first():
        request.quantity, request.note = quantity, note or request.note
        return changes.save(request, user)
    shelf = needs.shelves(stored.asset, [part.pk]).get(part.pk)
    if shelf and (shelf.on_hand or 0) >= quantity and not anyway:
        return None
    new = PartRequest(record=stored, part=part, quantity=quantity, note=note, request_key=request_key or None)
    return changes.save(new, user)


@transaction.atomic
def withdraw(request: PartRequest, user: Actor, reason: str = "", still_needed: bool = False) -> PartRequest:
    """What was already sent or ordered stays on its requisition, and goes to the kit."""
    stored = steps.held(request, user, Role.TECHNICIAN)
    if stored.status == RequestStatus.WITHDRAWN:
        return stored
    steps.expect(stored, stored.is_live)
    if not still_needed:
        needs.drop_need(stored.record, stored.part, user)
    stored.status, stored.reason = RequestStatus.WITHDRAWN, reason
    return changes.save(stored, user)


def follow_asset(asset: Asset, user: Actor, **signal: Any) -> None:
    """A delivery to the asset's former unit does not reach it, so the new unit's officers are asked."""
    for request in PartRequest.objects.live().filter(record__asset=asset).select_related("item__line__kit"):
        item = request.item
        if item and item.line.kit.unit_id != asset.unit_id:
            request.status, item = RequestStatus.ASKED, None
        if not Unit.objects.above(asset.unit_id).filter(pk=request.left_by_id or 0).exists():
            request.left_by = None
        steps.save(request, item, user)
