"""Parts to order, and maintenance that is overdue."""

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.kits import Action, LineResult
from apps.analysis.sentences import instruction
from apps.analysis.templatetags.results import line_url
from apps.maintenance.standing import Status

from ..board import Board
from .finding import Finding, Found


def parts_to_order(board: Board, limit: int) -> Found:
    told = board.digest.instructions
    ordered = [result for result in told.urgent if result.action == Action.ORDER]
    return told.counts[Action.ORDER], [_order(board, result) for result in ordered[:limit]]


def _order(board: Board, result: LineResult) -> Finding:
    said = _("%(unit)s: “%(part)s”.") % {"unit": result.unit, "part": result.line.part}
    return Finding(
        f"{said} {instruction.reason(result)}",
        instruction.label(result),
        line_url(result) + board.keep,
        instruction.status(result),
    )


def overdue_maintenance(board: Board, limit: int) -> Found:
    late, scope, findings = board.digest.overdue, board.analysis.scope, []
    for unit_id in sorted(late, key=lambda each: (-late[each], scope.position[each]))[:limit]:
        said = ngettext(
            "%(unit)s: %(count)s asset is overdue for maintenance.",
            "%(unit)s: %(count)s assets are overdue for maintenance.",
            late[unit_id],
        ) % {"unit": scope.tree.units[unit_id], "count": late[unit_id]}
        url = f"{reverse('maintenance', args=[unit_id])}?status={Status.OVERDUE}"
        findings.append(Finding(said, _("Schedule the work"), url))
    return len(late), findings
