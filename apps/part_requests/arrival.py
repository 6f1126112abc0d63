"""The part reaches the repair: into the kit by its requisition, and out of it to the record, together."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import clock
from apps.equipment.models import Part
from apps.failures import needs
from apps.failures.models import Record
from apps.orders import receiving, workflow
from apps.orders.models import Item
from apps.units import changes
from apps.units.models import Actor, Role

from . import steps
from .models import UNSETTLED, PartRequest, RequestStatus


@transaction.atomic
def receive(
    request: PartRequest, user: Actor, quantity: Decimal | None = None, uncounted_were_empty: bool = False
) -> PartRequest:
    """`quantity` came, or all that was sent. What the repair needs beyond the delivery goes back to the officers."""
    stored = steps.held(request, user, Role.TECHNICIAN)
    if stored.item:
        # An officer may be booking the same delivery on the requisition's page.
        workflow.held(stored.item.requisition)
        stored = steps.held(request, user, Role.TECHNICIAN)
    if stored.status == RequestStatus.RECEIVED:
        return stored
    steps.expect(stored, stored.is_receivable)
    if stored.version != request.version:
        raise changes.Conflict(stored)
    item, needed = stored.item, stored.needed
    assert item is not None
    assert needed is not None
    if not stored.is_shelved:
        came = stored.arriving if quantity is None else quantity
        if item.source and (item.source.on_hand or 0) < came:
            raise ValidationError(
                _("The sender’s stock ledger does not match this delivery. Tell your logistics officer.")
            )
        delivery = receiving.Delivery({item.pk: came}, clock.today(), uncounted_were_empty=uncounted_were_empty)
        receiving.receive(item.requisition, user, delivery, Role.TECHNICIAN)
    if needs.take(stored.record, item.line, user) == needed:
        stored.status = RequestStatus.RECEIVED
    elif not Item.objects.on_order().filter(pk=item.pk).exists():
        stored.status, item = RequestStatus.ASKED, None
    return steps.save(stored, item, user)


@transaction.atomic
def take_from_kit(record: Record, part: Part, user: Actor) -> Record:
    """The station's own stock. A request that this leaves with nothing to bring is over."""
    stored = steps.held_record(record, user, Role.TECHNICIAN)
    use = stored.uses.filter(part=part).first()
    if use is None or not (needed := needs.needed(use, stored)):
        return stored
    if stored.version != record.version:
        raise changes.Conflict(stored)
    line = needs.shelves(stored.asset, [part.pk]).get(part.pk)
    if line is None or not (taken := needs.take(stored, line, user)):
        raise ValidationError(_("The kit has none any more. Ask for the part."))
    if request := stored.part_requests.filter(part=part, status__in=UNSETTLED).first():
        if taken == needed:
            request.status = RequestStatus.RECEIVED
            changes.save(request, user)
        elif request.item:
            needs.expect_from(stored, request.item.line)
    return stored
