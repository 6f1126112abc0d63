"""Where assets have been, and in what state."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from apps.core import clock
from apps.core.sql import Epoch
from apps.equipment.models import Placement, State

from .log import Table


class Stay(NamedTuple):
    """An asset in service in one unit, in one state."""

    asset: int
    type: int
    unit: int
    start: int
    end: int
    laid_up: bool
    assumed: bool
    begins_service: bool


def query(assets: Any) -> QuerySet[Any, Any]:
    of_asset = ("type", "in_service_from", "in_service_to", "from_assumed", "to_assumed")
    fields: tuple[Any, ...] = ("asset", Epoch("since"), "unit", "state", *(f"asset__{name}" for name in of_asset))
    return Placement.objects.filter(asset__in=assets).values_list(*fields)


def table(rows: list[tuple[Any, ...]]) -> Table:
    """Makes a stay of each row of `query`, even if it lies outside the asset's service. `unit` is an id."""
    opening = cache(lambda day: clock.seconds(clock.day_start(day)) if day else clock.LONG_AGO)
    closing = cache(lambda day: clock.seconds(clock.day_end(day)) if day else clock.FAR_AHEAD)
    found = []
    for row, following in zip(rows, [*rows[1:], (0, 0)], strict=False):
        asset, since, unit, state, kind, first, last, from_assumed, to_assumed = row
        start = opening(first) if since is None else max(since, opening(first))
        end = min(following[1], closing(last)) if following[0] == asset else closing(last)
        new = first is not None and not from_assumed and start == opening(first)
        found.append((asset, kind, unit, start, end, state == State.LAID_UP, from_assumed or to_assumed, new))
    values = np.array(found, np.int64).reshape(-1, len(Stay._fields)).T
    return {
        name: column.astype(kind) for (name, kind), column in zip(Stay.__annotations__.items(), values, strict=True)
    }
