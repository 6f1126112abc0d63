"""Forms that book movements."""

import secrets
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core.forms.fields import NumberField, TextField
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey
from apps.units.models import Role

from .. import ledger
from ..models import QUANTITY, Kit, KitLine, Movement


class BookingForm(ActionForm):
    note = TextField(label=_("Note"), required=False, max_length=500, help_text=_("A document number, or the reason."))
    request_key = RequestKey()

    def revise(self, name: str, value: object) -> None:
        """Change a hidden field, so that the form goes through when the person has checked it and sends it again."""
        self.data[name] = str(value)  # type: ignore[index]

    def count(self, line: KitLine, counted: Decimal, seen_field: str, key: str) -> Movement:
        try:
            seen = self.cleaned_data[seen_field] or 0
            return ledger.stocktake(line, counted, self.user, self.cleaned_data["note"], key, seen)
        except (ledger.StockMoved, ledger.KeyUsed):
            self.revise(seen_field, last_movement(line))
            raise


def last_movement(line: KitLine) -> int:
    return line.movements.values_list("pk", flat=True).first() or 0


class MovementForm(BookingForm):
    title: StrOrPromise
    field_order = ["quantity", "target", "note"]

    quantity = NumberField(label=_("Quantity"), **QUANTITY)

    def __init__(self, request: Request, line: KitLine) -> None:
        super().__init__(request)
        self.line = line
        field = self.fields["quantity"]
        field.label = f"{field.label}, {line.part.measure or gettext('pcs')}"
        field.widget.attrs["autofocus"] = not self.is_bound

    def perform(self) -> Movement:
        try:
            return self.book(*(self.cleaned_data[name] for name in ("quantity", "note", "request_key")))
        except ledger.KeyUsed:
            self.revise("request_key", secrets.token_urlsafe())
            raise

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        raise NotImplementedError


class ReceiptForm(MovementForm):
    title = Movement.Kind.RECEIPT.label

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        return ledger.receive(self.line, quantity, self.user, note, key)


class IssueForm(MovementForm):
    title = Movement.Kind.ISSUE.label

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        return ledger.issue(self.line, quantity, self.user, note, key)


class WriteOffForm(MovementForm):
    title = Movement.Kind.WRITE_OFF.label

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        return ledger.write_off(self.line, quantity, self.user, note, key)


class StocktakeForm(MovementForm):
    title = Movement.Kind.STOCKTAKE.label

    quantity = NumberField(label=_("Counted"), **QUANTITY)
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, request: Request, line: KitLine) -> None:
        super().__init__(request, line)
        self.initial["seen"] = last_movement(line)

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        return self.count(self.line, quantity, "seen", key)


class TransferForm(MovementForm):
    title = Movement.Kind.TRANSFER.label

    target = forms.ModelChoiceField(
        Kit.objects.all(), label=_("To kit"), help_text=_("A kit without this part gets a line with a norm of 0.")
    )

    def __init__(self, request: Request, line: KitLine) -> None:
        super().__init__(request, line)
        kits = Kit.objects.visible_to(self.user, Role.OFFICER).exclude(pk=line.kit_id)
        self.uncounted = set(line.part.lines.filter(on_hand=None).values_list("kit", flat=True))
        target: Any = self.fields["target"]
        target.label_from_instance = self._label
        target.queryset = kits.select_related("unit", "asset").order_by("unit__sort_key", "sort_key", "pk")

    def _label(self, kit: Kit) -> str:
        caveat = f" ({gettext('never counted: starts from nothing')})" if kit.pk in self.uncounted else ""
        return f"{kit.unit} · {kit}{caveat}"

    def book(self, quantity: Decimal, note: str, key: str) -> Movement:
        # The kit is locked so that two transfers cannot both create its line.
        kit, source = changes.locked(self.cleaned_data["target"]), self.line
        target = kit.lines.filter(part=source.part).first() or changes.save(
            KitLine(kit=kit, part=source.part, norm=0, set_size=source.set_size, price=source.price), self.user
        )
        if target.retired:
            ledger.lock([source, target])
            target.retired = False
            changes.save(target, self.user)
        return ledger.transfer(source, target, quantity, self.user, note, key)


class KitStocktakeForm(BookingForm):
    """Books every line that has a count, or none. Lines carry `last_movement`."""

    def __init__(self, request: Request, lines: Sequence[Any]) -> None:
        super().__init__(request)
        self.lines = lines
        for line in lines:
            self.fields[f"count_{line.pk}"] = NumberField(label=str(line.part), required=False, **QUANTITY)
            self.fields[f"seen_{line.pk}"] = forms.IntegerField(
                widget=forms.HiddenInput, required=False, initial=line.last_movement
            )

    def rows(self) -> Iterator[tuple[KitLine, forms.BoundField]]:
        return ((line, self[f"count_{line.pk}"]) for line in self.lines)

    def perform(self) -> list[Movement]:
        counts = {line: n for line in self.lines if (n := self.cleaned_data[f"count_{line.pk}"]) is not None}
        if not counts:
            raise ValidationError(gettext("Enter the count of at least one line."))
        ledger.lock(list(counts))
        key, booked, errors = self.cleaned_data["request_key"], [], {}
        for line, counted in counts.items():
            shown_balance = line.on_hand
            try:
                booked.append(self.count(line, counted, f"seen_{line.pk}", key and f"{key}:{line.pk}"))
            except ValidationError as error:
                errors[f"count_{line.pk}"] = error.messages
                if isinstance(error, ledger.KeyUsed):
                    self.revise("request_key", secrets.token_urlsafe())
            # Another line's error undoes this booking, and the page then shows the books as they are.
            line.on_hand = shown_balance
        if errors:
            raise ValidationError(errors)
        return booked
