"""A repair that ends its wait with a delivery unreceived would leave the part both on the asset and on the books."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from apps.core import formats
from apps.failures import needs
from apps.units.models import Role

from . import arrival
from .models import PartRequest


def offer_deliveries(form: Any, **signal: Any) -> None:
    if not form.instance.awaiting_parts:
        return
    live = PartRequest.objects.visible_to(form.user, Role.TECHNICIAN).live().filter(record=form.instance.pk)
    for request in live.select_related("part", "item__line"):
        if request.is_receivable:
            name, values = f"came_{request.pk}", {"part": request.part, "count": formats.amount(request.arriving)}
            label = _("What was sent has come: book %(part)s × %(count)s to this repair") % values
            form.fields[name] = forms.BooleanField(label=label, required=False, initial=True)
            form.deliveries[name] = request


def book_deliveries(form: Any, **signal: Any) -> None:
    if not (came := [request for name, request in form.deliveries.items() if form.cleaned_data[name]]):
        return
    seen = form.cleaned_data["seen_version"] or form.instance.version
    is_current = needs.held(form.instance).version == seen
    for request in came:
        version = arrival.receive(request, form.user).record.version
    if is_current:  # these changes are the person's own, and no conflict
        form.cleaned_data["seen_version"] = version
