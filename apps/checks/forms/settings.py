"""What an officer decides: a type's checklist, and whether a unit checks daily."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.equipment.models import EquipmentType
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm
from apps.units.models import Unit

from ..checklists import InForce
from ..models import Checklist, Routine


class _OnceInUnit(TrackedForm):
    """The row is made by the first save, so two people may both begin without one."""

    same: tuple[str, ...] = ("unit",)

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        if self.instance.pk is None:
            self.initial["seen_version"] = 0

    def perform(self) -> Any:
        mine = self.instance
        changes.locked(mine.unit)
        if stored := type(mine).objects.filter(**{name: getattr(mine, name) for name in self.same}).first():
            mine.pk, mine._state.adding, mine.version = stored.pk, False, self.cleaned_data["seen_version"] or 0
        elif mine.pk:
            mine.pk, mine._state.adding = None, True
        if stored and not mine.version and changes.snapshot(stored) != changes.snapshot(mine):
            self.data["seen_version"] = str(stored.version)  # type: ignore[index]
            raise changes.Conflict(stored)
        mine.version = mine.version or 1
        return changes.save(mine, self.user)


class ChecklistForm(_OnceInUnit):
    same = ("unit", "type")

    class Meta(TrackedForm.Meta):
        model = Checklist
        fields = ["items", "left_out"]
        help_texts = {
            "items": _("One item a line. Keep it short: it is read every morning."),
            "left_out": _("For sensors and other things that the shift does not check."),
        }

    def __init__(self, request: Request, unit: Unit, kind: EquipmentType) -> None:
        lists = InForce(unit)
        own = Checklist.objects.filter(unit=unit, type=kind).first() or Checklist(unit=unit, type=kind)
        shown = {
            "items": "\n".join(item.text for item in lists.items(unit.pk, kind)),
            "left_out": lists.leaves_out(unit.pk, kind.pk),
        }
        super().__init__(request, instance=own, initial=shown)
        self.fields["items"].widget.attrs["rows"] = 12


class DropChecklistForm(ActionForm):
    def __init__(self, request: Request, unit: Unit, kind: EquipmentType) -> None:
        super().__init__(request)
        self.unit, self.kind = unit, kind

    def perform(self) -> Unit:
        changes.locked(self.unit)
        if own := Checklist.objects.filter(unit=self.unit, type=self.kind).first():
            changes.remove(own, self.user)
        return self.unit


class RoutineForm(_OnceInUnit):
    class Meta(TrackedForm.Meta):
        model = Routine
        fields = ["expected"]
        help_texts = {"expected": _("Commanders then see when this unit has not checked. Its first check turns it on.")}

    def __init__(self, request: Request, unit: Unit) -> None:
        own = Routine.objects.filter(unit=unit).first() or Routine(unit=unit, expected=False)
        super().__init__(request, instance=own)
