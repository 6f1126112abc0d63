"""The forms of a requisition's steps."""

import secrets
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.forms.fields import DayField, DayPicker, NumberField, TextField
from apps.core.paging import page_of
from apps.spares import ledger
from apps.spares.models import QUANTITY
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, RequestKey

from .. import contents, doubts, receiving, workflow
from ..models import Item, Requisition
from ..receiving import field_of
from ..requisitions import quantity_problem

# Keeps a sheet's fields well under the number that a request may have, and its transaction short.
SHEET = 200


class StepForm(ActionForm):
    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request)
        self.requisition = requisition

    def resend_with(self, name: str, value: object) -> None:
        """Sets a value in the form that is shown again after a refusal."""
        data: Any = self.data
        data[name] = str(value)


class DraftForm(StepForm):
    seen_version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request, requisition)
        self.initial["seen_version"] = requisition.version

    def as_seen(self) -> Requisition:
        self.requisition.version = self.cleaned_data["seen_version"]
        return self.requisition

    def conflicted(self, conflict: changes.Conflict) -> None:
        self.add_error(None, conflict)
        self.add_error(None, gettext("Check the draft as it is now, and send this again."))
        self.resend_with("seen_version", conflict.stored.version)


class Sheet(StepForm):
    """A page of items. A sent form has the rows that it was shown with, though the pages may have shifted since."""

    def lay_out(self, request: Request, shown: QuerySet[Item], allowed: QuerySet[Item]) -> None:
        self.page = page_of(request, contents.readable(shown, self.user), SHEET)
        self.items = list(self.page)
        if self.is_bound:
            ids = [name.removeprefix("quantity-") for name in self.data if name.startswith("quantity-")]
            sent = allowed.filter(pk__in=[int(each) for each in ids if each.isdecimal() and len(each) < 18])
            self.items = list(contents.readable(sent, self.user))

    def add_number(self, name: str, item: Item, label: str, initial: Decimal | None, **options: Any) -> None:
        field = NumberField(label=f"{item} · {contents.receiver(item)}", initial=initial, min_value=0, **options)
        field.widget.attrs["aria-label"] = f"{label}: {field.label}"
        self.fields[name] = field

    def rows(self) -> Iterator[dict[str, Any]]:
        for item in self.items:
            price = f"price-{item.pk}"
            yield {
                "item": item,
                "receiver": contents.receiver(item),
                "giver": contents.giver(item),
                "measure": contents.measure(item),
                "quantity": self[field_of(item.pk)],
                "price": self[price] if price in self.fields else None,
            }


class EditForm(Sheet, DraftForm):
    note = TextField(label=_("Note"), required=False, max_length=2000, widget=forms.Textarea({"rows": 3}))

    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request, requisition)
        self.initial["note"] = requisition.note
        self.lay_out(request, requisition.items.all(), requisition.items.all())
        for item in self.items:
            self.add_number(field_of(item.pk), item, gettext("Quantity"), item.quantity, **QUANTITY)
            if not item.source_id:
                money = {"required": False, "max_digits": 14, "decimal_places": 2}
                self.add_number(f"price-{item.pk}", item, gettext("Price, UAH"), item.price, **money)

    def clean(self) -> None:
        for item in self.items:
            quantity = self.cleaned_data.get(field_of(item.pk))
            if quantity and (cause := quantity_problem(item.line, quantity)):
                self.add_error(field_of(item.pk), cause)

    def perform(self) -> Requisition:
        typed = self.cleaned_data
        figures = {item.pk: (typed[field_of(item.pk)], typed.get(f"price-{item.pk}")) for item in self.items}
        return workflow.edit(self.as_seen(), self.user, typed["note"], figures)


class RemoveForm(StepForm):
    def perform(self) -> Requisition:
        workflow.remove(self.requisition, self.user)
        return self.requisition


class SubmitForm(DraftForm):
    seen_doubts = forms.CharField(widget=forms.HiddenInput, required=False)
    still_needed = forms.BooleanField(label=_("I have read the warnings, and all of this is still needed"))

    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request, requisition)
        self.doubts = doubts.about(requisition, self.user)
        self.initial["seen_doubts"] = current = doubts.digest(self.doubts)
        if not self.doubts or requisition.number:
            del self.fields["still_needed"]
        elif self.is_bound and self.data.get("seen_doubts") != current:
            self.resend_with("seen_doubts", current)
            self.resend_with("still_needed", "")
        if "still_needed" in self.fields:
            self.fields["still_needed"].error_messages["required"] = workflow.Doubted().message

    def perform(self) -> Requisition:
        return workflow.submit(self.as_seen(), self.user, self.cleaned_data["seen_doubts"])


class ApproveForm(StepForm):
    note = TextField(label=_("Note"), required=False, max_length=500)

    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request, requisition)
        self.doubts = doubts.about(requisition, self.user)

    def perform(self) -> Requisition:
        return workflow.approve(self.requisition, self.user, self.cleaned_data["note"])


class RejectForm(StepForm):
    reason = TextField(label=_("Reason"), max_length=500)

    def perform(self) -> Requisition:
        return workflow.reject(self.requisition, self.user, self.cleaned_data["reason"])


class CloseForm(StepForm):
    extent = forms.ChoiceField(
        label=_("What is no longer expected"),
        widget=forms.RadioSelect,
        choices=[("all", _("Everything that has not arrived")), ("ticked", _("Only the ticked items"))],
    )
    ticked = forms.ModelMultipleChoiceField(Item.objects.none(), label=_("Items"), required=False)
    reason = TextField(label=_("Reason"), max_length=500)

    def __init__(self, request: Request, requisition: Requisition) -> None:
        super().__init__(request, requisition)
        self.fields["ticked"].queryset = requisition.items.all()  # type: ignore[attr-defined]
        self.page = page_of(request, contents.readable(requisition.items.on_order(), self.user), SHEET)

    def rows(self) -> Iterator[dict[str, Any]]:
        ticked = self["ticked"].value() or ()
        for item in self.page:
            places = {"receiver": contents.receiver(item), "giver": contents.giver(item)}
            yield {"item": item, "ticked": str(item.pk) in ticked, **places}

    def clean(self) -> None:
        extent, ticked = self.cleaned_data.get("extent"), self.cleaned_data.get("ticked")
        if extent and (extent == "ticked") != bool(ticked):
            self.add_error("extent", gettext("Either tick the items to close, or close everything with none ticked."))

    def perform(self) -> Requisition:
        ticked = [item.pk for item in self.cleaned_data["ticked"]]
        return workflow.close(self.requisition, self.user, self.cleaned_data["reason"], ticked or None)


class ReceiveForm(Sheet):
    request_key = RequestKey()
    seen_step = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)
    day = DayField(label=_("Arrived on"), widget=DayPicker, initial=clock.today)
    note = TextField(label=_("Waybill or note"), required=False, max_length=400)
    uncounted_were_empty = forms.BooleanField(label=_("The lines never counted had none before this"), required=False)

    def __init__(self, request: Request, requisition: Requisition, shown: QuerySet[Item]) -> None:
        super().__init__(request, requisition)
        self.initial["seen_step"] = requisition.steps.latest("pk").pk
        self.lay_out(request, shown, receiving.receivable(requisition, self.user))
        for item in self.items:
            self.add_number(field_of(item.pk), item, gettext("Arrived"), item.remaining, required=False, **QUANTITY)
        if all(item.line.on_hand is not None for item in self.items):
            del self.fields["uncounted_were_empty"]

    def perform(self) -> Any:
        typed = self.cleaned_data
        delivery = receiving.Delivery(
            {item.pk: typed[field_of(item.pk)] for item in self.items},
            day=typed["day"],
            note=typed["note"],
            request_key=typed["request_key"],
            seen_step=typed["seen_step"],
            uncounted_were_empty=typed.get("uncounted_were_empty", False),
        )
        try:
            return receiving.receive(self.requisition, self.user, delivery)
        except (receiving.ReceivedMeanwhile, ledger.KeyUsed):
            self.resend_with("seen_step", self.initial["seen_step"])
            self.resend_with("request_key", secrets.token_urlsafe())
            raise
