"""The later work that depends on an import, and so stops its undo. Nothing here writes."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment.models import Asset, EquipmentType, FormerName, Placement, Reading
from apps.equipment.placements import holder_at
from apps.failures.models import PartUse, Record
from apps.orders.models import Item, Requisition, RequisitionStatus
from apps.spares.models import Kit, KitLine, Movement
from apps.systems.models import Subsystem, System
from apps.units.models import Actor, Change, Role, Unit

from ..models import Import
from . import naming
from .naming import Thing
from .restoring import set_back
from .traces import SHARED, Traces, label, links_to, rows_of

LISTED = 20


class Obstacle(NamedTuple):
    thing: Thing
    cause: str
    who: str = ""
    at: datetime | None = None

    def __str__(self) -> str:
        return f"{self.thing.name}: {self.cause}" + (f" ({self.who}, {formats.moment(self.at)})" if self.at else "")


def find(batch: Import, reader: Actor) -> list[Obstacle]:
    """The first LISTED, and one more if there are more."""
    search = _Search(Traces(batch), reader)
    if merges := list(islice(search.merges(), LISTED + 1)):
        return merges  # no other step would make the undo possible
    found = chain(
        *(search.later_imports(), search.edits(), search.movements(), search.requisitions(), search.systems()),
        *(search.additions(), search.later_records(), search.handed_over()),
    )
    return list(islice(_once_each(found), LISTED + 1))


def _once_each(obstacles: Iterator[Obstacle]) -> Iterator[Obstacle]:
    seen: set[Thing] = set()
    for obstacle in obstacles:
        if obstacle.thing not in seen:
            seen.add(obstacle.thing)
            yield obstacle


def _some(rows: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
    return rows[: 10 * LISTED]


class _Search:
    def __init__(self, traces: Traces, reader: Actor) -> None:
        self.traces, self.reader = traces, reader

    def merges(self) -> Iterator[Obstacle]:
        return _once_each(
            self._merge(each)
            for each in FormerName.objects.filter(at__gte=self.traces.batch.at)
            if self.traces.batch.pk in each.batches
        )

    def _merge(self, former: FormerName) -> Obstacle:
        thing = naming.thing(type(former.successor), former.successor.pk, self.reader)
        cause = _("Another entry was merged into it since, with rows of this import. A merge cannot be taken apart.")
        return Obstacle(thing, cause, naming.people([former.user_id], self.reader)[former.user_id], former.at)

    def later_imports(self) -> Iterator[Obstacle]:
        """A file that found its rows already stored added none of them, so they are its rows too."""
        later = Import.objects.filter(pk__gt=self.traces.batch.pk, undone_at=None).exclude(matched={})
        own: dict[type[Model], list[int]] = {}
        for other in later.order_by("-pk").iterator():
            for model in self.traces.models:
                if runs := other.matched.get(label(model)):
                    if model not in own:
                        own[model] = [pk for rows in self._own(model) for pk in rows.values_list("pk", flat=True)]
                    if any(_within(pk, runs) for pk in own[model]):
                        yield self._import(other)
                        break

    def _own(self, model: type[Model]) -> Iterator[QuerySet[Any]]:
        """The rows that the undo would remove or alter."""
        traces = self.traces
        if model not in SHARED:
            yield traces.created(model)
        yield rows_of(model).filter(pk__in=traces.updates(model).values("object_id"))
        if model is KitLine:
            yield rows_of(KitLine).filter(pk__in=traces.stocktakes.values("line"))
        if model is Asset:
            yield traces.moved_assets

    def edits(self) -> Iterator[Obstacle]:
        later = self.traces.later_changes.order_by("-pk")
        for model in self.traces.models:
            of_model = later.filter(model=label(model))
            for rows in self._own(model):
                for change in _some(of_model.filter(Exists(rows.filter(pk=OuterRef("object_id"))))):
                    cause = _("It was voided since.") if change.after.get("voided") else _("It was changed since.")
                    yield self._by(change, model, change.object_id, cause)
            updated = self.traces.updates(model).values("object_id")
            for change in _some(of_model.filter(action=Change.Action.REMOVED, object_id__in=updated)):
                yield self._by(change, model, change.object_id, _("It was removed since."))
        placements = rows_of(Placement).filter(asset__in=self.traces.moved_assets).values("pk")
        for change in _some(later.filter(model=label(Placement), object_id__in=placements)):
            yield self._by(change, Placement, change.object_id, _("It was changed since."))

    def movements(self) -> Iterator[Obstacle]:
        traces = self.traces
        if KitLine not in traces.models:
            return
        revived = traces.updates(KitLine).filter(before__has_key="retired").values("object_id")
        counted_before = traces.stocktakes.filter(line=OuterRef("line"), pk__lt=OuterRef("pk"))
        moved = traces.other_movements.filter(
            Q(line__in=traces.created(KitLine))
            | Q(Exists(counted_before))
            | Q(line__in=revived, line__on_hand__gt=0, at__gte=traces.batch.at)
        )
        for movement in _some(moved):
            yield self._by(movement, KitLine, movement.line_id, _("Its stock has moved since."))
        for use in _some(PartUse.objects.filter(line__in=traces.created(KitLine))):
            yield self._added(Record, use.record_id, _("It was added since, and needs what this import created."))

    def requisitions(self) -> Iterator[Obstacle]:
        """One that is over keeps its lines as the ledger does, and stops nothing."""
        traces = self.traces
        if KitLine not in traces.models:
            return
        live = Item.objects.on_order() | Item.objects.filter(requisition__status=RequisitionStatus.DRAFT)
        revived = traces.updates(KitLine).filter(before__has_key="retired").values("object_id")
        for lines in (traces.created(KitLine), revived):
            needing = live.filter(Q(line__in=lines) | Q(source__in=lines))
            for pk in _some(needing.values_list("requisition", flat=True).distinct()):
                cause = _("It needs kit lines from this import. Delete or cancel it first.")
                yield self._added(Requisition, pk, cause)

    def systems(self) -> Iterator[Obstacle]:
        if EquipmentType not in self.traces.models:
            return
        created = self.traces.created(EquipmentType)
        needing = Subsystem.objects.filter(
            Q(main_type__in=created) | Q(switch_type__in=created) | Q(backup_type__in=created)
        )
        for pk in _some(needing.order_by("system_id").values_list("system", flat=True).distinct()):
            yield self._added(System, pk, _("Its reliability comes from a type that this import created."))

    def additions(self) -> Iterator[Obstacle]:
        traces = self.traces
        for model in (Asset, Unit):
            for link in links_to(model) if model in traces.models else ():
                other = link.model
                if (model, other) == (Unit, Record):  # a record follows its asset's placements
                    continue
                rows = rows_of(other).filter(**{f"{link.name}__in": traces.created(model)})
                rows = rows.exclude(Exists(traces.entries.filter(model=label(other), object_id=OuterRef("pk"))))
                if other is Record:
                    rows = rows.exclude(batch=traces.batch.pk)
                for pk in _some(self._without_leftovers(rows).values_list("pk", flat=True)):
                    yield self._added(other, pk, _("It was added since, and needs what this import created."))

    def _without_leftovers(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """What another undo had to leave for the ledger's sake is not later work."""
        left = Change.objects.filter(batch__in=self.traces.undone, model=label(rows.model))
        leftover = Q(pk__in=left.filter(action=Change.Action.CREATED).values("object_id"))
        if rows.model is Kit:
            leftover &= ~Q(pk__in=KitLine.objects.filter(retired=False).values("kit"))
        return rows.exclude(leftover)

    def later_records(self) -> Iterator[Obstacle]:
        """Yields the obstacles from records that were entered for an asset's new unit or new type."""
        traces = self.traces
        if Asset not in traces.models:
            return
        logged = traces.later_changes.filter(model=label(Record)).values("object_id")
        later = rows_of(Record).filter(Q(batch__gt=traces.batch.pk) | Q(pk__in=logged))
        retyped = traces.updates(Asset).filter(before__has_key="type_id").values("object_id")
        for pk in _some(later.filter(asset__in=retyped).values_list("pk", flat=True)):
            yield self._added(Record, pk, _("It was entered for the type that this import gave the asset."))
        histories = self._former_histories()
        of_moved = later.filter(asset__in=traces.moved_assets).values_list("pk", "asset", "unit", "started")
        for pk, asset, unit, started in of_moved.iterator():
            if holder_at(histories[asset], started).unit_id != unit:
                yield self._added(Record, pk, _("It was entered in the unit to which this import moved the asset."))

    def _former_histories(self) -> dict[int, list[Placement]]:
        traces = self.traces
        histories: dict[int, list[Placement]] = {}
        former = traces.former_values(Placement)
        older = Placement.objects.filter(asset__in=traces.moved_assets).exclude(pk__in=traces.created(Placement))
        for placement in older:
            set_back(placement, former.get(placement.pk, {}))
            histories.setdefault(placement.asset_id, []).append(placement)
        return histories

    def handed_over(self) -> Iterator[Obstacle]:
        """Rows go along with a transferred asset, and may have left the person's units."""
        if self.reader is None or self.reader.is_superuser:
            return
        mine = Unit.objects.visible_to(self.reader, Role.OFFICER)
        for model in (Record, Reading, KitLine):
            for rows in self._own(model):
                for pk in rows.exclude(**{f"{model.unit_path}__in": mine}).values_list("pk", flat=True)[:1]:
                    cause = _("It now belongs to a unit in which you are not a logistics officer.")
                    yield Obstacle(naming.thing(model, pk, self.reader), cause)

    def _added(self, model: type[Model], pk: int, cause: str) -> Obstacle:
        if change := self.traces.later_changes.filter(model=label(model), object_id=pk).order_by("pk").first():
            return self._by(change, model, pk, cause)
        if model is Kit:  # left by an undo, and taken into use again
            lines = KitLine.objects.filter(kit=pk, retired=False).values("pk")
            if change := self.traces.later_changes.filter(model=label(KitLine), object_id__in=lines).last():
                return self._by(change, model, pk, cause)
        if model is Record and (
            other := Import.objects.filter(pk__in=Record.objects.filter(pk=pk).values("batch")).first()
        ):
            return self._import(other)
        return Obstacle(naming.thing(model, pk, self.reader), cause)

    def _by(self, deed: Change | Movement, model: type[Model], pk: int, cause: str) -> Obstacle:
        if deed.batch and (other := Import.objects.filter(pk=deed.batch).first()):
            return self._import(other)
        return Obstacle(naming.thing(model, pk, self.reader), cause, self._who(deed.user_id), deed.at)

    def _import(self, other: Import) -> Obstacle:
        thing = Thing(_("An import that reaches beyond your units"))
        if Import.objects.visible_to(self.reader).filter(pk=other.pk).exists():
            name = _("Import %(number)s, “%(file)s”") % {"number": other.pk, "file": other}
            thing = Thing(name, other.get_absolute_url())
        cause = _("This later import updated, extended or repeated the same rows. Undo it first.")
        return Obstacle(thing, cause, self._who(other.user_id), other.at)

    def _who(self, user_id: int | None) -> str:
        return naming.people([user_id], self.reader)[user_id]


def _within(pk: int, runs: list[list[int]]) -> bool:
    place = bisect_right(runs, pk, key=itemgetter(0))
    return place > 0 and pk <= runs[place - 1][1]
