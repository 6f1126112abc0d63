"""Changing the catalogue."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.units.access import Request, fetch, require
from apps.units.editing import form_page
from apps.units.models import Role

from .. import catalogue_removal, catalogue_rights
from ..forms import catalogue as forms
from ..models import Component, EquipmentType, Part, ServicePlan, UnitPart
from ..models.catalogue import CLOCK_UNITS
from ..starter_table import ASSEMBLIES

FORM = "equipment/catalogue_form.html"


def _editable(request: Request, model: Any, pk: int) -> Any:
    return fetch(model.objects.all(), request.user, pk, Role.OFFICER)


def _to_add_to(request: Request, type_id: int) -> EquipmentType:
    kind = fetch(EquipmentType.objects.all(), request.user, type_id)
    if not catalogue_rights.Rights(kind, request.user).may_add:
        raise PermissionDenied
    return kind


def _of_type(request: Request, model: Any, pk: int) -> Any:
    return _allowed(request, fetch(model.objects.all(), request.user, pk))


def _allowed(request: Request, entry: Any) -> Any:
    if not catalogue_rights.Rights(entry.type, request.user).may_change(entry):
        raise PermissionDenied
    return entry


def _if_shared(request: Request, kind: EquipmentType, said: str) -> str:
    return "" if catalogue_rights.may_change(kind, request.user) else said


def _edit(request: Request, form: Any, title: str, removal: str = "", **context: Any) -> HttpResponse:
    """Shows the form of an entry that exists or belongs to a type, and so has a page to go back to."""
    entry = form.instance
    context |= {"about": str(getattr(entry, "type", entry)), "removal": removal and reverse(removal, args=[entry.pk])}
    return form_page(request, form, title, entry.get_absolute_url(), template=FORM, **context)


def _remove(request: Request, entry: catalogue_removal.Entry, back: str, then: str = "", **more: Any) -> HttpResponse:
    context = {"title": _("Remove “%(name)s”?") % {"name": entry}, "template": "equipment/catalogue_removal.html"}
    return form_page(
        request,
        forms.RemovalForm(request, entry),
        back=back,
        then=lambda _done: then or back,
        done=_("Removed from the catalogue."),
        obstacle=catalogue_removal.obstacle(entry, request.user),
        **(context | more),
    )


def type_new(request: Request) -> HttpResponse:
    require(request.user, Role.OFFICER)
    form = forms.TypeForm(request)
    return form_page(request, form, _("Add an equipment type"), reverse("catalogue"), lambda kind: kind)


def type_edit(request: Request, type_id: int) -> HttpResponse:
    form = forms.TypeForm(request, instance=_editable(request, EquipmentType, type_id))
    return _edit(request, form, _("Change the equipment type"), "type_remove")


def type_remove(request: Request, type_id: int) -> HttpResponse:
    kind = _editable(request, EquipmentType, type_id)
    intro = _("Its components, maintenance plans and part list are removed with it.")
    return _remove(request, kind, kind.get_absolute_url(), reverse("catalogue"), intro=intro)


def part_new(request: Request) -> HttpResponse:
    require(request.user, Role.OFFICER)
    form = forms.PartForm(request)
    return form_page(request, form, _("Add a part or material"), reverse("catalogue_parts"), lambda part: part)


def part_edit(request: Request, part_id: int) -> HttpResponse:
    form = forms.PartForm(request, instance=_editable(request, Part, part_id))
    return _edit(request, form, _("Change the part or material"), "part_remove")


def part_remove(request: Request, part_id: int) -> HttpResponse:
    part = _editable(request, Part, part_id)
    return _remove(request, part, part.get_absolute_url(), reverse("catalogue_parts"))


def component_new(request: Request, type_id: int) -> HttpResponse:
    kind = _to_add_to(request, type_id)
    form = forms.ComponentForm(request, instance=Component(type=kind, owner=catalogue_rights.owner(kind, request.user)))
    return _edit(request, form, _("Add a component"))


def component_edit(request: Request, component_id: int) -> HttpResponse:
    form = forms.ComponentForm(request, instance=_of_type(request, Component, component_id))
    intro = _if_shared(request, form.instance.type, _("Other units use this type, and the change holds for them too."))
    return _edit(request, form, _("Change the component"), "component_remove", intro=intro)


def component_remove(request: Request, component_id: int) -> HttpResponse:
    component = _of_type(request, Component, component_id)
    return _remove(request, component, component.get_absolute_url())


def plan_new(request: Request, type_id: int) -> HttpResponse:
    form = forms.PlanForm(request, instance=ServicePlan(type=_to_add_to(request, type_id)))
    intro = _("Give one interval or several. Maintenance is due at whichever runs out first.")
    return _edit(request, form, _("Add a maintenance plan"), intro=intro)


def plan_edit(request: Request, plan_id: int) -> HttpResponse:
    form = forms.PlanForm(request, instance=_of_type(request, ServicePlan, plan_id))
    intro = _("Give one interval or several. Maintenance is due at whichever runs out first.")
    if form.instance.unit_id is None:
        shared = _("Other units use this type, and the change holds for them too.")
        intro = f"{intro} {_if_shared(request, form.instance.type, shared)}"
    return _edit(request, form, _("Change the maintenance plan"), "plan_remove", intro=intro)


def plan_remove(request: Request, plan_id: int) -> HttpResponse:
    plan = _of_type(request, ServicePlan, plan_id)
    return _remove(request, plan, plan.get_absolute_url())


def type_part_new(request: Request, type_id: int) -> HttpResponse:
    kind = _to_add_to(request, type_id)
    intro = _if_shared(request, kind, _("Other units use this type, so the part will count for your units only."))
    known = Part.objects.visible_to(request.user).exclude(types=kind).values_list("name", flat=True)
    form, back = forms.PartListForm(request, kind), kind.get_absolute_url() + "#parts"
    context = {"about": str(kind), "known_parts": known, "intro": intro}
    return form_page(request, form, _("Add to the part list"), back, None, "", FORM, **context)


def type_part_remove(request: Request, type_id: int, part_id: int) -> HttpResponse:
    kind = _to_add_to(request, type_id)
    return _take_off_list(request, _allowed(request, get_object_or_404(kind.part_list, part=part_id)))


def unit_part_remove(request: Request, unit_part_id: int) -> HttpResponse:
    return _take_off_list(request, _editable(request, UnitPart, unit_part_id))


def _take_off_list(request: Request, line: Any) -> HttpResponse:
    intro = _("It leaves this type’s part list and stays in the catalogue.")
    form = forms.RemovalForm(request, line)
    return form_page(
        request,
        form,
        _("Remove “%(name)s”?") % {"name": line},
        line.type.get_absolute_url() + "#parts",
        template="equipment/catalogue_removal.html",
        intro=intro,
        obstacle=catalogue_removal.obstacle(line, request.user),
    )


def type_part_decide(request: Request, type_id: int, part_id: int, accepted: bool) -> HttpResponse:
    kind = _editable(request, EquipmentType, type_id)
    if (line := kind.unit_parts.visible_to(request.user).filter(part=part_id).first()) is None:
        raise Http404
    if accepted:
        title, button = _("Accept “%(name)s” for every unit?"), _("Accept for all")
        intro = _("It joins the type’s part list. Every unit’s assets of this type then count for the part.")
    else:
        title, button = _("Decline “%(name)s”?"), _("Decline")
        intro = _("It goes on counting only where it was used. If it was picked by mistake, correct the record.")
    form, back = forms.DecisionForm(request, line, accepted), kind.get_absolute_url() + "#parts"
    return form_page(request, form, title % {"name": line}, back, about=str(kind), intro=intro, button=button)


def starter(request: Request) -> HttpResponse:
    require(request.user, Role.OFFICER)
    form = forms.StarterForm(request, initial={"type": request.GET.get("type")})
    if (result := form.submit()) is None:
        ticks = zip(form["rows"].subwidgets, ASSEMBLIES.values(), strict=True)
        rows = [(tick, assembly, CLOCK_UNITS[assembly.clock]) for tick, assembly in ticks]
        return render(request, "equipment/starter.html", {"form": form, "rows": rows})
    kind, unchanged = result
    if unchanged is None:
        messages.warning(request, _("The shared catalogue already has this type, so no assemblies were added to it."))
        return redirect(kind)
    if len(unchanged) < len(form.cleaned_data["rows"]):
        messages.success(request, _("The assemblies were added, with reference figures."))
    if unchanged:
        messages.info(request, _("Already there, and left unchanged: %(names)s.") % {"names": "; ".join(unchanged)})
    return redirect(kind)
