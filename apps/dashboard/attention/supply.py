"""Kits that will not last, and maintenance that is overdue."""

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.templatetags.results import url_of
from apps.core import formats
from apps.maintenance.standing import Status

from ..board import Board
from ..digest.stock import Risk
from .finding import Finding, Found


def kits_at_risk(board: Board, limit: int) -> Found:
    return int(board.digest.outline.at_risk), [_short_kit(board, risk) for risk in board.digest.stock.risks[:limit]]


def _short_kit(board: Board, risk: Risk) -> Finding:
    line = risk.line
    if line.id is None:
        said, action = _("%(unit)s uses “%(part)s”, which is in none of its kits."), _("Add it to a kit")
    else:
        said = _(
            "%(unit)s: “%(part)s”, with %(count)s on hand, has a chance of %(chance)s to last until replenishment."
        )
        action = _("Raise the norm and order") if risk.insufficient else _("Top it up to the norm")
        if not risk.insufficient and (line.on_hand or 0) >= line.norm:
            action = _("Replenish it sooner")
    figures = {"count": formats.amount(line.on_hand), "chance": formats.percent(risk.chance)}
    names = {"unit": board.analysis.scope.tree.units[line.unit_id], "part": line.part}
    return Finding(said % (figures | names), action, url_of(line) + board.keep)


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
