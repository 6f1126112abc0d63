"""The down time of each type of equipment in each sub-unit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core.arrays import locate, sums

from .grouping import Grouping
from .observed import ObservedReadiness

TYPES_SHOWN = 14


@dataclass(frozen=True)
class Cell:
    """A cell that is already in words: a country has hundreds, which a template would be slow to put together."""

    name: str
    url: str
    figure: ObservedReadiness
    status: str
    text: str
    note: str

    @classmethod
    def of(cls, name: str, url: str, figure: ObservedReadiness) -> "Cell":
        style, words = figure.standing
        return cls(name, url, figure, style, figure.time_out, "; ".join(filter(None, [words, figure.doubts])))


class HeatMap(NamedTuple):
    """A cell is None where the unit has none of the type."""

    types: list[str]
    rows: list[tuple[str, str, list[Cell | None]]]
    flat: bool


def type_columns(sample: Grouping) -> tuple[list[tuple[int | None, str]], np.ndarray]:
    """Types by down time, the rest as one; and each holding's column."""
    chosen, held = sample.board.chosen, sample.figures
    kinds = np.unique(held.type[chosen])
    down = sums(locate(kinds, held.type), held.rows[:, Tally._fields.index("down_hours")], kinds.size)
    shown = kinds[np.argsort(-down, kind="stable")[:TYPES_SHOWN]]
    columns: list[tuple[int | None, str]] = [(kind, str(held.types[kind])) for kind in shown.tolist()]
    if shown.size < kinds.size:
        columns.append((None, _("Other types")))
    column = locate(shown, held.type)
    return columns, np.where(chosen, np.where(column < 0, shown.size, column), -1)


def heat_map(sample: Grouping) -> HeatMap:
    columns, column = type_columns(sample)
    targets = [sample.target(branch.unit_id) for branch in sample.branches for _column in columns]
    label = np.where(column < 0, -1, sample.branch_of * len(columns) + column)
    found = iter(sample.grouped(label, targets, len(columns)))
    rows = []
    for branch in sample.branches:
        cells = [
            Cell.of(name, sample.url(branch, kind), figure)
            if figure.tally.observed_hours or figure.tally.assets
            else None
            for (kind, name), figure in zip(columns, found, strict=False)
        ]
        if any(cells):
            rows.append((branch.name, sample.url(branch), cells))
    return HeatMap([name for _kind, name in columns], rows, flat=not sample.board.children)
