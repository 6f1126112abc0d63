"""The period and load that a page was asked for. They live in the URL."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import clock
from apps.core.forms.fields import DayField, DayPicker

from ..engine import Analysis, Period, Scope

KEPT = ("from", "to", "on", "load")


class Question(forms.Form):
    def __init__(self, scope: Scope, data: QueryDict) -> None:
        super().__init__(data)
        self.scope = scope
        self.fields["from"] = DayField(label=_("First day"), required=False, widget=DayPicker)
        self.fields["to"] = DayField(label=_("Last day"), required=False, widget=DayPicker)
        # Ends the period too, and takes that day's stock and norms.
        self.fields["on"] = DayField(label=_("As it stood on"), required=False, widget=DayPicker)
        loads = [("normal", _("Normal")), ("emergency", _("Emergency"))]
        self.fields["load"] = forms.ChoiceField(label=_("Load"), required=False, choices=loads)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("on") and given.get("to") and given["on"] != given["to"]:
            self.add_error("on", _("This day ends the period, so leave the last day empty."))
        if not self.errors:
            try:
                self.period = Period.chosen(self.scope, given["from"], given["on"] or given["to"])
            except ValidationError as error:
                self.add_error("from", error)
        return given

    def analysis(self) -> Analysis:
        """For a valid question. While an emergency is in force, its load is the default."""
        in_force = self.scope.tree.emergencies_on(self.scope.unit.pk, self.period.last)
        load = self.cleaned_data["load"]
        emergency = load == "emergency" if load else bool(in_force)
        return Analysis(self.scope, self.period, emergency, as_it_stood=bool(self.cleaned_data["on"]))

    @property
    def query(self) -> str:
        """To add to a link, so that the next page answers the same question."""
        kept = urlencode({name: self.data[name] for name in KEPT if self.data.get(name)})
        return f"?{kept}" if kept and self.is_valid() else ""

    @property
    def presets(self) -> list[tuple[StrOrPromise, str | None]]:
        """Labels, and first days."""
        spans = ((_("Last 30 days"), 30), (_("Last 90 days"), 90), (_("Last year"), 365))
        recent = [(label, (clock.today() - timedelta(days=days - 1)).isoformat()) for label, days in spans]
        return [*recent, (_("Last three years"), None)]
