"""Units or assets against their target, worst first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.engine.readiness import Tally
from apps.core import coefficients
from apps.core.arrays import ratio

from .grouping import Branch, Grouping
from .observed import ObservedReadiness

WORST_SHOWN = 6
SILENT_SHOWN = 3
ASSETS_SHOWN = 5


class RankedEntry(NamedTuple):
    name: str
    hint: str
    url: str
    figure: ObservedReadiness

    def order(self) -> tuple[int, bool, float]:
        """Units that keep no log come first, or they would pass for the best. Proven shortfalls come next."""
        figure = self.figure
        gap = 0 if figure.value is None else figure.value - figure.target
        return 0 if figure.silent else 1 if figure.value is not None else 2, not figure.is_below, gap


@dataclass(frozen=True)
class Ranking:
    title: str
    rows: list[RankedEntry]
    out_of: int

    @property
    def drawn(self) -> list[tuple[RankedEntry, str, str, str]]:
        """Each row with its bar's length and the place of its target, which is named wherever it changes."""
        figures = [row.figure for row in self.rows]
        longest = 1.05 * max((1 - x for f in figures for x in (f.value, f.target) if x is not None), default=0) or 1
        drawn, named = [], None
        for row in self.rows:
            value, target = row.figure.value, row.figure.target
            length = "" if value is None else f"{100 * (1 - value) / longest:.1f}%"
            allowed = coefficients.time_out(target) if target != named else ""
            drawn.append((row, length, f"{100 * (1 - target) / longest:.1f}%", allowed))
            named = target
        return drawn


def of_units(sample: Grouping) -> Ranking:
    found = sample.grouped(sample.branch_of, [sample.target(branch.unit_id) for branch in sample.branches])
    rows = [
        RankedEntry(branch.name, "", sample.url(branch), figure)
        for branch, figure in zip(sample.branches, found, strict=True)
        if figure.tally.observed_hours or figure.tally.assets or not (branch.own or sample.board.type_id)
    ]
    return Ranking(_("Down time by sub-unit"), sorted(rows, key=RankedEntry.order), len(rows))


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
    return Ranking(_("Lower units with the most down time"), rows, len(held)) if rows else None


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
    return Ranking(_("Assets with the most down time"), rows, held.size)
