"""Issuing a token."""

from datetime import date

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, logs
from apps.core.forms.fields import DayField, DayPicker, TextField
from apps.units.editing import ActionForm

from ..models import Token


class TokenForm(ActionForm):
    duplicate = ("name", _("You already have a token with this name."))

    name = TextField(label=_("Name"), max_length=100, help_text=_("Which program will use it."))
    last_day = DayField(label=_("Valid until"), required=False, widget=DayPicker)
    read_only = forms.BooleanField(label=_("Read only"), required=False, initial=True)

    def clean_last_day(self) -> date | None:
        day: date | None = self.cleaned_data["last_day"]
        if day and day < clock.today():
            raise forms.ValidationError(gettext("This day has already passed."))
        return day

    def perform(self) -> str:
        token = Token(user=self.user, **self.cleaned_data)
        logs.event_once_stored("token-issued", user=self.user.username, name=token.name, read_only=token.read_only)
        return token.issue()
