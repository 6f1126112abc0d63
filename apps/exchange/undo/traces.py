"""What an import left in the database, as queries: none of them loads the rows that it created."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, ForeignKey, Min, Model, OuterRef, QuerySet

from apps.equipment.models import (
    Asset,
    Component,
    EquipmentType,
    Part,
    PartName,
    Placement,
    Reading,
    Requirement,
    TypePart,
    UnitPart,
)
from apps.failures.models import Record
from apps.spares.models import Kit, KitLine, Movement
from apps.units.models import Change, Tracked, Unit

from ..models import Import

# Each before everything that it refers to.
MODELS: tuple[type[Tracked], ...] = (
    *(Requirement, Record, Reading, KitLine, Kit, Placement, Asset),
    *(UnitPart, TypePart, Component, PartName, Part, EquipmentType, Unit),
)
# Created on the way and open to other work, which keeps them and does not stop the undo.
SHARED = (Kit, UnitPart, TypePart, Component, PartName, Part, EquipmentType)
AT_ONCE = 2000


def label(model: type[Model]) -> str:
    return model._meta.label_lower


def rows_of(model: type[Model]) -> QuerySet[Any]:
    return model._base_manager.order_by()


def links_to(model: type[Model]) -> list[ForeignKey]:
    """The keys that keep a row of the model from being deleted."""
    relations: list[Any] = [each for each in model._meta.get_fields(include_hidden=True) if each.one_to_many]
    return [each.field for each in relations if each.on_delete.__name__ == "PROTECT"]


class Traces:
    def __init__(self, batch: Import) -> None:
        self.batch = batch
        self.entries = Change.objects.filter(batch=batch.pk)
        self.stocktakes = Movement.objects.filter(batch=batch.pk, kind=Movement.Kind.STOCKTAKE).order_by()
        self.undone = Import.objects.exclude(undone_at=None).values("pk")

    @cached_property
    def models(self) -> list[type[Tracked]]:
        """The models that the import wrote to, in the order of MODELS."""
        written = set(self.entries.values_list("model", flat=True).distinct())
        in_bulk = {"records": Record, "kits": KitLine, "assets": Asset}
        written |= {label(in_bulk[kind]) for kind in self.batch.kinds if kind in in_bulk}
        return [model for model in MODELS if label(model) in written]

    def ids(self, model: type[Model], action: str) -> QuerySet[Any, Any]:
        return self.entries.filter(model=label(model), action=action).values("object_id")

    def created(self, model: type[Model]) -> QuerySet[Any]:
        if model is Record:
            return rows_of(Record).filter(batch=self.batch.pk)
        return rows_of(model).filter(pk__in=self.ids(model, Change.Action.CREATED))

    def updates(self, model: type[Model]) -> QuerySet[Change]:
        found = self.entries.filter(model=label(model), action=Change.Action.CHANGED)
        # NOT EXISTS, as PostgreSQL takes quadratic time over a long NOT IN.
        return found.exclude(Exists(self.ids(model, Change.Action.CREATED).filter(object_id=OuterRef("object_id"))))

    def former_values(self, model: type[Model]) -> dict[int, dict[str, Any]]:
        """For each updated row, what its changed fields held before the import."""
        former: dict[int, dict[str, Any]] = defaultdict(dict)
        for pk, before in self.updates(model).order_by("-pk").values_list("object_id", "before").iterator():
            former[pk].update(before)
        return dict(former)

    @cached_property
    def later_changes(self) -> QuerySet[Change]:
        """Others' entries since, without those that were undone. With no entry of its own, only new rows matter."""
        first = self.entries.aggregate(first=Min("pk"))["first"] or 0
        return Change.objects.filter(pk__gt=first).exclude(batch=self.batch.pk).exclude(batch__in=self.undone)

    @property
    def other_movements(self) -> QuerySet[Movement]:
        return Movement.objects.exclude(batch=self.batch.pk).exclude(batch__in=self.undone)

    @cached_property
    def moved_assets(self) -> QuerySet[Asset]:
        """Selects the assets that existed before the import, and whose placements it changed."""
        placements = self.entries.filter(model=label(Placement)).values("object_id")
        moved = rows_of(Asset).filter(pk__in=rows_of(Placement).filter(pk__in=placements).values("asset"))
        return moved.exclude(pk__in=self.ids(Asset, Change.Action.CREATED))

    def counts(self, action: str) -> dict[type[Tracked], int]:
        """Counts, by model, the rows that were created, changed or (by the undo) removed."""
        entries = self.entries.filter(action=action).values_list("model")
        logged = dict(entries.annotate(Count("object_id", distinct=True)))
        if action == Change.Action.CREATED or (action == Change.Action.REMOVED and self.batch.undone_at):
            logged[label(Record)] = sum(each.added for each in self.batch.tallies if each.kind == "records")
        return {model: count for model in MODELS if (count := logged.get(label(model)))}
