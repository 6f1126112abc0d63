"""Merging one entry into another: all of it in one transaction, or nothing."""

from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import locks, logs, text
from apps.equipment.models import Asset, FormerName, Part
from apps.failures.models import Record
from apps.orders.models import Requisition
from apps.spares.models import KitLine, Movement
from apps.units.models import Actor, Change, Role, Unit

from .kinds import KINDS, Kind, kind_of
from .references import HANDLERS
from .work import Work, chunks


class NotAllowed(PermissionDenied):
    def __init__(self) -> None:
        super().__init__(
            _("This merge affects units in which you are not a logistics officer. Ask an officer of a higher unit.")
        )


class Stale(ValidationError):
    def __init__(self) -> None:
        super().__init__(_("Nothing was merged: the entries changed after this preview was made. Read it again."))


def preview(source: Any, target: Any, user: Actor) -> Work:
    """Writes nothing. Without the right on every unit affected, it tells nothing either."""
    kind, work = kind_of(source), Work(source, target, user)
    if source == target:
        raise ValidationError(_("An entry cannot be merged into itself."))
    for entry, role in ((source, Role.OFFICER), (target, Role.VIEWER if kind.model is Part else Role.OFFICER)):
        if not kind.model.objects.visible_to(user, role).filter(pk=entry.pk).exists():
            raise NotAllowed
    kind.plan(work, source, target)
    if work.units - {None, *Unit.objects.visible_to(user, Role.OFFICER).values_list("pk", flat=True)}:
        raise NotAllowed
    return work


def successor(kind: Kind, former_id: int) -> Any:
    former = FormerName.objects.of(kind.model).filter(former_id=former_id).first()
    return former and former.successor


@transaction.atomic
def merge(source: Any, target: Any, user: Actor, seen: str | None = None) -> Work | None:
    """Merges the source into the target, or returns None if that is done. `seen` is the agreed preview's digest."""
    kind = kind_of(source)
    _hold_writers()
    if successor(kind, source.pk) == target:
        return None
    stored = kind.model.objects.in_bulk([source.pk, target.pk])
    if stored.keys() != {source.pk, target.pk}:
        raise ValidationError(_("Nothing was merged: somebody removed or merged one of the two meanwhile."))
    source, target = stored[source.pk], stored[target.pk]
    work = preview(source, target, user)
    if work.conflicts:
        raise ValidationError([_("Nothing was merged."), *work.conflicts])
    if seen is not None and seen != work.digest:
        raise Stale
    work.log(kind.model, [(target.pk, target.owning_unit_id(), {"merged": ""}, {"merged": str(source)})])
    former = FormerName(former_id=source.pk, name=str(source), key=text.key(str(source)), user=user)
    former.code, former.batches = getattr(source, kind.code, ""), _imports_touched(work)
    setattr(former, kind.name, target)
    work.carry_out()
    former.save()
    logs.event_once_stored("merged", kind=kind.name, former=source.pk, kept=target.pk, by=user and user.username)
    return work


def _hold_writers() -> None:
    """Nobody may refer to the entry between the reading and its removal. Reading goes on."""
    referring = (apps.get_model(name.rpartition(".")[0]) for name in HANDLERS)
    # Assets first, as the writers of records take them.
    models = dict.fromkeys((Asset, *(kind.model for kind in KINDS.values()), Requisition, *referring))
    if not locks.hold_tables([model._meta.db_table for model in models]):
        raise ValidationError(_("Nothing was merged: others kept changing the same data. Try again."))


def _imports_touched(work: Work) -> list[int]:
    found: set[int | None] = set()
    for model, touched in work.touched.items():
        for ids in chunks(touched):
            written: list[Any] = [Change.objects.filter(model=model._meta.label_lower, object_id__in=ids)]
            written += [Record.objects.filter(pk__in=ids)] if model is Record else []
            written += [Movement.objects.filter(line__in=ids)] if model is KitLine else []
            found.update(
                batch for rows in written for batch in rows.order_by().values_list("batch", flat=True).distinct()
            )
    return sorted(filter(None, found))
