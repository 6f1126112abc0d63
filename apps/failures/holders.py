"""A record belongs to the unit that held the asset at that moment, even when a transfer is entered late."""

from typing import Any

from apps.equipment.models import Asset


def reassign_records(asset: Asset, **signal: Any) -> None:
    history = list(asset.placements.all())
    for placement, following in zip(history, [*history[1:], None], strict=True):
        records = asset.records.exclude(unit=placement.unit_id)
        if placement.since:
            records = records.filter(started__gte=placement.since)
        if following:
            records = records.filter(started__lt=following.since)
        records.update(unit=placement.unit_id)
