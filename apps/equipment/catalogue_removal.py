"""Removing a catalogue entry that has no history. No reason names a unit."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from apps.units import changes
from apps.units.models import Role, Unit, User

from . import part_lists
from .models import Component, EquipmentType, Part, PartName, Requirement, ServicePlan, TypePart, UnitPart

Entry = EquipmentType | Part | Component | ServicePlan | TypePart | UnitPart


def obstacle(entry: Entry, user: User) -> str:
    """Why the entry must stay; empty if it may go."""
    if isinstance(entry, ServicePlan) and entry.records.exists():
        return _("Records name this plan, so it stays. Mark it as no longer done instead.")
    if isinstance(entry, EquipmentType) and any(
        blocks.exists() for blocks in (entry.as_main, entry.as_switch, entry.as_backup)
    ):
        return _("A surveillance or warning system takes its reliability from this type, so it stays.")
    if _has_history(entry):
        return _("Equipment, kits or records refer to this entry, so it stays. You can still change it.")
    if isinstance(entry, EquipmentType) and Requirement.objects.filter(type=entry).exists():
        return _("A unit’s turnout names this type, so it stays.")
    if isinstance(entry, Part) and (entry.types.exists() or entry.unit_lists.exists()):
        return _("This part is on the part list of an equipment type. Take it off that list first.")
    if isinstance(entry, EquipmentType | Part):
        mine = Unit.objects.visible_to(user, Role.OFFICER)
        if entry.adopted_by.exclude(pk__in=mine).exists():
            return _("The catalogue is shared, and this entry is not yours alone, so it stays.")
    return ""


def _has_history(entry: Entry) -> bool:
    if isinstance(entry, EquipmentType):
        return entry.assets.exists()
    if isinstance(entry, Part):
        return entry.lines.exists() or entry.uses.exists()
    if isinstance(entry, TypePart | UnitPart):
        return part_lists.is_used(entry)
    return entry.records.exists()


@transaction.atomic
def remove(entry: Entry, user: User) -> None:
    """A type takes its components, plans and part list with it."""
    if reason := obstacle(entry, user):
        raise ValidationError(reason)
    owned: list[Entry | PartName] = []
    if isinstance(entry, EquipmentType):
        owned = [*entry.components.all(), *entry.plans.all(), *entry.part_list.all(), *entry.unit_parts.all()]
    elif isinstance(entry, Part):
        owned = [*entry.other_names.all()]
    try:
        for each in (*owned, entry):
            changes.remove(each, user)
    except ProtectedError:
        raise ValidationError(
            _("Equipment, kits or records refer to this entry, so it stays. You can still change it.")
        ) from None
