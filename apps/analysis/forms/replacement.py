"""The two job times behind a replacement age."""

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms.fields import FloatField


class ReplacementTimesForm(forms.Form):
    planned = FloatField(label=_("Planned replacement, h"), required=False, min_value=0.01, max_value=100_000)
    unplanned = FloatField(label=_("Down time after a failure, h"), required=False, min_value=0.01, max_value=100_000)
