"""An officer describes a system."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.analysis.engine import Scope
from apps.analysis.forms.question import Question
from apps.units.access import Request, fetch
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from ..forms.systems import InstallForm, RemovalForm, SubsystemForm, SystemForm
from ..models import Subsystem, System


def new(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    form, back = SystemForm(request, instance=System(unit=unit)), reverse("systems", args=[unit.pk])
    return form_page(request, form, _("Add a system"), back, then=System.get_absolute_url, about=str(unit))


def edit(request: Request, system_id: int) -> HttpResponse:
    system = fetch(System.objects.all(), request.user, system_id, Role.OFFICER)
    intro = _("If you change the stated time, revise the reliabilities that were typed in: they do not follow it.")
    form = SystemForm(request, instance=system)
    return form_page(request, form, _("Edit the system"), system.get_absolute_url(), about=str(system), intro=intro)


def remove(request: Request, system_id: int) -> HttpResponse:
    system = fetch(System.objects.all(), request.user, system_id, Role.OFFICER)
    return form_page(
        request,
        RemovalForm(request, system),
        _("Remove the system"),
        system.get_absolute_url(),
        then=lambda _done: reverse("systems", args=[system.unit_id]),
        done=_("Removed."),
        about=str(system),
        intro=_("Its subsystems go with it. Equipment and records stay."),
        button=_("Remove the system"),
    )


@require_POST
def install(request: Request, system_id: int) -> HttpResponse:
    system = fetch(System.objects.all(), request.user, system_id, Role.OFFICER)
    form = InstallForm(request, system)
    if form.submit():
        messages.success(request, _("The backups now count as installed."))
    for cause in form.non_field_errors():
        messages.error(request, str(cause))
    return redirect(system.get_absolute_url() + Question(Scope(system.unit), request.GET).query)


def new_subsystem(request: Request, system_id: int) -> HttpResponse:
    system = fetch(System.objects.all(), request.user, system_id, Role.OFFICER)
    form = SubsystemForm(request, instance=Subsystem(system=system))
    return form_page(request, form, _("Add a subsystem"), system.get_absolute_url(), about=str(system))


def edit_subsystem(request: Request, subsystem_id: int) -> HttpResponse:
    subsystem = fetch(Subsystem.objects.all(), request.user, subsystem_id, Role.OFFICER)
    form, system = SubsystemForm(request, instance=subsystem), subsystem.system
    return form_page(request, form, _("Edit the subsystem"), system.get_absolute_url(), about=str(system))


def remove_subsystem(request: Request, subsystem_id: int) -> HttpResponse:
    subsystem = fetch(Subsystem.objects.all(), request.user, subsystem_id, Role.OFFICER)
    return form_page(
        request,
        RemovalForm(request, subsystem),
        _("Remove the subsystem"),
        subsystem.get_absolute_url(),
        done=_("Removed."),
        about=str(subsystem.system),
        intro=_("The system will be judged without “%(name)s” and its backups.") % {"name": subsystem},
        button=_("Remove the subsystem"),
    )
