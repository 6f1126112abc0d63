"""Adding to the shared catalogue, and changing it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import text
from apps.core.forms.fields import TextField
from apps.core.listing import shown
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm
from apps.units.models import Role, Unit, User
from apps.units.tree import Tree

from .. import catalogue, catalogue_removal, catalogue_rights, part_lists, starter
from ..models import Component, EquipmentType, Part, ServicePlan, UnitPart
from ..starter_table import ASSEMBLIES


def entered(entry: Any, user: User) -> tuple[Any, bool]:
    """The stored type or part of this name, in the person's catalogue now, and whether it is the one given."""
    # What the installation's owner adds belongs to no unit, so every unit sees it.
    homes = [] if user.is_superuser else Tree(Unit.objects.visible_to(user, Role.OFFICER)).tops
    if found := type(entry).objects.filter(key=text.key(entry.name)).first():
        catalogue.adopt(found, homes, user)
        return found, False
    entry.unit = homes[0] if homes else None
    changes.save(entry, user)
    entry.adopted_by.add(*homes[1:])
    return entry, True


class SharedEntryForm(TrackedForm):
    duplicate = ("name", _("The shared catalogue already has this name. Choose another, or add that entry by name."))

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.request = request

    def perform(self) -> Any:
        if self.instance.pk:
            return super().perform()
        if type(self.instance).objects.visible_to(self.user).filter(key=text.key(self.instance.name)).exists():
            raise ValidationError({"name": gettext("Your catalogue already has this name.")})
        entry, is_new = entered(self.instance, self.user)
        if not is_new:
            messages.warning(self.request, self._what_was_kept(entry))
        return entry

    def _what_was_kept(self, entry: EquipmentType | Part) -> str:
        said = gettext("The shared catalogue already had this name. That entry is now in your list, unchanged.")
        unused = [
            f"{field.label}: {shown(typed)}"
            for name, field in self.fields.items()
            if name not in ("name", "seen_version")
            and (typed := self.cleaned_data[name])
            and typed != getattr(entry, name)
        ]
        return f"{said} {gettext('Not applied')}: {'; '.join(unused)}." if unused else said


class TypeForm(SharedEntryForm):
    class Meta(TrackedForm.Meta):
        model = EquipmentType
        fields = ["name", "category", "load_factor", "reference_t0_hours", "reference_repair_hours"]
        help_texts = {
            "category": _("Types of one category do the same job, such as fire tankers."),
            "load_factor": _("How many times more often it fails in an emergency than in normal service."),
            "reference_t0_hours": _("In calendar hours. Used only where the log has too few failures."),
        }


class PartForm(SharedEntryForm):
    class Meta(TrackedForm.Meta):
        model = Part
        fields = ["name", "code", "measure"]
        help_texts = {
            "code": _("Its number in your accounts. Files may name the part by it."),
            "measure": _(
                "Empty for pieces. Sets, pairs and packs are counted too. A bulk material (l, kg) gets no statistics. "
                "Changing it does not convert the quantities already entered."
            ),
        }

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        if self.instance.pk and (names := self.instance.other_names.visible_to(self.user, Role.OFFICER)):
            self.fields["forget"] = forms.ModelMultipleChoiceField(
                names,
                label=_("Other names to forget"),
                help_text=_("Records already stored keep their part."),
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )

    def perform(self) -> Any:
        for name in self.cleaned_data.get("forget", ()):
            changes.remove(name, self.user)
        return super().perform()


class ComponentForm(TrackedForm):
    duplicate = ("name", _("This type already has a component of this name."))

    class Meta(TrackedForm.Meta):
        model = Component
        fields = ["name", "clock", "mission_length", "reference_life", "access", "swap_hours"]
        help_texts = {
            "clock": _("If empty, the meter that the type has readings for. The two figures below are in this unit."),
            "mission_length": _("How long it must work on one call-out."),
            "reference_life": _("From the maker or a handbook. It is shown beside your own figures, not mixed in."),
            "access": _("Gives a default swap time, until one is typed in or measured from repairs."),
            "swap_hours": _("How long it takes to swap or test. It decides what to check first after a failure."),
        }


class PlanForm(TrackedForm):
    duplicate = ("name", _("This type already has a plan of this name."))

    class Meta(TrackedForm.Meta):
        model = ServicePlan
        fields = ["name", "every_days", "every_km", "every_engine_hours", "retired"]
        help_texts = {"name": _("As your log writes it, such as ТО-1: imported records are matched by this name.")}

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        if not self.instance.pk:
            del self.fields["retired"]
            homes = [] if self.user.is_superuser else catalogue_rights.homes(self.instance.type, self.user)
            self.instance.unit = homes[0] if homes else None
            if len(homes) > 1:
                choices = Unit.objects.filter(pk__in=[each.pk for each in homes])
                self.fields["home"] = forms.ModelChoiceField(choices, label=_("Falls due in"))

    def perform(self) -> Any:
        plan = self.instance
        plan.unit = self.cleaned_data.get("home", plan.unit)
        if plan.unit_id and "name" in self.changed_data:
            higher = Q(unit=None) | Q(unit__in=Unit.objects.above(plan.unit_id))
            if plan.type.plans.filter(higher, key=text.key(plan.name), retired=False).exclude(pk=plan.pk).exists():
                raise ValidationError({"name": self.duplicate[1]})
        return super().perform()


class PartListForm(ActionForm):
    name = TextField(
        label=_("Part"),
        max_length=200,
        help_text=_("Choose one from the catalogue, or type a new name."),
        widget=forms.TextInput({"list": "known-parts", "autocomplete": "off"}),
    )

    def __init__(self, request: Request, kind: EquipmentType) -> None:
        super().__init__(request)
        self.kind = kind

    def perform(self) -> Part:
        meant = catalogue.part_meant(typed := self.cleaned_data["name"], self.user)
        part, _is_new = entered(Part(name=meant.name if meant else typed), self.user)
        part_lists.add_by_hand(self.kind, part, self.user)
        return part


class DecisionForm(ActionForm):
    """Accepts or declines a unit's own part for the whole type."""

    def __init__(self, request: Request, line: UnitPart, accepted: bool) -> None:
        super().__init__(request)
        self.line, self.accepted = line, accepted

    def perform(self) -> bool:
        (part_lists.accept if self.accepted else part_lists.decline)(self.line.type, self.line.part, self.user)
        return True


class RemovalForm(ActionForm):
    def __init__(self, request: Request, entry: catalogue_removal.Entry) -> None:
        super().__init__(request)
        self.entry = entry

    def perform(self) -> bool:
        catalogue_removal.remove(self.entry, self.user)
        return True


class StarterForm(ActionForm):
    """Its result is the type, and the assemblies that changed nothing."""

    rows = forms.TypedMultipleChoiceField(
        label=_("Assemblies"),
        coerce=int,
        choices=[(each.row, each.name) for each in ASSEMBLIES.values()],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one assembly.")},
    )
    type = forms.ModelChoiceField(EquipmentType.objects.all(), label=_("Add to an existing type"), required=False)
    name = TextField(label=_("Or name a new type"), max_length=200, required=False)

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.editable = EquipmentType.objects.visible_to(self.user, Role.OFFICER)
        self.fields["type"].queryset = self.editable  # type: ignore[attr-defined]
        if not self.is_bound and not self.editable.exists():
            del self.fields["type"]
            self.fields["name"].label, self.fields["name"].required = _("Name of the new type"), True

    def clean(self) -> None:
        given = [name for name in ("type", "name") if self.cleaned_data.get(name) or name in self.errors]
        if len(given) != 1:
            self.add_error("name", gettext("Choose an existing type or name a new one, but not both."))

    def perform(self) -> tuple[EquipmentType, list[str] | None]:
        """Returns the type and the names of assemblies not added, or None for them if the type may not be changed."""
        kind = self.cleaned_data["type"] or entered(EquipmentType(name=self.cleaned_data["name"]), self.user)[0]
        if not self.editable.filter(pk=kind.pk).exists():
            return kind, None
        changes.locked(kind)
        chosen = [ASSEMBLIES[row] for row in self.cleaned_data["rows"]]
        return kind, [str(each.name) for each in chosen if not starter.add(kind, each, self.user)]
