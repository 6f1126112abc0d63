"""The list of a unit's requisitions, and the page of one."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from ..models import Requisition


def requisitions(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    context = {"view": "requisitions", "requisitions": Requisition.objects.under(unit.pk)}
    return render(request, "orders/requisitions.html", unit_context(request.user, unit, "supply") | context)


def requisition(request: Request, requisition_id: int) -> HttpResponse:
    found = fetch(Requisition.objects.all(), request.user, requisition_id)
    context = {"view": "requisitions", "requisition": found, "items": found.items.select_related("line__part")}
    return render(request, "orders/requisition.html", unit_context(request.user, found.unit, "supply") | context)
