"""Meter readings. A doubtful one is saved once the person has seen the doubt."""

from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, formats
from apps.core.forms.fields import MomentField
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm

from .. import meters
from ..models import Reading


class TakenField(MomentField):
    """A day without a time stands for its last second, as in an import."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, datetime) and timezone.localtime(value).time() == meters.LAST_SECOND:
            value = clock.day_start(clock.day_of(value))
            return super().prepare_value(value)[:10]
        return super().prepare_value(value)

    def to_python(self, value: Any) -> Any:
        moment = super().to_python(value)
        if moment and timezone.localtime(moment).time() == time.min and ":" not in str(value):
            return clock.day_end(clock.day_of(moment)) - timedelta(seconds=1)
        return moment


class ReadingForm(TrackedForm):
    duplicate = ("taken", _("There is already a reading for this time. Correct that one, or give another time."))

    taken = TakenField(label=_("Date"), help_text=_("The time may be left out."))
    # What was typed when the warnings were shown, so that another slip is questioned afresh.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta(TrackedForm.Meta):
        model = Reading
        fields = ["taken", "odometer_km", "engine_hours", "meter_replaced"]
        help_texts = {
            "meter_replaced": _(
                "Only if this is the first reading of a new meter, or of one that rolled over. "
                "If you know what the old one showed last, add that as an earlier reading."
            )
        }

    def __init__(self, request: Request, instance: Reading) -> None:
        super().__init__(request, instance=instance)
        self.warnings: list[str] = []
        if instance.pk is None:
            self.initial["taken"] = clock.now().replace(second=0)
        for meter, last in meters.last_values(instance.asset).items():
            named = {"value": formats.amount(last.value), "when": meters.when(last.at)}
            self.fields[meter].help_text = gettext("Last value: %(value)s (%(when)s).") % named

    def perform(self) -> Reading | None:
        reading = self.edited()
        asset = changes.locked(reading.asset)
        values = {meter: getattr(reading, meter) for meter in meters.METERS}
        if twin := asset.readings.filter(taken=reading.taken).exclude(pk=reading.pk or 0).first():
            if reading.pk or changes.snapshot(twin) != changes.snapshot(reading):
                raise ValidationError({"taken": self.duplicate[1]})
            return twin
        doubts = meters.warnings(asset, reading.taken, values, ignore_reading=reading.pk, replaced=reading.new_meters)
        typed = repr((clock.seconds(reading.taken), *values.values()))
        if doubts and self.cleaned_data["confirmed"] != typed:
            self.warnings = [f"{self.fields[meter].label}: {doubt}" for meter, doubt in doubts.items()]
            self.data["confirmed"] = typed  # type: ignore[index]
            return None
        return changes.save(reading, self.user)


class RemoveReadingForm(ActionForm):
    def __init__(self, request: Request, reading: Reading) -> None:
        super().__init__(request)
        self.reading = reading

    def perform(self) -> Reading:
        asset = changes.locked(self.reading.asset)
        if stored := asset.readings.filter(pk=self.reading.pk).first():
            changes.remove(stored, self.user)
        return self.reading
