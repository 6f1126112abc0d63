"""Which findings the page lists."""

from typing import Any

from django import forms

from apps.analysis.findings import Figure
from apps.analysis.findings.set_aside import Selection
from apps.core.forms.fields import DayField


class SelectionForm(forms.Form):
    """Reads what `Selection.url` writes."""

    show = forms.ChoiceField(choices=[("set_aside", "")], required=False)
    figure = forms.TypedMultipleChoiceField(choices=[(each, "") for each in Figure], coerce=Figure, required=False)
    to = DayField(required=False)
    type = forms.IntegerField(min_value=1, required=False)
    part = forms.IntegerField(min_value=1, required=False)
    asset = forms.IntegerField(min_value=1, required=False)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["from"] = DayField(required=False)

    def selection(self) -> Selection:
        """The findings that the address asks for; all of them if it cannot be read."""
        if not self.is_valid():
            return Selection()
        given = self.cleaned_data
        things = (given[name] for name in ("from", "to", "type", "part", "asset"))
        return Selection(bool(given["show"]), frozenset(given["figure"]), *things)
