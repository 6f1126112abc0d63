"""A Pareto chart of failures by component."""

from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.analysis.charts.base import QUIET, Chart, curve
from apps.analysis.views.page import log_url
from apps.core import formats, prepared
from apps.equipment.models import Component

from ..board import Board
from .bars import BLUE, GREY, bars, frame
from .observed import FEW_OUTAGES

SHOWN = 8


class Cause(NamedTuple):
    name: str
    failures: int
    component_id: int | None = None


def _names(components: Any) -> QuerySet[Any, Any]:
    return Component.objects.filter(pk__in=components).order_by().values_list("pk", "name", "type__name")


def causes(board: Board) -> list[Cause]:
    """The most frequent first; with the rest and the unnamed, they cover all the failures."""
    counts = board.digest.components
    ranked = sorted((pk for pk in counts if pk), key=lambda pk: (-counts[pk], pk))
    top = {pk: counts[pk] for pk in ranked[:SHOWN]}
    named = {pk: f"{name} · {kind}" for pk, name, kind in prepared.rows(_names, top)}
    found = [Cause(named[pk], count, pk) for pk, count in top.items()]
    rest = Cause(
        _("Other components (%(n)s)") % {"n": len(ranked) - len(top)}, sum(counts[pk] for pk in ranked[SHOWN:])
    )
    unnamed = Cause(_("No component named"), counts[0])
    return found + [cause for cause in (rest, unnamed) if cause.failures]


def chart(board: Board) -> Chart | None:
    found = causes(board)
    if not any(cause.component_id for cause in found):
        return None
    counts = np.array([cause.failures for cause in found])
    share, running = counts / counts.sum(), counts.cumsum() / counts.sum()
    links = [log_url(board.analysis, kind="failure", type=board.type_id, component=c.component_id) for c in found]
    few = [bool(cause.component_id) and cause.failures < FEW_OUTAGES for cause in found]
    colours = [BLUE if cause.component_id else GREY for cause in found]
    labels = [
        f"{'? ' * pale}{formats.number(cause.failures)} × {cause.name}" for cause, pale in zip(found, few, strict=True)
    ]
    layout, height = frame(labels, _("Share of failures"), tickformat=".0%", range=[0, 1.03])
    traces = [
        bars(_("Share of failures"), share, colours, links, pale=few),
        curve(_("Running total"), running, range(len(found)), QUIET, mode="markers", hoverinfo="x+name"),
    ]
    note = _("Counts, not rates: a numerous type fails more often for that reason alone.")
    if counts.sum() > board.whole.tally.failures:
        note += " " + _("A failure of several components is counted under each, and the shares are of these counts.")
    if any(few):
        note += " " + _("A pale bar marked “?” has too few failures to be sure of its place.")
    rows = [
        [cause.name, formats.number(cause.failures), *(formats.number(100 * x[i], 1) + "%" for x in (share, running))]
        for i, cause in enumerate(found)
    ]
    headings = [_("Component"), _("Failures"), _("Share of failures"), _("Running total")]
    return Chart(_("Components that fail most"), note, traces, layout, headings, rows, height, links)
