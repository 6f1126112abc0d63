"""Units or assets against their target, worst first."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core.arrays import ratio

from .grouping import Branch, Grouping
from .observed import ObservedReadiness

WORST_SHOWN = 6
SILENT_SHOWN = 3
ASSETS_SHOWN = 8


class RankedEntry(NamedTuple):
    name: str
    hint: str
    url: str
    figure: ObservedReadiness

    def order(self) -> tuple[int, bool, float]:
        """Silence comes first, so that it never stands where the best does. Then comes what is beyond chance."""
        figure = self.figure
        gap = 0 if figure.value is None else figure.value - figure.target
        return 0 if figure.silent else 1 if figure.value is not None else 2, not figure.is_below, gap


@dataclass(frozen=True)
class Ranking:
    title: str
    rows: list[RankedEntry]
    out_of: int

    @cached_property
    def floor(self) -> float:
        """Where the scale starts. A long interval runs off it rather than squeezing the rest."""
        marks = [x for *_rest, f in self.rows for x in (f.value, f.modelled, f.target) if x is not None]
        return max(math.floor(100 * (1 - 1.3 * (1 - min(marks, default=0)))) / 100, 0) if marks else 0

    @property
    def drawn(self) -> list[tuple[RankedEntry, dict[str, str]]]:
        """Each row with its marks' places along the scale."""

        def places(figure: ObservedReadiness) -> dict[str, str]:
            marks = {name: getattr(figure, name) for name in ("value", "low", "high", "modelled", "target")}
            return {
                name: f"{100 * max(x - self.floor, 0) / (1 - self.floor or 1):.1f}%"
                for name, x in marks.items()
                if x is not None and not math.isnan(x)
            }

        return [(row, places(row.figure)) for row in self.rows]


def of_units(sample: Grouping) -> Ranking:
    found = sample.grouped(sample.branch_of, [sample.target(branch.unit_id) for branch in sample.branches])
    rows = [
        RankedEntry(branch.name, "", sample.url(branch), figure)
        for branch, figure in zip(sample.branches, found, strict=True)
        if figure.tally.observed_hours or figure.tally.assets or not (branch.own or sample.board.type_id)
    ]
    return Ranking(_("Sub-units against their target"), sorted(rows, key=RankedEntry.order), len(rows))


def further_down(sample: Grouping) -> Ranking | None:
    """The worst of the units below the sub-units, each on the equipment that it holds itself."""
    units, top = sample.scope.units, sample.board.unit.pk
    deep = [index for index, unit in enumerate(units) if top not in (unit.pk, unit.parent_id)]
    if not deep:
        return None
    found = sample.grouped(sample.board.holder, [sample.target(unit.pk) for unit in units])
    held = sorted(
        (i for i in deep if found[i].tally.observed_hours), key=lambda i: RankedEntry("", "", "", found[i]).order()
    )
    shown = [i for i in held if found[i].silent][:SILENT_SHOWN] + [i for i in held if not found[i].silent]
    rows = []
    for index in shown[:WORST_SHOWN]:
        unit = units[index]
        parent = units[sample.scope.position[unit.parent_id or 0]]
        rows.append(RankedEntry(str(unit), str(parent), sample.url(Branch(unit.pk, "")), found[index]))
    return Ranking(_("The weakest units further down"), rows, len(held)) if rows else None


def of_assets(sample: Grouping) -> Ranking:
    asset_ids, columns = sample.figures.asset, Tally(*sample.figures.rows.T)
    held = np.flatnonzero(sample.board.chosen & (np.asarray(columns.observed_hours) > 0))
    lost = ratio(columns.down_hours, columns.observed_hours - columns.servicing_hours, 0)
    worst = held[np.argsort(-lost[held], kind="stable")[:ASSETS_SHOWN]]
    label = np.full(asset_ids.size, -1)
    label[worst] = np.arange(worst.size)
    numbers = dict(zip(asset_ids[worst].tolist(), sample.analysis.states.number[worst], strict=True))
    found = sample.grouped(label, [sample.analysis.target] * worst.size, held.size)
    rows = [
        RankedEntry(numbers[asset], str(sample.figures.types[kind]), reverse("asset", args=[asset]), figure)
        for asset, kind, figure in zip(
            asset_ids[worst].tolist(), sample.figures.type[worst].tolist(), found, strict=True
        )
    ]
    return Ranking(_("The least ready assets"), rows, held.size)
