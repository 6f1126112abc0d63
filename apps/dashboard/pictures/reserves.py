"""Stock against the norm by reserve level. Lines are compared one by one, and quantities are never added."""

from typing import NamedTuple

import numpy as np
from django.db.models import FloatField
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.charts.base import BAD, Chart
from apps.analysis.engine import past_stock
from apps.core import clock, formats
from apps.spares.models import KitLine, Level

from ..board import Board
from .bars import AMBER, BLUE, GREY, bars, frame

UNCOUNTED_NAMED = 10


class Stock(NamedTuple):
    id: int
    unit_id: int
    part: str
    level: str
    norm: float
    on_hand: float | None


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
        """Rounded down, so that a shortage never reads 100%."""
        return _("not enough data") if self.cover is None else f"{int(100 * self.cover + 1e-9)}%"


class Cover(NamedTuple):
    chart: Chart | None
    levels: list[LevelCover]
    uncounted: int
    named: list[tuple[str, str]]


def _bulk(board: Board) -> list[Stock]:
    lines = KitLine.objects.under(board.unit.pk).filter(retired=False).exclude(part__measure="")
    if board.type_id:
        lines = lines.filter(part__types=board.type_id)
    held, norms = Cast("on_hand", FloatField()), {}
    if board.analysis.as_it_stood:
        then = clock.moment_at(board.analysis.period.end)
        held, norms = past_stock.balance_before(then), past_stock.norms_at(board.unit.pk, then)
    rows = lines.values_list("pk", "kit__unit", "part__name", "kit__level", Cast("norm", FloatField()), held)
    return [line._replace(norm=norms.get(line.id, line.norm)) for line in map(Stock._make, rows)]


def cover(board: Board) -> Cover:
    lines = (result.line for result in board.lines)
    stock = [Stock(x.id, x.unit_id, x.part, x.level, x.norm, x.on_hand) for x in lines if x.id] + _bulk(board)
    stock = [line for line in stock if line.norm > 0]
    level = np.array([line.level for line in stock], str)
    filled = np.minimum(np.array([line.on_hand for line in stock], float) / [line.norm for line in stock], 1)
    levels = []
    for name in [*Level.values, ""]:
        own = filled[level == name]
        known = own[~np.isnan(own)]
        full, empty = int((known == 1).sum()), int((known == 0).sum())
        if own.size:
            mean = float(known.mean()) if known.size else None
            levels.append(LevelCover(name, full, known.size - full - empty, empty, own.size - known.size, mean))
    uncounted, units = [line for line in stock if line.on_hand is None], board.analysis.scope
    named = [
        (f"{line.part} · {units.units[units.position[line.unit_id]]}", reverse("line", args=[line.id]))
        for line in uncounted[:UNCOUNTED_NAMED]
        if line.unit_id in units.position
    ]
    return Cover(_chart(board, levels) if levels else None, levels, len(uncounted), named)


def _chart(board: Board, levels: list[LevelCover]) -> Chart:
    page = reverse("stock", args=[board.unit.pk])
    links = [f"{page}?level={each.level}" if each.level else page for each in levels]
    names = [_("At the norm"), _("Below the norm"), _("Out of stock"), _("Not counted")]
    traces = [
        bars(names[i], [each.counts[i] / sum(each.counts) for each in levels], colour, links, shape)
        for i, (colour, shape) in enumerate([(BLUE, ""), (AMBER, "/"), (BAD, "x"), (GREY, ".")])
    ]
    labels = [f"{each.name}: {each.text}" for each in levels]
    layout, height = frame(labels, _("Share of kit lines"), tickformat=".0%", range=[0, 1])
    return Chart(
        _("Reserve cover by level"),
        _("Cover is on hand against the norm, averaged over the counted lines. A surplus covers no other line."),
        traces,
        layout,
        [_("Reserve level"), _("Reserve cover"), *names],
        [[each.name, each.text, *map(formats.number, each.counts)] for each in levels],
        height + 20,
        links,
    )
