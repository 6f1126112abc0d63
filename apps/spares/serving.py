"""Which kit serves which asset."""

from typing import Any

from apps.equipment.models import Asset
from apps.units import changes
from apps.units.models import Actor

from .models import KitLine, Store


def precedence(line: KitLine) -> tuple[Any, ...]:
    """An asset's own kit first, then its unit's group kit, then its unit's warehouse; among equals, the largest."""
    return Store.values.index(line.kit.store), -line.norm, line.pk


def move_object_kits(asset: Asset, user: Actor, batch: int | None, **signal: Any) -> None:
    """An object kit travels with its asset."""
    for kit in asset.kits.exclude(unit=asset.unit_id):
        kit.unit_id = asset.unit_id
        changes.save(kit, user, batch)
