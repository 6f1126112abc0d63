"""Booking what arrived. The requisition and the stock ledger change together or not at all."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.failures.models import PartUse
from apps.spares import ledger
from apps.spares.models import Kit, KitLine
from apps.units import changes
from apps.units.models import Actor, Change, Role, Unit, User

from . import workflow
from .models import Item, Receipt, Requisition, RequisitionStatus, Step
from .models.requisitions import RECEIVABLE
from .requisitions import quantity_problem


class Delivery(NamedTuple):
    """`quantities` are by item id. `seen_step` is the requisition's last step when the form was opened."""

    quantities: Mapping[int, Decimal]
    day: date
    note: str = ""
    request_key: str | None = None
    seen_step: int | None = None
    uncounted_were_empty: bool = False


class ReceivedMeanwhile(ValidationError):
    def __init__(self) -> None:
        super().__init__(
            _("Somebody booked these items after you opened this form. Check that yours is another delivery.")
        )


def field_of(item_id: int) -> str:
    """Returns the field under which an error about an item's quantity is filed."""
    return f"quantity-{item_id}"


def receivable(requisition: Requisition, user: Actor, role: Role = Role.OFFICER) -> QuerySet[Item]:
    """Each kit's own officers receive for it, whichever unit's requisition it is."""
    return requisition.items.visible_to(user, role)


def to_receive(user: User) -> QuerySet[Requisition]:
    """Selects the requisitions with a delivery that this person can book, oldest first. Some may be another unit's."""
    expected = Item.objects.on_order().visible_to(user, Role.OFFICER).filter(requisition=OuterRef("pk"))
    return Requisition.objects.filter(Exists(expected), status__in=RECEIVABLE).order_by("submitted", "pk")


@transaction.atomic
def receive(requisition: Requisition, user: Actor, delivery: Delivery, role: Role = Role.OFFICER) -> Step:
    """A caller that lowers `role` answers for which items the person may receive."""
    stored = workflow.held(requisition)
    arrived = {pk: Decimal(quantity) for pk, quantity in delivery.quantities.items() if quantity}
    chosen = receivable(stored, user, role).filter(pk__in=arrived)
    if chosen.count() != len(arrived):
        raise PermissionDenied
    if delivery.request_key and (earlier := stored.steps.filter(request_key=delivery.request_key).first()):
        if dict(earlier.receipts.values_list("item", "quantity")) != arrived:
            raise ledger.KeyUsed
        return earlier
    workflow.expect(stored, *RECEIVABLE)
    workflow.hold_lines(chosen)
    # Purchases first, so that a warehouse can pass on what it has just received.
    items = sorted(chosen.select_related("line__part", "source__part", "source__kit"), key=_purchases_first)
    _check(stored, items, arrived, delivery)
    note = f"№ {stored.full_number} {delivery.note}".strip()[:500]
    for item in items:
        _book(item, arrived[item.pk], user, note)
    final = workflow.final_status(stored)
    step = stored.steps.create(
        status=RequisitionStatus.RECEIVED if final == RequisitionStatus.RECEIVED else RequisitionStatus.PARTLY_RECEIVED,
        user=user,
        note=delivery.note,
        request_key=delivery.request_key or None,
    )
    Receipt.objects.bulk_create(
        Receipt(step=step, item=item, quantity=arrived[item.pk], day=delivery.day) for item in items
    )
    stored.status = final or RequisitionStatus.PARTLY_RECEIVED
    changes.save(stored, user)
    return step


def waiting_repairs(requisition: Requisition, user: Actor) -> QuerySet[PartUse]:
    """Open repairs whose missing part is in their kit now. Only the technician can say that it reached the asset."""
    in_kit = requisition.items.filter(
        Q(line__kit__asset=None) | Q(line__kit__asset=OuterRef("record__asset")),
        received__gt=0,
        line__on_hand__gt=0,
        line__part=OuterRef("part"),
        line__kit__unit=OuterRef("record__asset__unit"),
    )
    uses = PartUse.objects.filter(
        Q(short__gt=0) | Q(record__awaiting_parts=True, taken=0),
        Exists(in_kit),
        record__is_open=True,
        record__voided=False,
        record__asset__unit__in=Unit.objects.visible_to(user),
    )
    return uses.select_related("part", "record__asset__unit").order_by("record__started", "pk")


def _purchases_first(item: Item) -> tuple[bool, int]:
    return item.source_id is not None, item.pk


def _check(stored: Requisition, items: list[Item], arrived: dict[int, Decimal], delivery: Delivery) -> None:
    if not items:
        raise ValidationError(_("Enter what arrived of at least one item."))
    seen = delivery.seen_step
    if seen is not None and Receipt.objects.filter(item__in=items, step__gt=seen).exists():
        raise ReceivedMeanwhile
    found = {}
    if delivery.day > clock.today():
        found["day"] = _("This is in the future.")
    elif stored.submitted and delivery.day < clock.day_of(stored.submitted):
        found["day"] = _("The requisition was submitted on %(day)s.") % {"day": formats.day(stored.submitted)}
    for item in items:
        if cause := quantity_problem(item.line, arrived[item.pk]):
            found[field_of(item.pk)] = cause
        elif arrived[item.pk] > item.remaining:
            found[field_of(item.pk)] = _("Only %(left)s is still expected.") % {"left": formats.amount(item.remaining)}
        elif item.line.on_hand is None and not delivery.uncounted_were_empty:
            found["uncounted_were_empty"] = _(
                "Some of this stock was never counted. Book a stocktake first, or confirm that there was none."
            )
    if found:
        raise ValidationError(found)


def _book(item: Item, quantity: Decimal, user: Actor, note: str) -> None:
    try:
        if item.source:
            _check_giver(item, item.source, quantity, user)
            ledger.transfer(item.source, item.line, quantity, user, note)
        else:
            ledger.receive(item.line, quantity, user, note)
    except ValidationError as error:
        raise ValidationError({field_of(item.pk): error.messages}) from None
    item.received += quantity
    item.save(update_fields=["received"])


def _check_giver(item: Item, source: KitLine, quantity: Decimal, user: Actor) -> None:
    """Checks the giver before the ledger does, whose message would tell its stock to somebody who may not see it."""
    if (changes.locked(source).on_hand or 0) < quantity:
        raise ValidationError(
            _("The giving kit does not have this many on its books. Correct its stock, or close this item.")
        )
    if source.kit.asset_id and not KitLine.objects.visible_to(user, Role.OFFICER).filter(pk=source.pk).exists():
        approved = item.requisition.steps.get(status=RequisitionStatus.APPROVED).at
        since = Change.objects.filter(model=Kit._meta.label_lower, object_id=source.kit_id, at__gte=approved)
        if since.filter(before__has_key="unit_id").exists():
            raise ValidationError(_("The giving kit went to another unit with its asset after the approval."))
