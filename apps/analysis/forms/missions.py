"""The length of the mission that a page gives chances for."""

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms.fields import FloatField

from ..engine.readiness import DEFAULT_MISSION_HOURS


class MissionByClockForm(forms.Form):
    """A field for each clock. Where one is empty, components keep their own mission lengths."""

    engine_hours = FloatField(label=_("Mission, engine hours"), required=False, min_value=0.01, max_value=1_000_000)
    odometer_km = FloatField(label=_("Mission, km"), required=False, min_value=0.01, max_value=1_000_000)
    calendar_hours = FloatField(label=_("Mission, calendar hours"), required=False, min_value=0.01, max_value=1_000_000)


class MissionLengthForm(forms.Form):
    mission = FloatField(label=_("Mission length"), required=False, min_value=0.01, max_value=1_000_000)


class MissionHoursForm(forms.Form):
    mission = FloatField(label=_("Mission, h"), required=False, min_value=0, max_value=100_000)

    @property
    def hours(self) -> float:
        given = self.cleaned_data["mission"] if self.is_valid() else None
        return DEFAULT_MISSION_HOURS if given is None else given
