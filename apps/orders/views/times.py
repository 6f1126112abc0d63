"""Measured supply times beside the assumed ones, and adopting them."""

import hashlib

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import formats
from apps.core.paging import page_of
from apps.units import changes
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Role, Unit

from ..supply_times import ONE_REPLENISHMENT_DAYS, YEARS, Measured, SupplyTimes


def show(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    times = SupplyTimes(unit)
    context = {
        "view": "times",
        "times": times,
        "leads": [(_("Purchases"), times.purchases), (_("Transfers"), times.transfers)],
        "page": page_of(request, [times.of_unit, *times.of_lines]),
        "offered": len(times.offers),
        "digest": _digest(times.offers),
        "years": YEARS,
        "together": ONE_REPLENISHMENT_DAYS,
    }
    return render(request, "orders/supply_times.html", unit_context(request.user, unit, "supply") | context)


@require_POST
def adopt(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    try:
        chosen = _chosen(request, SupplyTimes(unit).offers)
        with transaction.atomic():
            # The unit, then lines by id, as every writer takes them.
            for each in sorted(chosen, key=lambda each: (each.subject != unit, each.subject.pk)):
                setattr(each.subject, each.setting, each.value)
                changes.save(each.subject, request.user)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        messages.success(request, _("Measured times adopted: %(count)s.") % {"count": formats.number(len(chosen))})
    return redirect("supply_times", unit.pk)


def _chosen(request: Request, offers: list[Measured]) -> list[Measured]:
    ticked = set(request.POST.getlist("offer"))
    if "all" in request.POST:
        chosen, as_seen = offers, request.POST["all"] == _digest(offers)
    else:
        chosen = [each for each in offers if each.token in ticked]
        as_seen = len(chosen) == len(ticked)
    if not as_seen:
        raise ValidationError(_("These figures were adopted or changed after you opened the page. Check them again."))
    if not chosen:
        raise ValidationError(_("Tick the times to adopt."))
    return chosen


def _digest(offers: list[Measured]) -> str:
    return hashlib.sha256(" ".join(each.token for each in offers).encode()).hexdigest()
