"""What open repairs lack, and what a plan does about each need."""

from collections.abc import Sequence
from enum import StrEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from apps.core.arrays import Floats, Ints, locate, take
from apps.failures.models import PartUse

from .rows import Place, Rows
from .stock_positions import StockPositions


class Cover(StrEnum):
    ON_HAND = "on_hand"
    ON_ORDER = "on_order"
    PLANNED = "planned"
    NO_KIT = "no_kit"
    NOT_COUNTED = "not_counted"
    NO_PRICE = "no_price"
    NOT_FUNDED = "not_funded"


class Need(NamedTuple):
    """One part of one repair. For a part in no kit, `holder` is the plan's line that has most of it, if any has."""

    use: PartUse
    # Less than `use.short` where the quantity that was typed is set aside.
    quantity: float
    cover: Cover
    holder: Place | None = None

    @property
    def is_met(self) -> bool:
        return self.cover in (Cover.ON_HAND, Cover.ON_ORDER, Cover.PLANNED)


def of_lines(positions: StockPositions, stock: Floats) -> Sequence[Need]:
    """The oldest repair first. `stock` is each line's once the plan is carried out."""
    lacked = {each.use_id: each.pieces for each in positions.advice.shortages}
    uses = PartUse.objects.filter(pk__in=list(lacked)).order_by("record__started", "part__sort_key", "pk")
    return Rows(np.array(uses.values_list("pk", flat=True), np.int64), partial(_needs, positions, stock, lacked))


def _needs(positions: StockPositions, stock: Floats, lacked: dict[int, float], ids: Ints) -> list[Need]:
    lines, on_hand, found = positions.advice.lines, positions.advice.on_hand, []
    loaded = PartUse.objects.select_related("part", "record__asset__unit").in_bulk(ids.tolist())
    uses = [loaded[pk] for pk in ids.tolist() if pk in loaded]
    served_by = locate(lines.id, np.array([use.line_id or -1 for use in uses], np.int64))
    for use, line, unit_id in zip(uses, served_by.tolist(), take(lines.unit_id, served_by, 0).tolist(), strict=True):
        if unit_id == use.record.asset.unit_id:
            found.append(Need(use, lacked[use.pk], _cover(positions, line, stock[line])))
        else:
            stocked = np.flatnonzero((lines.part == use.part_id) & (on_hand > 0))
            fullest = stocked[np.argsort(on_hand[stocked], kind="stable")[-1:]]
            found.append(Need(use, lacked[use.pk], Cover.NO_KIT, *positions.places(fullest)))
    return found


def _cover(positions: StockPositions, line: int, stock: float) -> Cover:
    position = positions.advice.position[line]
    if np.isnan(position):
        return Cover.NOT_COUNTED
    if position >= 0:
        return Cover.ON_HAND if position >= positions.advice.on_order[line] else Cover.ON_ORDER
    if stock >= 0:
        return Cover.PLANNED
    return Cover.NOT_FUNDED if positions.price[line] else Cover.NO_PRICE
