"""The dashboard's spares: the most urgent instructions, each leading to its line’s page for the evidence."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.kits import Action
from apps.analysis.sentences import forecast
from apps.analysis.views.page import Context
from apps.core import formats

from .board import Board
from .digest.instructions import Instructions

LINES_SHOWN = 4


def of(board: Board) -> Context:
    """Returns the context of dashboard/spares.html."""
    told = board.digest.instructions
    shown, several_units = told.urgent[:LINES_SHOWN], len(board.analysis.scope.units) > 1
    return {
        "spares": shown,
        "spares_answer": answer(told),
        "spares_total": told.counts.total(),
        "kits_url": board.url("kits"),
        "plan_url": board.url("plan", type=None) if told.counts[Action.ORDER] else None,
        "history": forecast.history(board.analysis),
        "other_days": forecast.covers_other_days(board.analysis),
        "short_history": forecast.warnings(shown),
        "several_units": several_units,
    }


def answer(told: Instructions) -> str:
    sentences = {
        Action.ORDER: _("Lines to order now: %(count)s."),
        Action.RAISE: _("Other norms to raise: %(count)s.")
        if told.counts[Action.ORDER]
        else _("Norms to raise: %(count)s."),
        Action.LOWER: _("Norms to lower: %(count)s."),
        Action.UNKNOWN: _("Lines with too little data for advice: %(count)s."),
    }
    counts = told.counts
    said = [text % {"count": formats.number(counts[action])} for action, text in sentences.items() if counts[action]]
    if count := told.early_orders:
        early = ngettext(
            "%(count)s line to order is not at risk yet, but has a slow delivery or is below a planned norm.",
            "%(count)s lines to order are not at risk yet, but have a slow delivery or are below a planned norm.",
            count,
        )
        said.append(early % {"count": formats.number(count)})
    if count := told.accepted_risks:
        accepted = ngettext(
            "%(count)s line at risk needs no order, because the spares plan accepted that risk.",
            "%(count)s lines at risk need no order, because the spares plan accepted that risk.",
            count,
        )
        said.append(accepted % {"count": formats.number(count)})
    return " ".join(said) or _("No line needs an order or a new norm.")
