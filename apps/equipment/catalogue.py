"""Types, components and parts named in a form: found if they exist, else added."""

from collections.abc import Sequence

from django.db import IntegrityError
from django.db.models import QuerySet

from apps.core import searching, text
from apps.units import changes
from apps.units.models import Actor, Unit

from . import catalogue_rights, measures
from .models import Component, EquipmentType, FormerName, Part, PartName
from .part_matching import NameIndex


def part_meant(typed: str, user: Actor, unit: Unit | None = None) -> Part | None:
    """Finds a part by its name, another name of it, its words in another order, or its code."""
    if part := Part.objects.filter(key=(key := text.key(typed))).first():
        return part
    if former := FormerName.objects.meant(Part, typed):
        return former
    if other := PartName.objects.filter(key=key).in_force(user, unit).get(key):
        return other.part
    visible = Part.objects.visible_to(user)
    alike = searching.search(visible, " ".join(text.tokens(typed)), ["key"])
    if part := NameIndex((each.name, each) for each in alike).same_words(typed):
        return part
    coded = visible.filter(code_key=key)[:2]
    return coded[0] if len(coded) == 1 else None


def part_named(name: str, unit: Unit, user: Actor, measure: str = "") -> Part:
    if meant := part_meant(name, user, unit):
        adopt(meant, [unit], user)
        return meant
    new = Part(name=name, unit=unit, measure=measures.as_stored(measure))
    if (part := _found_or_added(Part.objects.filter(key=text.key(name)), new, user)) is not new:
        adopt(part, [unit], user)
    return part


def type_named(name: str, unit: Unit, user: Actor) -> EquipmentType:
    is_known = EquipmentType.objects.filter(key=text.key(name)).exists()
    if not is_known and (former := FormerName.objects.meant(EquipmentType, name)):
        name = former.name
    new = EquipmentType(name=name, unit=unit)
    if (kind := _found_or_added(EquipmentType.objects.filter(key=text.key(name)), new, user)) is not new:
        adopt(kind, [unit], user)
    return kind


def component_named(kind: EquipmentType, name: str, user: Actor) -> Component:
    same = kind.components.filter(key=text.key(name))
    if known := same.first() or FormerName.objects.meant(Component, name, component__type=kind):
        return known
    new = Component(type=kind, name=name, owner=catalogue_rights.owner(kind, user))
    return _found_or_added(same, new, user)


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
