"""One kit line as an object, and many as the rows of an array."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from apps.core.arrays import none_for_nan
from apps.spares.models import DEFAULT_PERIOD_DAYS, Store

Rows = NDArray[Any]
# An id, and the ordinal of a day, is 0 where there is none; any other number is NaN. `store` is a position in Store.
LINE = np.dtype(
    [
        *((name, np.int64) for name in ("id", "unit_id", "part", "kit", "asset", "store")),
        *((name, np.int64) for name in ("set_size", "period_days", "due_day")),
        *((name, np.float64) for name in ("norm", "on_hand", "resupply_hours", "delivery_hours", "price")),
    ]
)


class Line(NamedTuple):
    """Quantities are in pieces. Without an `id` it stands for a part that was used but is in no kit."""

    id: int | None
    unit_id: int
    part_id: int
    part: str
    norm: float = 0
    on_hand: float | None = 0
    set_size: int = 1
    period_days: int = DEFAULT_PERIOD_DAYS
    next_replenishment: date | None = None
    resupply_hours: float | None = None
    delivery_hours: float | None = None
    price: float | None = None
    kit_id: int | None = None
    kit_name: str = ""
    store: str = Store.GROUP
    level: str = ""
    asset_id: int | None = None
    asset: str | None = None

    @property
    def kit(self) -> str:
        if self.id is None:
            return _("In no kit")
        name = self.kit_name or str(Store(self.store).label)
        return f"{name} · {self.asset}" if self.asset else name

    @property
    def period_hours(self) -> int:
        return 24 * self.period_days

    @property
    def sets(self) -> int:
        return int(self.norm // self.set_size)


class Names(NamedTuple):
    """The text that rows of LINE refer to, by id."""

    parts: dict[int, str]
    # A kit's name, store and level, and its asset's id and number.
    kits: dict[int, tuple[Any, ...]]

    def lines(self, rows: Rows) -> list[Line]:
        whole = rows[["id", "unit_id", "part", "norm", "set_size", "period_days", "due_day", "kit"]].tolist()
        optional = (none_for_nan(rows[name]) for name in ("on_hand", "resupply_hours", "delivery_hours", "price"))
        found = []
        for (pk, unit, part, norm, size, days, due, kit), on_hand, *rest in zip(whole, *optional, strict=True):
            stock: tuple[Any, ...] = (norm, on_hand, size, days, date.fromordinal(due) if due else None, *rest, kit)
            found.append(
                Line(pk, unit, part, self.parts[part], *stock, *self.kits[kit])
                if pk
                else Line(None, unit, part, self.parts[part])
            )
        return found
