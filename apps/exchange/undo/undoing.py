"""Undoing an import: all of it in one transaction, or nothing."""

from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.core import clock, formats, locks, logs
from apps.equipment.models import Asset
from apps.spares import ledger
from apps.spares.models import KitLine
from apps.units import structure
from apps.units.models import Actor, Change, Role, Unit

from ..models import Import
from . import naming, obstacles, removing, restoring
from .obstacles import Obstacle
from .traces import MODELS, SHARED, Traces


class Blocked(ValidationError):
    def __init__(self, found: list[Obstacle]) -> None:
        more = [_("There are more.")] if found[obstacles.LISTED :] else []
        heading = _("Nothing was undone, because later work depends on this import.")
        super().__init__([heading, *map(str, found[: obstacles.LISTED]), *more])
        self.obstacles = found


class Effect(NamedTuple):
    label: str
    counts: list[tuple[str, int]]

    def __str__(self) -> str:
        return f"{self.label}: " + "; ".join(f"{name} — {formats.amount(count)}" for name, count in self.counts)


def undo(batch: Import, user: Actor) -> bool:
    """Undoes the import, or returns False if that is done. If it cannot, it raises and changes nothing."""
    if not Import.objects.visible_to(user, Role.OFFICER).filter(pk=batch.pk).exists():
        raise PermissionDenied
    try:
        with transaction.atomic():
            _hold_writers()
            batch.refresh_from_db()
            if batch.undone_at:
                return False
            if found := obstacles.find(batch, user):
                raise Blocked(found)
            _reverse(Traces(batch), user)
            Import.objects.filter(pk=batch.pk).update(undone_at=clock.now(), undone_by=user)
            logs.event_once_stored("import-undone", number=batch.pk, by=user.username if user else None)
    except IntegrityError:
        raise ValidationError(
            _("Nothing was undone: a former value names something that was removed since, or is now taken.")
        ) from None
    batch.refresh_from_db()
    return True


def _hold_writers() -> None:
    """Nobody may edit a row between the search for obstacles and its removal. Reading goes on."""
    Import.objects.take_turns()
    structure.take_turns()
    # Assets first, as the writers of records take them.
    if not locks.hold_tables([model._meta.db_table for model in sorted(MODELS, key=lambda model: model is not Asset)]):
        raise ValidationError(_("Nothing was undone: others kept changing the same data. Try again."))


def _reverse(traces: Traces, user: Actor) -> None:
    moved = list(traces.moved_assets.values_list("pk", flat=True))
    restoring.restore(traces, user)
    redated = restoring.redated_assets(traces)
    removing.log_reversed(traces.entries.filter(action=Change.Action.CHANGED), Change.Action.CHANGED, user)
    ledger.reverse_counts(traces.stocktakes, traces.other_movements, user)
    removing.remove_created(traces, user)
    restoring.follow_placements([*{*moved, *redated}], user, traces.batch.pk)
    # Last, as records may have stood in a new unit until now.
    removing.remove_units(traces, user)


def expected(batch: Import) -> list[Effect]:
    """What an undo would do, if nothing stops it."""
    traces = Traces(batch)
    created = {model: traces.created(model).count() for model in traces.counts(Change.Action.CREATED)}
    named = Q(pk__in=traces.stocktakes.values("line")) | Q(ordered__isnull=False) | Q(promised__isnull=False)
    retired = traces.created(KitLine).filter(named).distinct().count()
    created[KitLine] = created.get(KitLine, 0) - retired
    shared = {model: created.pop(model) for model in list(created) if model in (*SHARED, Unit)}
    return _effects(
        (_("To be removed"), created),
        (_("To be removed unless something else uses them"), shared),
        (_("Former values to be restored"), traces.counts(Change.Action.CHANGED)),
        (_("Stocktakes to be reversed in the ledger"), {KitLine: traces.stocktakes.count()}),
        (_("To be marked as no longer kept, as the ledger names them"), {KitLine: retired}),
    )


def achieved(batch: Import) -> list[Effect]:
    """What an undo removed, and what of the import's making is still there."""
    traces = Traces(batch)
    left = {model: traces.created(model).count() for model in traces.counts(Change.Action.CREATED)}
    restored = {model: traces.updates(model).values("object_id").distinct().count() for model in traces.models}
    return _effects(
        (_("Removed"), traces.counts(Change.Action.REMOVED)),
        (_("Former values restored"), restored),
        (_("Stocktakes reversed in the ledger"), {KitLine: traces.stocktakes.count()}),
        (_("Kept, because the stock ledger or other data refer to them"), left),
    )


def _effects(*groups: tuple[str, dict]) -> list[Effect]:
    found = (Effect(label, [(naming.kind_of(m), n) for m, n in counts.items() if n]) for label, counts in groups)
    return [effect for effect in found if effect.counts]
