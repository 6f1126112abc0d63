"""Types, components and parts named in a form: found if they exist, else added."""

from collections.abc import Sequence

from django.db import IntegrityError
from django.db.models import QuerySet

from apps.core import text
from apps.units import changes
from apps.units.models import Actor, Unit

from .models import Component, EquipmentType, Part, TypePart


def part_named(name: str, unit: Unit, user: Actor, measure: str = "") -> Part:
    new = Part(name=name, unit=unit, measure=measure)
    if (part := _found_or_added(Part.objects.filter(key=text.key(name)), new, user)) is not new:
        adopt(part, [unit], user)
    return part


def type_named(name: str, unit: Unit, user: Actor) -> EquipmentType:
    new = EquipmentType(name=name, unit=unit)
    if (kind := _found_or_added(EquipmentType.objects.filter(key=text.key(name)), new, user)) is not new:
        adopt(kind, [unit], user)
    return kind


def component_named(kind: EquipmentType, name: str, user: Actor) -> Component:
    return _found_or_added(kind.components.filter(key=text.key(name)), Component(type=kind, name=name), user)


def list_part(kind: EquipmentType, part: Part, user: Actor) -> None:
    _found_or_added(kind.part_list.filter(part=part), TypePart(type=kind, part=part), user)


def _found_or_added(same: QuerySet[changes.T], new: changes.T, user: Actor) -> changes.T:
    try:
        return same.first() or changes.save(new, user)
    except IntegrityError:
        # The catalogue is shared, so somebody in any unit may have added it in the same moment.
        if found := same.first():
            return found
        raise


def adopt(entry: EquipmentType | Part, units: Sequence[Unit], user: Actor) -> bool:
    """Let these units see an entry that the person could not. False if the person saw it already."""
    if type(entry).objects.visible_to(user).filter(pk=entry.pk).exists():
        return False
    entry.adopted_by.add(*units)
    return True
