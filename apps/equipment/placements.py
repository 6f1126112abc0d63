"""An asset's history of units and states."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.dispatch import Signal

from apps.units import changes
from apps.units.models import Actor

from .models import Asset, Placement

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
