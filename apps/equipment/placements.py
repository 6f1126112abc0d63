"""An asset's history of units and states."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from apps.core import clock
from apps.units import changes
from apps.units.models import Actor, Role, Unit

from .models import Asset, Loan, Placement

# Sent with `asset`, `user` and `batch` after its placements change, so that its records and own kit can follow.
history_changed = Signal()


def holder_at(history: Sequence[Placement], moment: datetime) -> Placement:
    return next(each for each in reversed(history) if each.since is None or each.since <= moment)


@transaction.atomic
def register(asset: Asset, user: Actor) -> Asset:
    changes.save(asset, user)
    changes.save(Placement(asset=asset, unit=asset.unit, state=asset.state), user)
    return asset


@transaction.atomic
def place(placement: Placement, user: Actor) -> None:
    """Transfer an asset or change its state, from a moment that may be in the past."""
    asset = changes.locked(placement.asset)
    changes.save(placement, user)
    follow_history(asset, user)


def follow_history(asset: Asset, user: Actor, batch: int | None = None) -> None:
    latest = list(asset.placements.all())[-1]
    asset.unit_id, asset.state = latest.unit_id, latest.state
    changes.save(asset, user, batch)
    history_changed.send(Asset, asset=asset, user=user, batch=batch)


@transaction.atomic
def move(asset: Asset, user: Actor, since: datetime, unit: Unit | None = None, state: str | None = None) -> None:
    """Change the unit or the state and keep the other. The same change at the same moment is made once."""
    asset = changes.locked(asset)
    require_in_service(asset, since)
    history = list(asset.placements.all())
    holder = holder_at(history, since)
    _require_officer(user, holder.unit_id)
    moved = Placement(
        asset=asset, since=since, unit_id=unit.pk if unit else holder.unit_id, state=state or holder.state
    )
    if (moved.unit_id, moved.state) == (holder.unit_id, holder.state):
        if holder.since == since:
            return
        if unit:
            raise ValidationError({"unit": _("The asset was already in this unit at that time.")})
        raise ValidationError({"state": _("The asset was already in this state at that time.")})
    _require_officer(user, moved.unit_id)
    if moved.unit_id != holder.unit_id:
        _require_lender(asset, user)
    _carry(history[history.index(holder) + 1 :], holder, moved, user)
    if holder.since == since:
        holder.unit_id, holder.state = moved.unit_id, moved.state
        moved = holder
    changes.save(moved, user)
    follow_history(asset, user)


@transaction.atomic
def correct(placement: Placement, user: Actor) -> None:
    asset = changes.locked(placement.asset)
    history = list(asset.placements.all())
    index = _position(history, placement)
    stored, later = history[index], history[index + 1 :]
    _require_officer(user, stored.unit_id, placement.unit_id)
    if placement.since and placement.since != stored.since:
        previous = history[index - 1]
        _require_officer(user, previous.unit_id)
        require_in_service(asset, placement.since)
        until = later[0].since if later else None
        if (previous.since and placement.since <= previous.since) or (until and placement.since >= until):
            raise ValidationError({"since": _("This must stay after the previous entry and before the next one.")})
    changes.save(placement, user)
    _carry(later, stored, placement, user)
    follow_history(asset, user)


@transaction.atomic
def withdraw(placement: Placement, user: Actor) -> None:
    """Remove a mistaken entry, as if the asset had stayed where and how it was."""
    asset = changes.locked(placement.asset)
    history = list(asset.placements.all())
    index = _position(history, placement)
    if index == 0:
        raise ValidationError(_("The first entry can be corrected, but not removed."))
    previous, stored = history[index - 1 : index + 1]
    _require_officer(user, previous.unit_id, stored.unit_id)
    _carry(history[index + 1 :], stored, previous, user)
    changes.remove(stored, user)
    follow_history(asset, user)


def _position(history: list[Placement], placement: Placement) -> int:
    if placement not in history:
        raise ValidationError(_("Somebody else removed this entry meanwhile."))
    return history.index(placement)


def _carry(later: Sequence[Placement], old: Placement, new: Placement, user: Actor) -> None:
    """A later entry that only repeated the old unit or state must not undo the change."""
    fields = [field for field in ("unit_id", "state") if getattr(old, field) != getattr(new, field)]
    for placement in later:
        fields = [field for field in fields if getattr(placement, field) == getattr(old, field)]
        if not fields:
            return
        _require_officer(user, placement.unit_id)
        for field in fields:
            setattr(placement, field, getattr(new, field))
        changes.save(placement, user)


def require_holders(
    asset: Asset, user: Actor, field: str, start: datetime | None = None, end: datetime | None = None
) -> None:
    """The person must be an officer of every unit that held the asset between these moments. None is no bound."""
    history = list(asset.placements.all())
    ends = [each.since for each in history[1:]] + [None]
    holders = [
        each.unit_id
        for each, until in zip(history, ends, strict=False)
        if not (start and until and until <= start) and not (end and each.since and each.since >= end)
    ]
    try:
        _require_officer(user, *holders)
        if end is None or end > clock.now():
            _require_lender(asset, user)
    except ValidationError as error:
        raise ValidationError({field: error.messages}) from None


def open_loan(asset: Asset) -> Loan | None:
    return Loan.objects.open().filter(placement__asset=asset).first()


def _require_lender(asset: Asset, user: Actor) -> None:
    """What is borrowed is not the borrower's to give away or write off."""
    if (loan := open_loan(asset)) and not Unit.objects.visible_to(user, Role.OFFICER).filter(pk=loan.lender_id):
        raise ValidationError(_("This asset is on loan. Ask an officer of the unit that lent it."))


def _require_officer(user: Actor, *unit_ids: int) -> None:
    if Unit.objects.visible_to(user, Role.OFFICER).filter(pk__in=unit_ids).count() < len(set(unit_ids)):
        raise ValidationError(
            _("This would change the time that the asset spent in another unit. Ask an officer of both units.")
        )


def require_in_service(asset: Asset, since: datetime) -> None:
    if asset.in_service_to and clock.day_of(since) > asset.in_service_to:
        raise ValidationError({"since": _("This is after the asset’s last day in service.")})
