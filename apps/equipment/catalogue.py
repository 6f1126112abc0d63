"""Types, components and parts named in a form: found if they exist, else added."""

from collections.abc import Sequence

from apps.core import text
from apps.units import changes
from apps.units.models import Actor, Unit

from .models import Component, EquipmentType, Part, TypePart


def part_named(name: str, unit: Unit, user: Actor, measure: str = "") -> Part:
    if found := Part.objects.filter(key=text.key(name)).first():
        adopt(found, [unit], user)
    return found or changes.save(Part(name=name, unit=unit, measure=measure), user)


def type_named(name: str, unit: Unit, user: Actor) -> EquipmentType:
    if found := EquipmentType.objects.filter(key=text.key(name)).first():
        adopt(found, [unit], user)
    return found or changes.save(EquipmentType(name=name, unit=unit), user)


def component_named(kind: EquipmentType, name: str, user: Actor) -> Component:
    return kind.components.filter(key=text.key(name)).first() or changes.save(Component(type=kind, name=name), user)


def list_part(kind: EquipmentType, part: Part, user: Actor) -> None:
    if not kind.part_list.filter(part=part).exists():
        changes.save(TypePart(type=kind, part=part), user)


def adopt(entry: EquipmentType | Part, units: Sequence[Unit], user: Actor) -> bool:
    """Let these units see an entry that the person could not. False if the person saw it already."""
    if type(entry).objects.visible_to(user).filter(pk=entry.pk).exists():
        return False
    entry.adopted_by.add(*units)
    return True
