from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import EquipmentType, Placement
from apps.methods.redundancy import MOST_BACKUPS
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm

from .. import editing
from ..models import ROLES, Subsystem, System

OUTDATED = _("The system changed after this page was opened, so nothing was applied. Here are its present figures.")


class SystemForm(TrackedForm):
    duplicate = ("name", _("This unit already has a system with this name."))

    class Meta(TrackedForm.Meta):
        model = System
        fields = ["name", "required", "hours"]
        labels = {"required": _("Required reliability")}
        help_texts = {
            "required": _("The least acceptable chance of working through the stated time, such as 0.98."),
            "hours": _("How long the system must work without failing: 24 for a day, 720 for a month."),
        }

    def perform(self) -> System:
        return editing.save_system(self.edited(), self.user)


class SubsystemForm(TrackedForm):
    duplicate = ("name", _("This system already has a subsystem with this name."))

    class Meta(TrackedForm.Meta):
        model = Subsystem
        fields = [
            *("name", "main_reliability", "main_type", "backups"),
            *("switch_reliability", "switch_type", "switch_hours"),
            *("backup_reliability", "backup_type", "backup_hours", "cost"),
        ]
        help_texts = {
            "main_reliability": _("From 0 to 1, over the system’s stated time. Or leave it empty and choose a type."),
            "main_type": _("The reliability then follows this type’s failures in the unit and its sub-units."),
            "backups": _("Even with none, describe the switch and backup below, so that backups can be proposed."),
            "switch_reliability": _("Type 1 if the backup needs no switch."),
            "switch_hours": _("Needed with a type. Usually far shorter than the stated time."),
            "backup_hours": _("Needed with a type: how long it takes to repair the main circuit."),
        }

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        # Any other type has no history here, and its name may be hidden from this unit's people.
        held = Placement.objects.under(self.instance.system.unit_id).values("asset__type")
        for role in ROLES:
            field: Any = self.fields[f"{role}_type"]
            field.queryset = EquipmentType.objects.filter(
                Q(pk__in=held) | Q(pk=getattr(self.instance, f"{role}_type_id"))
            )

    def add_error(self, field: str | None, error: Any) -> None:
        """A value that could not be read is not also called missing."""
        if isinstance(error, ValidationError) and hasattr(error, "error_dict"):
            error = ValidationError({name: why for name, why in error.error_dict.items() if name not in self.errors})
        super().add_error(field, error)

    def perform(self) -> Subsystem:
        return editing.save_subsystem(self.edited(), self.user)


class RemovalForm(ActionForm):
    def __init__(self, request: Request, thing: System | Subsystem) -> None:
        super().__init__(request)
        self.thing = thing

    def perform(self) -> bool:
        editing.remove(self.thing, self.user)
        return True


class InstallForm(ActionForm):
    """Totals rather than additions, so that sending it twice adds nothing twice."""

    def __init__(self, request: Request, system: System) -> None:
        super().__init__(request)
        self.system = system

    def perform(self) -> bool:
        count, version = forms.IntegerField(min_value=0, max_value=MOST_BACKUPS), forms.IntegerField()
        stored = editing.held(self.system).subsystems.values_list("pk", flat=True)
        if {name for name in self.data if name.startswith("backups_")} != {f"backups_{pk}" for pk in stored}:
            raise ValidationError(OUTDATED)
        planned = {
            pk: (version.clean(self.data.get(f"version_{pk}")), count.clean(self.data[f"backups_{pk}"]))
            for pk in stored
        }
        editing.install(self.system, planned, self.user)
        return True

    def conflicted(self, conflict: ValidationError) -> None:
        self.add_error(None, ValidationError(OUTDATED))
