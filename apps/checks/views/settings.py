"""A unit's checklists, and whether it checks daily."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.equipment.models import EquipmentType
from apps.units.access import Request, fetch, unit_context
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import today
from ..checklists import InForce
from ..forms.settings import ChecklistForm, DropChecklistForm, RoutineForm
from ..models import Checklist, Routine

FORM = "checks/settings_form.html"


def checklists(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    held, listed = today.in_use().under(unit.pk), Checklist.objects.filter(unit=unit)  # type: ignore[attr-defined]
    types = EquipmentType.objects.filter(Q(pk__in=held.values("type")) | Q(pk__in=listed.values("type")))
    lists = InForce(unit)
    context = {
        "rows": [(kind, lists.checklist(unit.pk, kind.pk), lists.items(unit.pk, kind)) for kind in types],
        "expected": Routine.objects.filter(unit=unit, expected=True).exists(),
    }
    return render(request, "checks/checklists.html", unit_context(request.user, unit) | context)


def edit(request: Request, unit_id: int, type_id: int) -> HttpResponse:
    unit, kind = _chosen(request, unit_id, type_id)
    intro = _("It holds in %(unit)s, and in its sub-units that have no list of their own. Past checks do not change.")
    title, back = f"{_('Checklist')}: {kind}", reverse("checklists", args=[unit.pk])
    form = ChecklistForm(request, unit, kind)
    return form_page(
        request,
        form,
        title,
        back,
        template=FORM,
        about=unit,
        intro=intro % {"unit": unit},
        button=_("Save the checklist"),
    )


def drop(request: Request, unit_id: int, type_id: int) -> HttpResponse:
    unit, kind = _chosen(request, unit_id, type_id)
    title, back = _("Remove this unit’s list"), reverse("checklists", args=[unit.pk])
    intro = _("“%(type)s” will be checked by the list of the unit above, or else by the starter list.") % {"type": kind}
    return form_page(
        request, DropChecklistForm(request, unit, kind), title, back, about=unit, intro=intro, button=title
    )


def routine(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    back = reverse("checklists", args=[unit.pk])
    return form_page(request, RoutineForm(request, unit), _("Daily checks"), back, template=FORM, about=unit)


def _chosen(request: Request, unit_id: int, type_id: int) -> tuple[Unit, EquipmentType]:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    return unit, fetch(EquipmentType.objects.all(), request.user, type_id)
