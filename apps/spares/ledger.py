"""The only code that moves stock. Each movement and its line's balance change together, under a lock."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from apps.core import clock, formats, sql
from apps.units import changes
from apps.units.models import Actor

from .models import KitLine, Movement, uncountable

Quantity = Decimal | int


class StockMoved(ValidationError):
    """The stock moved after a stocktake's form was opened, so the count may be out of date."""

    def __init__(self, last: Movement) -> None:
        cause = _("The stock moved after you opened this form; the books now say %(left)s. Check your count and save.")
        super().__init__({"quantity": cause % {"left": formats.amount(last.balance)}})


class KeyUsed(ValidationError):
    """The form was booked, and then sent again with something else in it."""

    def __init__(self) -> None:
        cause = _("This form was already booked with other figures. Send it again to book a further movement.")
        super().__init__({"quantity": cause})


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
    """Takes no more than there is, as an empty kit must not block a record. None means never counted."""
    if (on_hand := changes.locked(line).on_hand) is None:
        return None
    if taken := min(wanted, on_hand):
        move(line, Movement.Kind.ISSUE, -taken, user, record=record_id)
    return taken


def count_many(
    counts: Sequence[tuple[KitLine, Decimal]], user: Actor, batch: int | None = None, at: datetime | None = None
) -> None:
    """Book a stocktake of many lines, inside the caller's transaction."""
    shared = {"kind": Movement.Kind.STOCKTAKE, "user": user, "batch": batch, "at": at or clock.now()}
    if len(counts) > 500:  # or each chunk would be in order, but not the whole
        lock([line for line, _counted in counts])
    for start in range(0, len(counts), 500):
        chunk = counts[start : start + 500]
        stored = KitLine.objects.select_for_update(no_key=True).order_by("pk").in_bulk([line.pk for line, _ in chunk])
        movements = []
        for line, counted in chunk:
            change = counted - (stored[line.pk].on_hand or 0)
            line.on_hand = counted
            movements.append(Movement(line=line, change=change, balance=counted, **shared))
        Movement.objects.bulk_create(movements)
        balances = [(str(counted), line.pk) for line, counted in chunk]
        sql.execute_many(f"UPDATE {KitLine._meta.db_table} SET on_hand = %s WHERE id = %s", balances)


def reverse_counts(counts: QuerySet[Movement], others: QuerySet[Movement], user: Actor) -> None:
    """Take back stocktakes that no movement has followed, inside the caller's transaction.

    A line with none of the `others` was never counted before them, and is so again.
    """
    lines = KitLine.objects.filter(pk__in=counts.values("line"))
    reversals = [
        Movement(
            line_id=line, kind=Movement.Kind.REVERSAL, change=-change, balance=balance - change, user=user, batch=batch
        )
        for line, change, balance, batch in counts.values_list("line", "change", "balance", "batch")
    ]
    Movement.objects.bulk_create(reversals, batch_size=2000)
    lines.update(on_hand=Subquery(Movement.objects.filter(line=OuterRef("pk")).values("balance")[:1]))
    lines.filter(~Exists(others.filter(line=OuterRef("pk"))), on_hand=0).update(on_hand=None)


def receive(line: KitLine, quantity: Quantity, user: Actor, note: str = "", key: str | None = None) -> Movement:
    """A line that was never counted starts from nothing."""
    return _book(line, Movement.Kind.RECEIPT, _checked(line, quantity), user, note, key)


def issue(line: KitLine, quantity: Quantity, user: Actor, note: str = "", key: str | None = None) -> Movement:
    return _book(line, Movement.Kind.ISSUE, -_checked(line, quantity), user, note, key)


def write_off(line: KitLine, quantity: Quantity, user: Actor, note: str = "", key: str | None = None) -> Movement:
    return _book(line, Movement.Kind.WRITE_OFF, -_checked(line, quantity), user, note, key)


@transaction.atomic
def stocktake(
    line: KitLine, quantity: Quantity, user: Actor, note: str = "", key: str | None = None, seen: int | None = None
) -> Movement:
    """`seen` is the id of the line's last movement when the count began, or 0 if it had none."""
    counted = _checked(line, quantity, may_be_zero=True)
    stored = changes.locked(line)
    if earlier := _booked(key, line=line, kind=Movement.Kind.STOCKTAKE, balance=counted):
        return earlier
    if seen is not None and (last := stored.movements.first()) and last.pk != seen:
        raise StockMoved(last)
    change = counted - (stored.on_hand or 0)
    _check_room(stored, change)
    return move(line, Movement.Kind.STOCKTAKE, change, user, note=note, request_key=key or None)


@transaction.atomic
def transfer(
    source: KitLine, target: KitLine, quantity: Quantity, user: Actor, note: str = "", key: str | None = None
) -> Movement:
    """Books both sides, and returns the source's."""
    if source.pk == target.pk or source.part_id != target.part_id:
        raise ValidationError(_("A transfer goes to the same part in another kit."))
    sent = _checked(source, quantity)
    # In one order, so that two opposite transfers cannot wait for each other.
    lock([source, target])
    kind = Movement.Kind.TRANSFER
    if earlier := _booked(key, line=source, kind=kind, change=-sent, other_line=target):
        return earlier
    out = _book(source, kind, -sent, user, note, key, other_line=target)
    _book(target, kind, sent, user, note, None, other_line=source)
    return out


def lock(lines: Sequence[KitLine]) -> None:
    """Hold several lines until the transaction ends, in the order that every writer uses."""
    lock_ids(line.pk for line in lines)


def lock_ids(ids: Iterable[int]) -> None:
    ordered, held = sorted(ids), KitLine.objects.select_for_update(no_key=True).order_by("pk")
    for start in range(0, len(ordered), 500):
        list(held.filter(pk__in=ordered[start : start + 500]).values_list("pk"))


@transaction.atomic
def _book(
    line: KitLine, kind: str, change: Decimal, user: Actor, note: str, key: str | None, **details: Any
) -> Movement:
    # Locked before the key is sought: of two copies of a form sent at once, the second then finds the first.
    stored = changes.locked(line)
    if earlier := _booked(key, line=line, kind=kind, change=change):
        return earlier
    if change < 0 and stored.on_hand is None:
        raise ValidationError({"quantity": _("This stock was never counted. Book a stocktake first.")})
    _check_room(stored, change)
    return move(line, kind, change, user, note=note, request_key=key or None, **details)


def _booked(key: str | None, **same: Any) -> Movement | None:
    if not key or not Movement.objects.filter(request_key=key).exists():
        return None
    if earlier := Movement.objects.filter(request_key=key, **same).first():
        return earlier
    raise KeyUsed


def _checked(line: KitLine, quantity: Quantity, may_be_zero: bool = False) -> Decimal:
    exact = Decimal(quantity)
    _check_fits(exact)
    if exact < 0:
        raise ValidationError({"quantity": _("A quantity cannot be negative.")})
    if exact == 0 and not may_be_zero:
        raise ValidationError({"quantity": _("Enter a quantity above zero.")})
    if cause := uncountable(line.part, exact):
        raise ValidationError({"quantity": cause})
    return exact


def _check_room(stored: KitLine, change: Decimal) -> None:
    if change > 0 and stored.retired:
        raise ValidationError({"quantity": _("This line is no longer kept. Bring it back first.")})
    _check_fits((stored.on_hand or 0) + change)


def _check_fits(quantity: Decimal) -> None:
    try:
        Movement._meta.get_field("balance").run_validators(quantity)
    except ValidationError as error:
        raise ValidationError({"quantity": error.messages}) from None
