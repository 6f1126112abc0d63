"""Finding one's unit, and adding, moving and deleting units."""

from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import text
from apps.core.paging import page_of

from .. import structure
from ..access import Request, fetch, require
from ..editing import form_page
from ..forms.units import RemovalForm, UnitForm
from ..models import Role, Unit
from ..tree import Tree

# A larger tree starts with its branches folded.
UNFOLDED_UP_TO = 60


class TreeEntry(NamedTuple):
    unit: Unit
    children: int
    is_open: bool
    branches_ended: range


def units(request: Request) -> HttpResponse:
    tree = Tree(Unit.objects.visible_to(request.user))
    if not (sought := text.tidy(request.GET.get("q", ""))):
        return render(request, "units/tree.html", {"rows": _rows(tree)})
    words = [text.squashed(word) for word in sought.split()]
    names = ((unit, f"{text.squashed(unit.name)} {text.squashed(unit.code)}") for unit in tree.units.values())
    page = page_of(request, [unit for unit, name in names if all(word in name for word in words)])
    found = [(unit, list(tree.upwards(unit.parent_id))[::-1]) for unit in page]
    return render(request, "units/tree.html", {"sought": sought, "page": page, "found": found})


def _rows(tree: Tree) -> list[TreeEntry]:
    walked = list(tree.walk())
    next_depths = [depth for _unit, depth in walked[1:]] + [0]
    unfolded = len(walked) <= UNFOLDED_UP_TO
    return [
        TreeEntry(
            unit, len(tree.children[unit.pk]), unfolded or (not depth and len(tree.tops) == 1), range(depth - after)
        )
        for (unit, depth), after in zip(walked, next_depths, strict=False)
    ]


def new(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    form = UnitForm(request, initial={"parent": request.GET.get("parent")})
    return form_page(request, form, _("Add a unit"), reverse("units"), then=Unit.get_absolute_url)


def edit(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.ADMINISTRATOR)
    form = UnitForm(request, instance=unit)
    moving = _("A moved unit takes its history along, and inherits settings, emergencies and roles from its new place.")
    intro = moving if "parent" in form.fields else ""
    back = reverse("unit_settings", args=[unit.pk])
    return form_page(request, form, _("Edit the unit"), back, about=str(unit), intro=intro)


def delete(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.ADMINISTRATOR)
    if not structure.may_detach(request.user, unit):
        raise PermissionDenied
    return form_page(
        request,
        RemovalForm(request, unit),
        _("Delete the unit"),
        reverse("unit_settings", args=[unit.pk]),
        then=lambda _unit: "units",
        done=_("The unit is deleted."),
        about=str(unit),
        intro=structure.obstacle_to_removal(unit) or _("Nothing is recorded in this unit, so nothing will be lost."),
        button=_("Delete the unit"),
    )
