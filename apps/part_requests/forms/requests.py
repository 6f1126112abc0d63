"""Asking for a part, and the steps of a request."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.forms.fields import NumberField, TextField
from apps.equipment import catalogue
from apps.equipment.models import Part
from apps.failures import doubts
from apps.failures.forms.part_choices import PartChoices, known_lines
from apps.failures.models import Record
from apps.orders.models import Item
from apps.spares.models import QUANTITY, KitLine, uncountable
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey

from .. import arrival, asking, filling
from ..models import PartRequest

_GONE = {"required": _("This form is damaged. Open the page again.")}
_GONE["invalid_choice"] = _GONE["required"]


class _SeenForm(ActionForm):
    """It acts on a record or a request as the person saw it."""

    seen_version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, request: Request, subject: Any) -> None:
        super().__init__(request, initial={"seen_version": subject.version})
        self.subject = subject

    def seen(self) -> Any:
        self.subject.version = self.cleaned_data["seen_version"] or self.subject.version
        return self.subject

    def conflicted(self, conflict: changes.Conflict) -> None:
        super().conflicted(conflict)
        self.subject.version = conflict.stored.version
        self.data["seen_version"] = str(conflict.stored.version)  # type: ignore[index]


class AskForm(_SeenForm):
    part = forms.TypedChoiceField(label=_("Part"), coerce=int, required=False)
    part_new = TextField(label=_("A part that is not in the list"), required=False, max_length=200)
    quantity = NumberField(label=_("Quantity"), initial=1, min_value=Decimal("0.001"), **QUANTITY)
    note = TextField(label=_("Note for the officer"), required=False, max_length=500)
    anyway = forms.BooleanField(widget=forms.HiddenInput, required=False)
    acknowledged = forms.CharField(widget=forms.HiddenInput, required=False)
    request_key = RequestKey()

    def __init__(self, request: Request, record: Record) -> None:
        super().__init__(request, record)
        self.named = {use.part: use.quantity for use in record.uses.select_related("part")}
        self.offered = PartChoices(record.asset, known_lines(record.asset, self.user), self.named)
        self.fields["part"].choices = self.offered.choices  # type: ignore[attr-defined]
        self.doubts: list[str] = []
        if not self.offered.parts:
            self.fields["part_new"].label = _("Part")

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "part" in given and "part_new" in given and bool(given["part"]) == bool(given["part_new"]):
            cause = gettext("Choose a part or type its name, but not both.") if given["part"] else ""
            self.add_error("part_new", cause or gettext("Name the part that the repair needs."))
        elif (part := self._known()) and "quantity" in given and (cause := uncountable(part, given["quantity"]) or ""):
            self.add_error("quantity", cause)
        return given

    def _known(self) -> Part | None:
        given = self.cleaned_data
        if given.get("part_new"):
            return catalogue.part_meant(given["part_new"], self.user, self.subject.asset.unit)
        return self.offered.parts.get(given.get("part", 0))

    def submit(self) -> Any:
        """An unusual quantity is put to the person once, as it is in the record's form."""
        if self.is_valid() and (part := self._known()) and self.named.get(part, 0) < self.cleaned_data["quantity"]:
            found = doubts.slips(self.subject, {part: self.cleaned_data["quantity"]}, set())
            if found.keys() - set(self.cleaned_data["acknowledged"].split()):
                self.doubts = list(found.values())
                self.data["acknowledged"] = " ".join(found)  # type: ignore[index]
                return None
        return super().submit()

    def perform(self) -> PartRequest | Record:
        given, record = self.cleaned_data, self.seen()
        if given["part"]:
            part = self.offered.parts[given["part"]]
        else:
            part = catalogue.part_named(given["part_new"], record.asset.unit, self.user)
        details = given["note"], given["request_key"], given["anyway"]
        self.request = asking.ask(record, part, given["quantity"], self.user, *details)
        return self.request or record


class TakeForm(_SeenForm):
    part = forms.ModelChoiceField(Part.objects.all(), widget=forms.HiddenInput, error_messages=_GONE)

    def __init__(self, request: Request, record: Record) -> None:
        super().__init__(request, record)
        self.fields["part"].queryset = Part.objects.filter(uses__record=record)  # type: ignore[attr-defined]

    def perform(self) -> Record:
        return arrival.take_from_kit(self.seen(), self.cleaned_data["part"], self.user)


class SendForm(_SeenForm):
    source = forms.ModelChoiceField(KitLine.objects.all(), widget=forms.HiddenInput, error_messages=_GONE)
    can_spare = forms.BooleanField(widget=forms.HiddenInput, required=False)

    def perform(self) -> PartRequest:
        return filling.send(self.seen(), self.cleaned_data["source"], self.user, self.cleaned_data["can_spare"])


class OrderForm(_SeenForm):
    def perform(self) -> PartRequest:
        return filling.order(self.seen(), self.user)


class AwaitForm(_SeenForm):
    item = forms.ModelChoiceField(Item.objects.all(), widget=forms.HiddenInput, error_messages=_GONE)

    def perform(self) -> PartRequest:
        return filling.wait_for(self.seen(), self.cleaned_data["item"], self.user)


class PassForm(_SeenForm):
    reason = TextField(label=_("Reason"), required=False, max_length=500, help_text=_("The station can read this."))

    def perform(self) -> PartRequest:
        return filling.leave_to_above(self.seen(), self.user, self.cleaned_data["reason"])


class DeclineForm(_SeenForm):
    reason = TextField(label=_("Reason"), max_length=500, help_text=_("The station can read this."))

    def perform(self) -> PartRequest:
        return filling.decline(self.seen(), self.user, self.cleaned_data["reason"])


class WithdrawForm(_SeenForm):
    reason = TextField(label=_("Reason"), required=False, max_length=500)
    still_needed = forms.BooleanField(
        label=_("The repair still needs this part, and will get it another way"),
        help_text=_("Otherwise the part is taken off the record, and does not count as used."),
        required=False,
    )

    def perform(self) -> PartRequest:
        return asking.withdraw(self.seen(), self.user, self.cleaned_data["reason"], self.cleaned_data["still_needed"])


class ReceiveForm(_SeenForm):
    def __init__(self, request: Request, subject: PartRequest) -> None:
        super().__init__(request, subject)
        if not subject.is_shelved and (subject.arriving > 1 or subject.part.is_bulk):
            limits = {"min_value": Decimal("0.001"), "max_value": subject.arriving, **QUANTITY}
            self.fields["quantity"] = NumberField(label=_("How many came"), initial=subject.arriving, **limits)
        if subject.item and subject.item.line.on_hand is None:
            label = _("The kit, which was never counted, had none of this part")
            self.fields["uncounted_were_empty"] = forms.BooleanField(label=label, required=False)

    def perform(self) -> PartRequest:
        given = self.cleaned_data
        return arrival.receive(self.seen(), self.user, given.get("quantity"), given.get("uncounted_were_empty", False))
