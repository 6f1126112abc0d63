"""The units, assets and catalogue entries that rows name: found within the person's rights, or planned as new."""

from functools import cached_property

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable
from apps.equipment.models import Asset, Component, EquipmentType, Part, Placement, TypePart
from apps.units.matching import NoMatch, unit_matcher
from apps.units.models import Role, Unit

from .. import vocabulary
from ..outcome import BadFile
from .base import ImportPlan, Refusal


class Units:
    def __init__(self, plan: ImportPlan) -> None:
        self._plan = plan
        self.visible = {unit.pk: unit for unit in Unit.objects.visible_to(plan.user)}
        self.writable = set(Unit.objects.visible_to(plan.user, Role.OFFICER).values_list("pk", flat=True))
        self._administered = set(Unit.objects.visible_to(plan.user, Role.ADMINISTRATOR).values_list("pk", flat=True))
        self._matcher = unit_matcher(self.visible.values())
        self._found: dict[str, Unit] = {}
        self.default: Unit | None = None
        if name := text.tidy(plan.options.unit):
            try:
                self.default = self.find(name)
            except Refusal as refusal:
                raise BadFile(f"--unit {name}: {refusal.cause}") from None

    @cached_property
    def taken_codes(self) -> set[str]:
        return {text.key(code) for code in Unit.objects.values_list("code", flat=True)}

    def find(self, name: str | None) -> Unit:
        """A unit to import into: the named one, or else the one in the options."""
        if not name:
            if self.default is None:
                raise Refusal("unit", _("The unit is needed: fill in its column, or give --unit."))
            return self.default
        if name not in self._found:
            unit = self.known(name) or self._create(name)
            if unit.pk:
                self.require_officer(unit.pk, "unit")
            self._found[name] = unit
        return self._found[name]

    def known(self, name: str) -> Unit | None:
        """None only where the options allow the unit to be created."""
        try:
            return self._matcher.get(name) if self._plan.options.create else self._matcher.find(name)
        except NoMatch as error:
            raise Refusal("unit", f"{error} " + _("To add it, use --create.")) from None
        except Unreadable as error:
            raise Refusal("unit", str(error)) from None

    def require_officer(self, unit_id: int, field: str) -> None:
        if unit_id not in self.writable:
            raise Refusal(field, _("This belongs to a unit in which you are not a logistics officer."))

    def require_administrator(self, unit: Unit | None, field: str) -> None:
        """Of the unit; None stands for the top of the tree."""
        if self._plan.user is None or self._plan.user.is_superuser:
            return
        if unit is None:
            raise Refusal(field, _("Only the administrator of the installation can add a top unit."))
        if unit.pk and unit.pk not in self._administered:
            raise Refusal(field, _("Only an administrator of the unit can change it or add units under it."))

    def _create(self, name: str) -> Unit:
        self.require_administrator(self.default, "unit")
        if text.key(name) in self.taken_codes:
            raise Refusal("unit", _("This code is not available."))
        unit = self._plan.add(Unit(code=name, name=name, parent=self.default), "unit", _("New units"))
        self._matcher.add(unit, name)
        return unit


class KnownAssets:
    """The assets that the person's units hold or once held, each with its placements in order."""

    def __init__(self, plan: ImportPlan) -> None:
        held = Placement.objects.visible_to(plan.user).values("asset")
        self.assets = {asset.pk: asset for asset in Asset.objects.filter(pk__in=held).select_related("type")}
        self.history: dict[int, list[Placement]] = {pk: [] for pk in self.assets}
        for placement in Placement.objects.filter(asset__in=held):
            self.history.get(placement.asset_id, []).append(placement)

    @cached_property
    def _taken(self) -> set[str]:
        return {text.key(number) for number in Asset.objects.values_list("number", flat=True)}

    def require_free(self, number: str) -> None:
        if text.key(number) in self._taken:
            raise Refusal("asset", _("This inventory number is not available."))


class Catalogue:
    """Types, components and parts are shared by name, and created as they appear."""

    def __init__(self, plan: ImportPlan) -> None:
        self._plan = plan
        self._types = {each.key: each for each in EquipmentType.objects.all()}
        self._parts = {each.key: each for each in Part.objects.all()}
        self._components: dict[tuple[object, str], Component] = {
            (each.type_id, each.key): each for each in Component.objects.all()
        }
        self._listed: set[tuple[object, object]] = set(TypePart.objects.values_list("type", "part"))

    def type(self, name: str | None, unit: Unit) -> EquipmentType:
        if not (name := name or text.tidy(self._plan.options.type)):
            raise Refusal("type", _("The equipment type is needed: fill in its column, or give --type."))
        if (key := text.key(name)) not in self._types:
            new = EquipmentType(name=name, key=key, unit=unit)
            self._types[key] = self._plan.add(new, "type", _("New equipment types"))
        return self._types[key]

    def part(self, name: str, measure: str | None, unit: Unit) -> Part:
        if (key := text.key(name)) not in self._parts:
            new = Part(name=name, key=key, unit=unit, measure=vocabulary.measure(measure or ""))
            self._parts[key] = self._plan.add(new, "part", _("New parts"))
        return self._parts[key]

    def component(self, name: str, of: EquipmentType) -> Component:
        if (key := (of.pk or of.key, text.key(name))) not in self._components:
            self._components[key] = self._plan.add(Component(name=name, type=of), "component", _("New components"))
        return self._components[key]

    def put_on_list(self, part: Part, of: EquipmentType) -> None:
        if (key := (of.pk or of.key, part.pk or part.key)) not in self._listed:
            self._listed.add(key)
            self._plan.add(TypePart(type=of, part=part), "part")
