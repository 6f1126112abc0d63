"""The period and load that a page was asked for. They live in the URL."""

from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import clock
from apps.core.forms.fields import DayField, DayPicker
from apps.core.forms.holding import HoldsResults

from ..engine import Analysis, Period, Scope

KEPT = ("from", "to", "on", "load", "history")


class Question(HoldsResults):
    def __init__(self, scope: Scope, data: QueryDict, names_history: bool = False) -> None:
        """Browsing a period leaves the forecast alone. With `names_history`, the period is what it learns from."""
        super().__init__(data)
        self.scope, self._names_history = scope, names_history
        if not names_history:
            choices = [("period", _("The period shown"))]
            self.fields["history"] = forms.ChoiceField(required=False, choices=choices, widget=forms.HiddenInput)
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

    @cached_property
    def history(self) -> Period:
        given = self.cleaned_data
        if self._names_history or given["history"] or not (given["from"] or given["to"]):
            return self.period
        return replace(Period.chosen(self.scope, None, given["on"]), now=self.period.now)

    def analysis(self) -> Analysis:
        """Returns the analysis for a valid question. While an emergency is in force, its load is the default."""
        as_it_stood = bool(self.cleaned_data["on"])
        return Analysis(self.scope, self.period, self._is_emergency(self.period), as_it_stood, self.history)

    def analysis_of_history(self) -> Analysis:
        """Returns the analysis of the history, because the period being browsed must not change an order."""
        as_it_stood = bool(self.cleaned_data["on"])
        return Analysis(self.scope, self.history, self._is_emergency(self.history), as_it_stood)

    def _is_emergency(self, period: Period) -> bool:
        load = self.cleaned_data["load"]
        return load == "emergency" if load else bool(self.scope.tree.emergencies_on(self.scope.unit.pk, period.last))

    @property
    def query(self) -> str:
        """Returns the query string to add to a link, so that the next page answers the same question."""
        kept = urlencode({name: self.data[name] for name in KEPT if self.data.get(name)})
        return f"?{kept}" if kept and self.is_valid() else ""

    @property
    def presets(self) -> list[tuple[StrOrPromise, str | None]]:
        """Labels, and first days."""
        spans = ((_("Last 30 days"), 30), (_("Last 90 days"), 90), (_("Last year"), 365))
        recent = [(label, (clock.today() - timedelta(days=days - 1)).isoformat()) for label, days in spans]
        return [*recent, (_("Last three years"), None)]
