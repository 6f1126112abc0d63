"""Units that cannot turn out."""

from django.utils.translation import gettext as _

from apps.analysis.engine.turnout import Station
from apps.analysis.sentences import turnout

from ..board import Board
from .finding import Finding, Found


def short_units(board: Board, limit: int) -> Found:
    short = board.digest.turnout.short
    return len(short), [_finding(board, station) for station in short[:limit]]


def _finding(board: Board, station: Station) -> Finding:
    said = f"{station.unit} — {'; '.join(map(turnout.shortage, station.short_needs))}."
    action = _("Find an asset to borrow") if board.analysis.period.ends_now else _("See why")
    return Finding(said, action, board.url("turnout", station.unit.pk, type=None), "bad")
