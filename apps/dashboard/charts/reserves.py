"""Stock against the norm by reserve level. Lines are compared one by one, and quantities are never added."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.charts.base import BAD, Chart
from apps.core import formats
from apps.spares.models import Level

from ..board import Board
from ..digest.stock import LEVELS
from .bars import AMBER, BLUE, GREY, bars, frame


class LevelCover(NamedTuple):
    """Numbers of lines. `cover` is the mean over the counted ones of on hand ÷ norm, each capped at 1."""

    level: str
    full: int
    short: int
    empty: int
    uncounted: int
    cover: float | None

    @property
    def name(self) -> str:
        return str(Level(self.level).label) if self.level else _("No level set")

    @property
    def counts(self) -> tuple[int, int, int, int]:
        return self.full, self.short, self.empty, self.uncounted

    @property
    def text(self) -> str:
        """Formats the cover as a percentage, rounded down so that a shortage never reads 100%."""
        return _("not enough data") if self.cover is None else f"{int(100 * self.cover + 1e-9)}%"


class Cover(NamedTuple):
    chart: Chart | None
    levels: list[LevelCover]
    uncounted: int
    named: list[tuple[str, str]]


def cover(board: Board) -> Cover:
    stock, units, levels = board.digest.stock, board.analysis.scope.tree.units, []
    for name, (*counts, filled) in zip(LEVELS, stock.cover.tolist(), strict=True):
        full, short, empty, uncounted = map(int, counts)
        if (known := full + short + empty) or uncounted:
            levels.append(LevelCover(name, full, short, empty, uncounted, filled / known if known else None))
    named = [(f"{line.part} · {units[line.unit_id]}", reverse("line", args=[line.id])) for line in stock.uncounted]
    return Cover(_chart(board, levels) if levels else None, levels, sum(each.uncounted for each in levels), named)


def _chart(board: Board, levels: list[LevelCover]) -> Chart:
    page = reverse("stock", args=[board.unit.pk])
    links = [f"{page}?level={each.level}" if each.level else page for each in levels]
    names = [_("At the norm"), _("Below the norm"), _("Out of stock"), _("Not counted")]
    traces = [
        bars(names[i], [each.counts[i] / sum(each.counts) for each in levels], colour, links, shape)
        for i, (colour, shape) in enumerate([(BLUE, ""), (AMBER, "/"), (BAD, "x"), (GREY, ".")])
    ]
    labels = [each.name for each in levels]
    layout, height = frame(labels, _("Share of kit lines"), tickformat=".0%", range=[0, 1])
    return Chart(
        _("Stock against the norm, by reserve level"),
        "",
        traces,
        layout,
        [_("Reserve level"), _("Norm filled, on average"), *names],
        [[each.name, each.text, *map(formats.number, each.counts)] for each in levels],
        height + 20,
        links,
    )
