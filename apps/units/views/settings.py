"""A unit's settings."""

from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock

from .. import history, structure
from ..access import Request, fetch, unit_context
from ..editing import form_page
from ..forms.units import SettingsForm
from ..models import Role, Unit
from ..tree import Tree


class Setting(NamedTuple):
    label: str
    meaning: str
    value: str
    source: str


def show(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    context = unit_context(request.user, unit)
    tree = Tree(Unit.objects.above(unit.pk))
    inherited = [each for each in tree.emergencies(unit.pk) if each.unit_id != unit.pk]
    context |= {
        "settings": [_setting(tree, unit, name, context["ancestors"]) for name in SettingsForm.Meta.fields],
        "emergencies": sorted([*unit.emergencies.all(), *inherited], key=lambda each: each.first_day, reverse=True),
        "visible_ids": {each.pk for each in (unit, *context["ancestors"])},
        "today": clock.today(),
        "grants": unit.grants.select_related("user").order_by("-role", "user__sort_key"),
        "children": unit.children.all(),
        "may_delete": structure.may_detach(request.user, unit) and not structure.obstacle_to_removal(unit),
    }
    return render(request, "units/settings.html", context)


def _setting(tree: Tree, unit: Unit, name: str, visible: list[Unit]) -> Setting:
    owner = next((each for each in tree.upwards(unit.pk) if getattr(each, name) is not None), None)
    if owner is None:
        source = _("Default")
    elif owner == unit:
        source = _("Set for this unit")
    else:
        source = _("Inherited from %(unit)s") % {"unit": owner} if owner in visible else _("Inherited from above")
    label = SettingsForm.base_fields[name].label
    value = history.exactly(tree.setting(unit.pk, name)) or _("Not set")
    return Setting(str(label), str(SettingsForm.Meta.help_texts[name]), value, source)


def edit(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id, Role.OFFICER)
    form, tree = SettingsForm(request, instance=unit), Tree(Unit.objects.above(unit.pk))
    for name in SettingsForm.Meta.fields:
        if name in form.fields and (value := history.exactly(tree.setting(unit.parent_id, name))):
            field = form.fields[name]
            field.help_text = f"{field.help_text} {_('If left empty: %(value)s.') % {'value': value}}"
    intro = _("These apply to the unit and to every sub-unit that has no value of its own.")
    back = reverse("unit_settings", args=[unit.pk])
    return form_page(request, form, _("Change the settings"), back, about=str(unit), intro=intro)
