"""The log: the records behind every figure."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.forms import DayField, DayPicker
from apps.core.paging import page_of
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from .models import Kind, Record

_LOOKUPS = {"type": "asset__type", "component": "component", "part": "uses__part", "asset": "asset", "holder": "unit"}


class LogFilter(forms.Form):
    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["from"] = DayField(label=_("First day"), required=False, widget=DayPicker)
        self.fields["to"] = DayField(label=_("Last day"), required=False, widget=DayPicker)
        self.fields["kind"] = forms.ChoiceField(label=_("Kind"), required=False, choices=[("", "—"), *Kind.choices])
        for name in _LOOKUPS:
            self.fields[name] = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def narrow(self, records: QuerySet[Record]) -> QuerySet[Record]:
        if not self.is_valid():
            return records.none()
        given = self.cleaned_data
        lookups = {lookup: given[name] for name, lookup in _LOOKUPS.items()} | {
            "kind": given["kind"],
            "started__gte": given["from"] and clock.day_start(given["from"]),
            "started__lt": given["to"] and clock.day_end(given["to"]),
        }
        return records.filter(**{lookup: value for lookup, value in lookups.items() if value})


def records(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    form = LogFilter(request.GET)
    found = form.narrow(Record.objects.visible_to(request.user).valid().under(unit.pk))
    rows = found.select_related("asset__type", "unit", "component").prefetch_related("uses__part")
    context = {"form": form, "page": page_of(request, rows.order_by("-started", "-pk"))}
    return render(request, "failures/records.html", unit_context(request.user, unit, "records") | context)
