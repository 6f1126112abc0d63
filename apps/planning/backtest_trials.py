"""A backtest's trials, as arrays until some are shown."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from apps.analysis.engine.kits import LINE, Line, Names


class Rule(StrEnum):
    NORM = "norm"
    LOWEST_KEPT = "lowest_kept"
    RECOMMENDED = "recommended"


# `key` is as in `Lines`, and `day` an ordinal.
TRIAL = np.dtype(
    [("line", LINE), ("key", "i8"), ("day", "i8"), ("probability", "f8"), ("used", "f8"), ("stock", "f8", len(Rule))]
)


class Trial(NamedTuple):
    """One line over one replenishment period from `day`. Quantities are in pieces."""

    day: date
    line: Line
    unit: str
    probability: float
    used: float
    stock: dict[Rule, float]

    def short(self, rule: Rule) -> float:
        return max(0.0, self.used - self.stock[rule])


class Trials(Sequence[Trial]):
    def __init__(self, rows: np.ndarray, names: Names, units: dict[int, str]) -> None:
        self.rows, self.names, self._units = rows, names, units

    def of_part(self, part_id: int) -> "Trials":
        return Trials(self.rows[self.rows["line"]["part"] == part_id], self.names, self._units)

    def __len__(self) -> int:
        return self.rows.size

    def __iter__(self) -> Iterator[Trial]:
        return iter(self[:])

    def __getitem__(self, chosen: Any) -> Any:
        rows = self.rows[chosen] if isinstance(chosen, slice) else self.rows[[chosen]]
        figures = (rows[name].tolist() for name in ("day", "probability", "used", "stock"))
        found = [
            Trial(
                date.fromordinal(day), line, self._units[line.unit_id], level, used, dict(zip(Rule, stock, strict=True))
            )
            for line, day, level, used, stock in zip(self.names.lines(rows["line"]), *figures, strict=True)
        ]
        return found if isinstance(chosen, slice) else found[0]
