"""The way to “Check the log”."""

from django.utils.translation import gettext as _

from apps.analysis.findings import FindingKind
from apps.analysis.findings.set_aside import Selection
from apps.core import formats
from apps.review import check

from ..board import Board
from .finding import Finding, Found
from .trends import silences

MOST_LISTED = 3


def to_check(board: Board, limit: int) -> Found:
    """Lists doubtful values of any date, because a slip outside the period can still move a forecast or a life."""
    scope, chosen = board.analysis.scope, Selection(type=board.type_id)
    if not (found := chosen.among(check.findings(scope), scope)):
        return 0, []
    # A log that has stopped has a topic of its own.
    silent = {scope.units[position].pk for position in silences(board)[0].tolist()}
    news = [each for each in found if each.kind != FindingKind.LOG_GAP or each.unit_id not in silent] or found
    action = _("Check the log (%(count)s)") % {"count": formats.number(len(found))}
    url = chosen.url(board.unit.pk)
    return len(found), [Finding(each.message, action, url) for each in news[: min(limit, MOST_LISTED)]]
