"""The period and load that a page was asked for. They live in the URL."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, DayPicker

from .engine import Analysis, Period, Scope

KEPT = ("from", "to", "load")


class Question(forms.Form):
    def __init__(self, scope: Scope, data: QueryDict) -> None:
        super().__init__(data)
        self.scope = scope
        self.fields["from"] = DayField(label=_("First day"), required=False, widget=DayPicker)
        self.fields["to"] = DayField(label=_("Last day"), required=False, widget=DayPicker)
        loads = [("normal", _("Normal")), ("emergency", _("Emergency"))]
        self.fields["load"] = forms.ChoiceField(label=_("Load"), required=False, choices=loads)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors:
            try:
                self.period = Period.chosen(self.scope, given["from"], given["to"])
            except ValidationError as error:
                self.add_error("from", error)
        return given

    def analysis(self) -> Analysis:
        """For a valid question. While an emergency is in force, its load is the default."""
        in_force = self.scope.tree.emergencies_on(self.scope.unit.pk, self.period.last)
        load = self.cleaned_data["load"]
        return Analysis(self.scope, self.period, load == "emergency" if load else bool(in_force))

    @property
    def query(self) -> str:
        """To add to a link, so that the next page answers the same question."""
        kept = urlencode({name: self.data[name] for name in KEPT if self.data.get(name)})
        return f"?{kept}" if kept and self.is_valid() else ""
