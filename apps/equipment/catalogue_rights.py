"""Who may change what in a shared type. That another unit starts to use it takes no right away from the first."""

from collections.abc import Iterable

from apps.units.models import Actor, Role, Unit
from apps.units.tree import Tree

from .models import Component, EquipmentType, Part, Placement, ServicePlan, TypePart


def may_change(entry: EquipmentType | Part, user: Actor) -> bool:
    """Tells whether the person may change the entry for every unit, which takes an officer's role on all its users."""
    return type(entry).objects.visible_to(user, Role.OFFICER).filter(pk=entry.pk).exists()


def homes(kind: EquipmentType, user: Actor, role: Role = Role.OFFICER) -> list[Unit]:
    """The person's highest units in which the type is used or was added."""
    tree = Tree(Unit.objects.visible_to(user, role))
    concerned = {kind.unit_id, *_holders(kind), *kind.adopted_by.values_list("pk", flat=True)}
    return [top for top in tree.tops if concerned.intersection(tree.ids_under(top))]


def owner(kind: EquipmentType, user: Actor) -> Unit | None:
    """Whose a new component or listed part is. The command line acts for a unit if only that one uses the type."""
    if user is None or user.is_superuser:
        holders = _holders(kind)
        return Unit.objects.get(pk=holders[0]) if len(holders) == 1 else None
    return next(iter(homes(kind, user, Role.TECHNICIAN)), None)


def claim(components: Iterable[Component], user: Actor) -> None:
    """Gives an owner to the components that a file added. Call it once the file's assets are stored."""
    by_type: dict[EquipmentType, list[int]] = {}
    for component in components:
        by_type.setdefault(component.type, []).append(component.pk)
    for kind, ids in by_type.items():
        if unit := owner(kind, user):
            Component.objects.filter(pk__in=ids).update(owner=unit)


def _holders(kind: EquipmentType) -> list[int]:
    return list(Placement.objects.filter(asset__type=kind).order_by().values_list("unit", flat=True).distinct())


class Rights:
    """One person's, on one type."""

    def __init__(self, kind: EquipmentType, user: Actor) -> None:
        self.for_all = may_change(kind, user)
        self.may_add = self.for_all or bool(homes(kind, user))
        self._units = set(Unit.objects.visible_to(user, Role.OFFICER).values_list("pk", flat=True))

    def may_change(self, entry: Component | ServicePlan | TypePart) -> bool:
        if isinstance(entry, ServicePlan) and entry.unit_id:
            return entry.unit_id in self._units
        return self.for_all or entry.owner_id in self._units
