"""Failures by component, the most frequent first."""

from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.analysis.charts.base import Chart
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
    links = [log_url(board.analysis, kind="failure", type=board.type_id, component=c.component_id) for c in found]
    colours = [BLUE if cause.component_id else GREY for cause in found]
    layout, height = frame([cause.name for cause in found], _("Number of failures"), range=[0, 1.15 * counts.max()])
    written = {"text": formats.numbers(counts.tolist()), "textposition": "outside", "constraintext": "none"}
    notes = [_("A more numerous type of equipment has more failures.")]
    if counts.sum() > board.whole.tally.failures:
        notes.append(_("A failure of several components is counted under each."))
    if any(cause.component_id and cause.failures < FEW_OUTAGES for cause in found):
        notes.append(_("With so few failures, the order may be chance."))
    return Chart(
        _("Components that fail most"),
        " ".join(notes),
        [bars(_("Failures"), counts, colours, links) | written],
        layout | {"showlegend": False},
        [_("Component"), _("Failures"), _("Share of failures")],
        [[cause.name, formats.number(cause.failures), _share(cause.failures / counts.sum())] for cause in found],
        height - 60,
        links,
    )


def _share(share: float) -> str:
    return "100%" if share == 1 else formats.percent(share)
