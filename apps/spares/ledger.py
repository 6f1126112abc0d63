"""The only code that moves stock. Each movement and its line's balance change together, under a lock."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import formats
from apps.units import changes
from apps.units.models import Actor

from .models import KitLine, Movement


@transaction.atomic
def move(line: KitLine, kind: str, change: Decimal, user: Actor, **details: Any) -> Movement:
    """Book one movement. `details` are its other fields."""
    balance = (changes.locked(line).on_hand or 0) + change
    if balance < 0:
        left = formats.amount(balance - change)
        raise ValidationError({"quantity": _("There is only %(left)s on hand.") % {"left": left}})
    KitLine.objects.filter(pk=line.pk).update(on_hand=balance)
    line.on_hand = balance
    return Movement.objects.create(line=line, kind=kind, change=change, balance=balance, user=user, **details)


@transaction.atomic
def take_for_record(line: KitLine, wanted: Decimal, user: Actor, record_id: int) -> Decimal | None:
    """As much as there is; None where the stock was never counted. An empty kit must not block a record."""
    if (on_hand := changes.locked(line).on_hand) is None:
        return None
    if taken := min(wanted, on_hand):
        move(line, Movement.Kind.ISSUE, -taken, user, record=record_id)
    return taken


def count_many(counts: Sequence[tuple[KitLine, Decimal]], user: Actor, batch: int | None = None) -> None:
    """Book a stocktake of many lines, inside the caller's transaction."""
    for start in range(0, len(counts), 500):
        chunk = counts[start : start + 500]
        stored = KitLine.objects.select_for_update(no_key=True).order_by("pk").in_bulk([line.pk for line, _ in chunk])
        movements = []
        for line, counted in chunk:
            change = counted - (stored[line.pk].on_hand or 0)
            line.on_hand = counted
            movements.append(
                Movement(
                    line=line, kind=Movement.Kind.STOCKTAKE, change=change, balance=counted, user=user, batch=batch
                )
            )
        Movement.objects.bulk_create(movements)
        KitLine.objects.bulk_update([line for line, _ in chunk], ["on_hand"])
