"""The steps of a repair, and voiding a record."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.units.access import Request

from .. import logbook
from ..models import Kind, Record
from ..signals import wait_ending, wait_form_opened
from .base import RecordForm, this_minute


class AwaitForm(RecordForm):
    parts_are_needed = True

    class Meta(RecordForm.Meta):
        fields = ("component",)

    def edited(self) -> Record:
        self.instance.awaiting_parts, self.instance.parts_arrived = True, None
        return super().edited()


class _TakesMissing(RecordForm):
    """Only the person knows whether parts that came went through the kit or straight to the asset."""

    ends_wait = True

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        short = self.instance.uses.filter(short__gt=0).values_list("part", flat=True)
        if any(self.lines[part].on_hand for part in short if part in self.lines):
            label = _("Take the missing parts from the kit, which has them now")
            self.fields["take_missing"] = forms.BooleanField(label=label, required=False, initial=True)
        self.deliveries: dict[str, Any] = {}
        wait_form_opened.send(Record, form=self)

    def delivery_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.deliveries]

    def perform(self) -> Record:
        wait_ending.send(Record, form=self)
        record = super().perform()
        if self.cleaned_data.get("take_missing"):
            logbook.take_missing(record, self.user)
        return record


class ArrivedForm(_TakesMissing):
    asks_for_parts = False

    class Meta(RecordForm.Meta):
        fields = ("parts_arrived",)

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.fields["parts_arrived"].required = True
        self.initial["parts_arrived"] = this_minute(self.instance.started)


class RestoreForm(_TakesMissing):
    class Meta(RecordForm.Meta):
        fields = ("restored", "parts_arrived", "component", "description", "cause")
        help_texts = {"parts_arrived": _("Without this, the wait for parts counts as repair time.")}

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.fields["restored"].required = True
        self.initial["restored"] = this_minute(self.instance.started, self.instance.parts_arrived)
        if not self.instance.awaiting_parts:
            del self.fields["parts_arrived"]
        if self.instance.kind == Kind.MAINTENANCE:
            del self.fields["cause"]
        self.instance.is_open = False

    def _changed(self) -> set[str]:
        """The end is new even where the offered time is left as it is."""
        return {"restored"}


class VoidForm(RecordForm):
    asks_for_parts = False

    class Meta(RecordForm.Meta):
        fields = ("void_reason",)

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.fields["void_reason"].required = True

    def perform(self) -> Record:
        return logbook.void(self.edited(), self.cleaned_data["void_reason"], self.user)
