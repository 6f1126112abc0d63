"""Which parts a type uses. What one unit says of a shared type counts for that unit, until it is accepted for all."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from apps.core.paging import Ids
from apps.units import changes
from apps.units.models import Actor, Role, Unit
from apps.units.models.base import ONE_UNIT, units_above, units_below

from . import catalogue_rights
from .models import EquipmentType, Part, TypePart, UnitPart

Line = TypePart | UnitPart


def own_lines(kind: EquipmentType, unit_id: int) -> QuerySet[UnitPart]:
    return kind.unit_parts.filter(unit__in=units_above(ONE_UNIT, unit_id))


def parts_at(kind: EquipmentType, unit_id: int) -> set[Part]:
    return {*kind.parts.all(), *(line.part for line in own_lines(kind, unit_id).select_related("part"))}


def add_used(kind: EquipmentType, parts: Collection[Part], unit_id: int, user: Actor) -> None:
    """Adds a record's parts to the type's list, or to the unit's own where the person may not change it for all."""
    if not parts or not (new := set(parts) - set(kind.parts.filter(pk__in=[part.pk for part in parts]))):
        return
    for_all = catalogue_rights.may_change(kind, user)
    owner = catalogue_rights.owner(kind, user) if for_all else None
    theirs = _left_to_others(new, user) if for_all else set()
    for part in sorted(new, key=lambda part: part.pk):
        if for_all and part.pk not in theirs:
            _add(TypePart(type=kind, part=part, from_use=True, owner=owner), user)
        elif not own_lines(kind, unit_id).filter(part=part).exists():
            _add(UnitPart(type=kind, part=part, unit_id=unit_id, from_use=True), user)


def add_by_hand(kind: EquipmentType, part: Part, user: Actor) -> None:
    if catalogue_rights.may_change(kind, user):
        _add(TypePart(type=kind, part=part, owner=catalogue_rights.owner(kind, user)), user)
    elif not kind.part_list.filter(part=part).exists():
        for unit in catalogue_rights.homes(kind, user):
            _add(UnitPart(type=kind, part=part, unit=unit), user)


def add_imported(planned: Sequence[TypePart], user: Actor, batch: int) -> None:
    """What a file would put on the shared lists, once its assets are stored."""
    may_change, owner = cache(catalogue_rights.may_change), cache(catalogue_rights.owner)
    homes = cache(catalogue_rights.homes)
    shared, own, theirs = [], [], _left_to_others([line.part for line in planned], user)
    for line in planned:
        if may_change(line.type, user) and line.part.pk not in theirs:
            line.owner = owner(line.type, user)
            shared.append(line)
        else:
            own += [
                UnitPart(type=line.type, part=line.part, unit=unit, from_use=line.from_use)
                for unit in homes(line.type, user)
                if not own_lines(line.type, unit.pk).filter(part=line.part).exists()
            ]
    changes.create_many(shared, user, batch)
    changes.create_many(own, user, batch)


def _left_to_others(parts: Collection[Part], user: Actor) -> set[int]:
    """Returns the unlisted parts that other units keep. Listing one would take their assets out of its count."""
    if not parts or user is None or user.is_superuser:
        return set()
    unlisted = Part.objects.filter(pk__in=Ids({part.pk for part in parts}), types=None)
    others = Unit.objects.exclude(pk__in=Unit.objects.visible_to(user, Role.OFFICER))
    return set(unlisted.filter(lines__kit__unit__in=others, lines__retired=False).values_list("pk", flat=True))


def _add(line: Line, user: Actor) -> None:
    same: QuerySet[Line] = type(line).objects.filter(type=line.type, part=line.part)
    if isinstance(line, UnitPart):
        same = same.filter(unit=line.unit_id)
    if (stored := same.first()) is None:
        try:
            changes.save(line, user)
        except IntegrityError:
            # Somebody in any unit may have added it in the same moment.
            if not same.exists():
                raise
    elif not line.from_use:
        same.filter(pk=stored.pk).update(from_use=False)


def is_used(line: Line) -> bool:
    """Tells whether a record that is not voided has used the line's part on its type."""
    uses = line.part.uses.filter(record__asset__type=line.type, record__voided=False)
    if isinstance(line, UnitPart):
        uses = uses.filter(record__unit__in=units_below(ONE_UNIT, line.unit_id))
    return uses.exists()


def drop_unused(part_ids: Iterable[int], user: Actor, kind: EquipmentType | None = None) -> None:
    """A line that only a use put on a list goes with the last such use."""
    ids = sorted(part_ids)
    for model in (TypePart, UnitPart) if ids else ():
        lines = model.objects.filter(part__in=ids, from_use=True).select_related("type", "part")
        for line in lines.filter(type=kind) if kind else lines:
            if not is_used(line):
                changes.remove(line, user)


def waiting(kinds: QuerySet[EquipmentType]) -> QuerySet[UnitPart]:
    """Nobody has accepted or declined them yet."""
    return UnitPart.objects.filter(type__in=kinds, declined=False).unshared()


@transaction.atomic
def accept(kind: EquipmentType, part: Part, user: Actor) -> None:
    add_by_hand(kind, part, user)
    for line in kind.unit_parts.filter(part=part):
        changes.remove(line, user)


@transaction.atomic
def decline(kind: EquipmentType, part: Part, user: Actor) -> None:
    """It goes on counting where it was used."""
    for line in kind.unit_parts.filter(part=part, declined=False):
        line.declined = True
        changes.save(line, user)
