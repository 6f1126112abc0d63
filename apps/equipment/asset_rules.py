"""What may be changed on a stored asset, and by whom. Forms and imports both ask here."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import clock
from apps.units.models import Actor

from . import placements
from .models import Asset


def check_first_day(asset: Asset, old: date | None, new: date | None, user: Actor) -> None:
    if old == new:
        return
    days = sorted(clock.day_start(day) for day in (old, new) if day)
    placements.require_holders(asset, user, "in_service_from", days[0] if old and new else None, days[-1])
    # A record outside the service dates would drop out of every figure.
    if new and asset.records.filter(voided=False, started__lt=clock.day_start(new)).exists():
        cause = _("The asset has records before this day. Give an earlier day, or correct them first.")
        raise ValidationError({"in_service_from": cause})


def check_last_day(asset: Asset, old: date | None, new: date | None, user: Actor) -> None:
    if old == new:
        return
    days = sorted(clock.day_end(day) for day in (old, new) if day)
    placements.require_holders(asset, user, "in_service_to", days[0], days[-1] if old and new else None)
    if new and asset.records.filter(voided=False, started__gte=clock.day_end(new)).exists():
        cause = _("The asset has records after this day. Give a later day, or correct them first.")
        raise ValidationError({"in_service_to": cause})


def check_new_type(asset: Asset, user: Actor, field: str, components_follow: bool = False) -> None:
    """A type holds for the asset's whole life, so it also decides where its former holders' records are counted."""
    placements.require_holders(asset, user, field)
    if not components_follow and asset.records.filter(voided=False, component__isnull=False).exists():
        cause = _("The type cannot change: this asset’s records name components of its present type.")
        raise ValidationError({field: cause})
