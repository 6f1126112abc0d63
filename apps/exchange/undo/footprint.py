"""What is noted at publishing, so that the history can be limited to a person's units and an undo can be judged."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from django.db.models import Model

from apps.equipment.models import Asset, Placement
from apps.failures.models import Record
from apps.spares.models import Movement
from apps.units.models import Change, Role, Unit

from ..models import Import, Reach


class Matched:
    """The stored rows that a file names, whether or not it changes them."""

    def __init__(self) -> None:
        self.ids: dict[type[Model], set[int]] = defaultdict(set)
        self.units: set[int | None] = set()

    def add(self, model: type[Model], pk: int, unit_id: int | None) -> None:
        self.ids[model].add(pk)
        self.units.add(unit_id)

    def absorb(self, other: "Matched") -> None:
        self.units |= other.units
        for model, ids in other.ids.items():
            self.ids[model] |= ids

    def runs(self) -> dict[str, list[list[int]]]:
        found: dict[str, list[list[int]]] = {}
        for model, ids in self.ids.items():
            runs = found[model._meta.label_lower] = []
            for pk in sorted(ids):
                if runs and runs[-1][1] == pk - 1:
                    runs[-1][1] = pk
                else:
                    runs.append([pk, pk])
        return found


def note_reach(batch: Import, matched: Matched) -> None:
    """Notes the role that the import needed on each unit. Call it after writing the rows, in the same transaction."""
    roles: dict[int | None, Role] = dict.fromkeys(matched.units - {None}, Role.VIEWER)
    roles |= {unit_id: Role.OFFICER for unit_id in _written_units(batch.pk) if unit_id}
    roles |= dict.fromkeys(_administered_units(batch.pk), Role.ADMINISTRATOR)
    Reach.objects.bulk_create(Reach(batch=batch, unit_id=unit_id, role=role) for unit_id, role in roles.items())


def _written_units(batch: int) -> Iterator[int | None]:
    own = Change.objects.filter(batch=batch)
    yield from own.values_list("unit", flat=True).distinct()
    yield from Record.objects.filter(batch=batch).values_list("unit", flat=True).distinct()
    yield from Movement.objects.filter(batch=batch).order_by().values_list("line__kit__unit", flat=True).distinct()
    # A transfer also takes time away from the unit that held the asset before.
    moves = own.filter(model__in=[Asset._meta.label_lower, Placement._meta.label_lower], action=Change.Action.CHANGED)
    yield from (before.get("unit_id") for before in moves.values_list("before", flat=True))
    placed = own.filter(model=Placement._meta.label_lower, action=Change.Action.CREATED).values("object_id")
    new = set(placed.values_list("object_id", flat=True))
    history = Placement.objects.filter(asset__in=Placement.objects.filter(pk__in=placed).values("asset"))
    for (_pk, asset, unit), (pk, next_asset, _unit) in pairwise(history.values_list("pk", "asset", "unit")):
        if pk in new and asset == next_asset:
            yield unit


def _administered_units(batch: int) -> Iterator[int | None]:
    for change in Change.objects.filter(batch=batch, model=Unit._meta.label_lower):
        yield change.object_id
        if change.action == Change.Action.CREATED or "parent_id" in change.after:
            yield change.after.get("parent_id")
