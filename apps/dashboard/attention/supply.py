"""Kits that will not last, and maintenance that is overdue."""

from collections import defaultdict

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.kits import LineResult
from apps.analysis.templatetags.results import line_url
from apps.core import clock, formats
from apps.equipment.models import Asset
from apps.maintenance.due import due_list
from apps.maintenance.standing import Status
from apps.methods import stockout

from ..board import Board
from .finding import Finding, Found


def kits_at_risk(board: Board, limit: int) -> Found:
    """First those that would keep equipment waiting longest."""
    risky = [each for each in board.lines if each.at_risk]
    rows = [
        (
            each.decision.planning_rate * each.hours_left,
            (each.line.on_hand or 0) // each.line.set_size,
            each.delivery_hours,
        )
        for each in risky
        if each.decision
    ]
    demand, sets, delivery = np.array(rows).reshape(-1, 3).T
    waiting = demand * stockout.periodic(sets, demand) * delivery
    return len(risky), [_short_kit(board, risky[index]) for index in np.argsort(-waiting, kind="stable")[:limit]]


def _short_kit(board: Board, result: LineResult) -> Finding:
    line = result.line
    if line.id is None:
        said, action = _("%(unit)s uses “%(part)s”, which is in none of its kits."), _("Add it to a kit")
    else:
        said = _(
            "%(unit)s: “%(part)s”, with %(count)s on hand, has a chance of %(chance)s to last until replenishment."
        )
        action = _("Raise the norm and order") if result.insufficient else _("Top it up to the norm")
        if not result.insufficient and (line.on_hand or 0) >= line.norm:
            action = _("Replenish it sooner")
    figures = {"count": formats.amount(line.on_hand), "chance": formats.percent(result.sufficiency_on_hand)}
    return Finding(said % (figures | {"unit": result.unit, "part": line.part}), action, line_url(result) + board.keep)


def overdue_maintenance(board: Board, limit: int) -> Found:
    analysis = board.analysis
    at = clock.moment_at(analysis.period.end - 1) if analysis.as_it_stood else None
    assets = Asset.objects.filter(type=board.type_id) if board.type_id else None
    late: dict[int, set[int]] = defaultdict(set)
    for due in due_list(board.unit, at, assets):
        if due.status == Status.OVERDUE:
            late[due.asset.unit_id].add(due.asset.pk)
    findings = []
    for unit_id in sorted(late, key=lambda each: -len(late[each]))[:limit]:
        count = len(late[unit_id])
        said = ngettext(
            "%(unit)s: %(count)s asset is overdue for maintenance.",
            "%(unit)s: %(count)s assets are overdue for maintenance.",
            count,
        ) % {"unit": analysis.scope.tree.units[unit_id], "count": count}
        url = f"{reverse('maintenance', args=[unit_id])}?status={Status.OVERDUE}"
        findings.append(Finding(said, _("Schedule the work"), url))
    return len(late), findings
