"""The import's own questions as fields, with the answer in force already chosen."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

# In the order in which one answer bears on the next.
TOPICS = {
    "structure": _("Units and sheets"),
    "column": _("Columns"),
    "asset": _("Equipment"),
    "repair": _("One repair or two?"),
    "part": _("Names of parts"),
}
_MOST_BUTTONS = 4


def field_for(question: dict[str, Any]) -> forms.ChoiceField:
    choices = question["choices"]
    widget = forms.RadioSelect if len(choices) <= _MOST_BUTTONS else forms.Select
    initial = None if question["blocking"] else question["taken"]
    return forms.ChoiceField(label=question["text"], choices=choices, initial=initial, widget=widget, required=False)
