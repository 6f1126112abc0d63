"""Declaring, correcting, ending and withdrawing an emergency."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock

from ..access import Request, fetch, unit_context
from ..editing import form_page
from ..forms.units import EmergencyForm, EndForm, WithdrawalForm
from ..models import Emergency, Role, Unit


def new(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    return form_page(
        request,
        EmergencyForm(request, instance=Emergency(unit=unit, first_day=clock.today())),
        _("Declare an emergency"),
        reverse("unit_settings", args=[unit.pk]),
        about=str(unit),
        intro=_("While it is in force, this unit and all its sub-units show emergency figures by default."),
    )


def show(request: Request, emergency_id: int) -> HttpResponse:
    emergency = fetch(Emergency.objects.all(), request.user, emergency_id)
    context = {"emergency": emergency, "today": clock.today()}
    return render(request, "units/emergency.html", unit_context(request.user, emergency.unit) | context)


def edit(request: Request, emergency_id: int) -> HttpResponse:
    emergency = fetch(Emergency.objects.all(), request.user, emergency_id, Role.OFFICER)
    form = EmergencyForm(request, instance=emergency)
    return form_page(request, form, _("Edit the emergency"), emergency.get_absolute_url(), about=str(emergency))


def end(request: Request, emergency_id: int) -> HttpResponse:
    emergency = fetch(Emergency.objects.all(), request.user, emergency_id, Role.OFFICER)
    form = EndForm(request, instance=emergency, initial={"last_day": emergency.last_day or clock.today()})
    intro = _("Pages return to normal figures on the day after the last.")
    back = emergency.get_absolute_url()
    return form_page(request, form, _("End the emergency"), back, about=str(emergency), intro=intro)


def withdraw(request: Request, emergency_id: int) -> HttpResponse:
    emergency = fetch(Emergency.objects.all(), request.user, emergency_id, Role.OFFICER)
    return form_page(
        request,
        WithdrawalForm(request, instance=emergency),
        _("Withdraw the emergency"),
        emergency.get_absolute_url(),
        about=str(emergency),
        intro=_("Only for one declared by mistake: its days will count as normal ones. If it is over, end it instead."),
        button=_("Withdraw the emergency"),
    )
