"""Parts to order, and maintenance that is overdue."""

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.kits import Action, LineResult
from apps.analysis.sentences import instruction
from apps.analysis.templatetags.results import line_url
from apps.core import formats
from apps.maintenance.standing import Status

from ..board import Board
from .finding import Finding, Found, Remark


def parts_to_order(board: Board, limit: int) -> Found:
    told = board.digest.instructions
    return told.pressing_orders, [_order(board, result) for result in told.pressing[:limit]]


def routine_orders(board: Board) -> Remark | None:
    told = board.digest.instructions
    if not (count := told.counts[Action.ORDER] - told.pressing_orders):
        return None
    said = ngettext(
        "%(count)s line to order carries little risk of stopping equipment, so it is not listed here.",
        "%(count)s lines to order carry little risk of stopping equipment, so they are not listed here.",
        count,
    )
    return Remark(said % {"count": formats.number(count)}, _("All lines to order"), board.url("kits", show="order"))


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
