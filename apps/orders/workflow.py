"""A requisition's way from draft to decision. Each step holds its row, so two people's steps take turns."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Max, Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from apps.core import clock
from apps.spares.models import KitLine
from apps.units import changes
from apps.units.models import Actor, Role

from . import approvals, doubts
from .models import Item, Requisition, RequisitionStatus
from .models.requisitions import ON_ORDER
from .requisitions import quantity_problem


class Doubted(ValidationError):
    def __init__(self) -> None:
        super().__init__(_("Read the warnings, then change the draft or confirm that it is still needed."))


def may_manage(requisition: Requisition, user: Actor) -> bool:
    return Requisition.objects.visible_to(user, Role.OFFICER).filter(pk=requisition.pk).exists()


def held(requisition: Requisition) -> Requisition:
    try:
        return changes.locked(requisition)
    except Requisition.DoesNotExist:  # a draft, deleted meanwhile
        raise Http404 from None


def wrong_state(requisition: Requisition) -> str:
    return _("This cannot be done now. The requisition’s state is “%(state)s”.") % {
        "state": requisition.get_status_display()
    }


def expect(requisition: Requisition, *statuses: str) -> None:
    if requisition.status not in statuses:
        raise ValidationError(wrong_state(requisition))


def hold_lines(items: QuerySet[Item]) -> None:
    """Locks the items' lines as `ledger.lock` does, but in one query."""
    lines = KitLine.objects.filter(Q(pk__in=items.values("line")) | Q(pk__in=items.values("source")))
    list(lines.select_for_update(no_key=True).order_by("pk").values_list("pk"))


def final_status(requisition: Requisition) -> RequisitionStatus | None:
    """Returns the status that the requisition ends in, or None while something is still expected."""
    if requisition.items.filter(closed=False, received__lt=F("quantity")).exists():
        return None
    if not requisition.items.filter(closed=True).exists():
        return RequisitionStatus.RECEIVED
    return (
        RequisitionStatus.CLOSED if requisition.items.filter(received__gt=0).exists() else RequisitionStatus.CANCELLED
    )


@transaction.atomic
def edit(
    requisition: Requisition, user: Actor, note: str, figures: Mapping[int, tuple[Decimal, Decimal | None]]
) -> Requisition:
    """`figures` are (quantity, price) by item id; a quantity of 0 drops the item. `requisition` is as it was seen."""
    stored = _managed(requisition, user)
    expect(stored, RequisitionStatus.DRAFT)
    before: dict[str, Any] = {"note": stored.note}
    after: dict[str, Any] = {"note": note}
    for item in stored.items.filter(pk__in=figures).select_related("line__part", "line__kit__unit"):
        label = f"{item.line} · {item.line.kit.unit} (#{item.pk})"
        before[label] = _logged(item)
        item.quantity, price = figures[item.pk]
        item.price = None if item.source_id else price
        after[label] = _logged(item)
        if not item.quantity:
            item.delete()
        elif cause := quantity_problem(item.line, item.quantity):
            raise ValidationError(f"{item}: {cause}")
        elif before[label] != after[label]:
            item.save()
    if before == after:
        return stored
    if stored.version != requisition.version:
        raise changes.Conflict(stored)
    if not stored.items.exists():
        raise ValidationError(_("A requisition needs at least one item. Delete the draft instead."))
    stored.note, stored.version = note, stored.version + 1
    stored.save(update_fields=["note", "version"])
    changes.entry(stored, before, after, user).save()
    return stored


@transaction.atomic
def remove(requisition: Requisition, user: Actor) -> None:
    stored = _managed(requisition, user)
    expect(stored, RequisitionStatus.DRAFT)
    changes.remove(stored, user)


@transaction.atomic
def submit(requisition: Requisition, user: Actor, accepted: str = "") -> Requisition:
    """`requisition` is as it was seen, and `accepted` the `doubts.digest` of the warnings that the person confirmed."""
    changes.locked(requisition.unit)  # numbers are given out in turn
    stored = _managed(requisition, user)
    if stored.status == RequisitionStatus.SUBMITTED:
        return stored
    expect(stored, RequisitionStatus.DRAFT)
    if stored.version != requisition.version:
        raise changes.Conflict(stored)
    hold_lines(stored.items.all())
    if retired := stored.items.filter(line__retired=True).first():
        raise ValidationError(_("“%(part)s” is no longer kept in its kit. Drop it from the draft.") % {"part": retired})
    if (found := doubts.about(stored, user)) and doubts.digest(found) != accepted:
        raise Doubted
    stored.submitted = clock.now()
    stored.year = clock.day_of(stored.submitted).year
    last = stored.unit.requisitions.filter(year=stored.year).aggregate(last=Max("number"))["last"]
    stored.number = (last or 0) + 1
    return _advance(stored, RequisitionStatus.SUBMITTED, user)


@transaction.atomic
def approve(requisition: Requisition, user: Actor, note: str = "") -> Requisition:
    stored = _decided(requisition, user)
    if not approvals.covers_givers(stored, user):
        raise PermissionDenied
    if stored.status == RequisitionStatus.APPROVED:
        return stored
    expect(stored, RequisitionStatus.SUBMITTED)
    if approvals.is_barred(stored, user):
        raise ValidationError(approvals.own_work())
    return _advance(stored, RequisitionStatus.APPROVED, user, note)


@transaction.atomic
def reject(requisition: Requisition, user: Actor, reason: str) -> Requisition:
    stored = _decided(requisition, user)
    if stored.status == RequisitionStatus.REJECTED:
        return stored
    expect(stored, RequisitionStatus.SUBMITTED)
    _need_reason(reason)
    return _advance(stored, RequisitionStatus.REJECTED, user, reason)


@transaction.atomic
def close(requisition: Requisition, user: Actor, reason: str, item_ids: Collection[int] | None = None) -> Requisition:
    """Stop expecting the rest of these items, or of all. What was received stays."""
    stored = _managed(requisition, user)
    if stored.status in (RequisitionStatus.CLOSED, RequisitionStatus.CANCELLED):
        return stored
    expect(stored, *ON_ORDER)
    _need_reason(reason)
    items = stored.items.on_order()
    if not (count := (items if item_ids is None else items.filter(pk__in=item_ids)).update(closed=True)):
        return stored
    if status := final_status(stored):
        return _advance(stored, status, user, reason)
    stored.steps.create(status=RequisitionStatus.CLOSED, user=user, note=reason)
    total = stored.items.filter(closed=True).count()
    changes.entry(stored, {"closed_items": total - count}, {"closed_items": total}, user).save()
    return stored


def _managed(requisition: Requisition, user: Actor) -> Requisition:
    stored = held(requisition)
    if not may_manage(stored, user):
        raise PermissionDenied
    return stored


def _decided(requisition: Requisition, user: Actor) -> Requisition:
    stored = held(requisition)
    if not approvals.may_decide(stored, user):
        raise PermissionDenied
    return stored


def _advance(stored: Requisition, status: RequisitionStatus, user: Actor, note: str = "") -> Requisition:
    stored.status = status
    stored.steps.create(status=status, user=user, note=note)
    return changes.save(stored, user)


def _need_reason(reason: str) -> None:
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason.")})


def _logged(item: Item) -> str:
    quantity = f"{item.quantity.normalize():f}"
    return f"{quantity} × {item.price:.2f} ₴" if item.quantity and item.price is not None else quantity
