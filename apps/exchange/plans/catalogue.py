"""The types, components and parts that rows name: found, or planned as new."""

from functools import cached_property

from django.utils.translation import gettext as _

from apps.core import text
from apps.equipment.models import Component, EquipmentType, FormerName, Part, TypePart
from apps.units.models import Unit

from .base import ImportPlan, Refusal
from .part_finder import PartFinder


class Catalogue:
    """Types, components and parts are shared by name, and created as they appear."""

    def __init__(self, plan: ImportPlan) -> None:
        self._plan = plan
        self._types = {each.key: each for each in EquipmentType.objects.all()}
        self._components: dict[tuple[object, str], Component] = {
            (each.type_id, each.key): each for each in Component.objects.all()
        }
        for former in FormerName.objects.filter(part=None, asset=None).select_related("type", "component").reverse():
            if former.type:
                self._types.setdefault(former.key, self._types[former.type.key])
            elif kept := former.component:
                self._components.setdefault((kept.type_id, former.key), self._components[kept.type_id, kept.key])
        self._listed: set[tuple[object, object]] = set(TypePart.objects.values_list("type", "part"))

    def type(self, name: str | None, unit: Unit) -> EquipmentType:
        if not (name := name or text.tidy(self._plan.options.type)):
            raise Refusal("type", _("The equipment type is needed: fill in its column, or give --type."))
        if (key := text.key(name)) not in self._types:
            new = EquipmentType(name=name, key=key, unit=unit)
            self._types[key] = self._plan.add(new, "type", _("New equipment types"))
        return self._types[key]

    @cached_property
    def parts(self) -> PartFinder:
        return PartFinder(self._plan)

    def component(self, name: str, of: EquipmentType) -> Component:
        if (key := (of.pk or of.key, text.key(name))) not in self._components:
            self._components[key] = self._plan.add(Component(name=name, type=of), "component", _("New components"))
        return self._components[key]

    def put_on_list(self, part: Part, of: EquipmentType) -> None:
        if (key := (of.pk or of.key, part.pk or part.key)) not in self._listed:
            self._listed.add(key)
            self._plan.add(TypePart(type=of, part=part), "part")
