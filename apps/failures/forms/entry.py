"""Logging a record, and correcting one."""

import hashlib
from datetime import time
from typing import Any

from django import forms
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import formats
from apps.equipment import meters, service_plans
from apps.units.access import Request
from apps.units.editing import RequestKey

from .. import doubts, logbook
from ..models import FailureCause, Record
from ..record_fields import DETAILS
from .base import RecordForm, this_minute

# The template gives these places of their own, and folds every other detail away under “More details”.
_PLACED = ("description", "cause", *doubts.METERS)
_FOLDED = [name for name in DETAILS if name not in _PLACED]


class Progress(models.TextChoices):
    OPEN = "open", _("Still open")
    AWAITING = "awaiting", _("Awaiting parts")
    CLOSED = "closed", _("Already finished")


class EntryForm(RecordForm):
    progress = forms.ChoiceField(label=_("State"), choices=Progress, widget=forms.RadioSelect)
    request_key = RequestKey()

    class Meta(RecordForm.Meta):
        fields = ("kind", "plan", "component", "started", "parts_arrived", "restored", *DETAILS, "number")
        widgets = {"kind": forms.RadioSelect}
        help_texts = {"restored": _("Like 05.03.2024 14:30. Leave it empty if nobody knows.")}

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        record, self.is_new = self.instance, self.instance._state.adding
        self.open_failures = list(doubts.open_failures(self.asset)) if self.is_new else []
        plans: Any = self.fields["plan"]
        in_force = [plan.pk for plan in service_plans.of_asset(self.asset)]
        plans.queryset = self.asset.type.plans.filter(pk__in=[*in_force, record.plan_id])
        if self.is_new:
            shown = " ".join(f"open-{other.pk}" for other in self.open_failures)
            self.initial.update({"started": this_minute(), "progress": Progress.OPEN, "acknowledged": shown})
        elif record.is_open:
            self.initial["progress"] = Progress.AWAITING if record.awaiting_parts else Progress.OPEN
        else:
            self.initial["progress"] = Progress.CLOSED
        last = meters.last_values(self.asset)
        for name, value in last.items():
            said = gettext("Last: %(value)s, on %(day)s")
            self.fields[name].help_text = said % {"value": formats.amount(value.value), "day": formats.day(value.at)}
        self.has_meters = bool(last)

    @property
    def key(self) -> str:
        """The same form with the same content is the same record, however often it is sent."""
        content = sorted(pair for pair in self.data.items() if pair[0] not in ("csrfmiddlewaretoken", "acknowledged"))
        return "form:" + hashlib.sha256(repr((self.user.pk, self.asset.pk, content)).encode()).hexdigest()

    def folded_details(self) -> list[forms.BoundField]:
        return [self[name] for name in _FOLDED]

    def has_more(self) -> bool:
        folded = ["new_component", "parts_arrived", "number", *_FOLDED, *(() if self.has_meters else doubts.METERS)]
        return any(self[name].value() or self[name].errors for name in folded)

    def clean(self) -> dict[str, Any]:
        given, record = super().clean(), self.instance
        if "progress" not in given:
            return given
        if given["progress"] != Progress.CLOSED:
            given["restored"] = None  # its box is hidden, and reopening a record takes its end away
        if given["progress"] == Progress.AWAITING and given.get("parts_arrived"):
            self.add_error("parts_arrived", gettext("The record is still awaiting parts, so leave this empty."))
        if given.get("kind") != "maintenance":
            given["plan"] = None
        else:
            given["cause"] = record.cause = FailureCause.WEAR  # its choice is hidden
        started, restored = given.get("started"), given.get("restored")
        record.is_open = given["progress"] != Progress.CLOSED
        record.awaiting_parts = given["progress"] == Progress.AWAITING
        # One day with no times is an unknown duration, not none.
        same = started is not None and started == restored
        record.untimed = same and (record.untimed or timezone.localtime(started).time() == time.min)
        return given

    def _changed(self) -> set[str]:
        return {"started"} if self.is_new else super()._changed()

    def _doubted(self) -> dict[str, str]:
        return doubts.about(self.instance, self._changed()) | super()._doubted()

    def submit(self) -> Record | None:
        if self.is_bound and self.is_new:
            if earlier := logbook.already_stored(self.key):
                return earlier
            self.instance.request_key = self.key
        return super().submit()
