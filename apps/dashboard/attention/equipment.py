"""Units under their target, and repairs that drag on."""

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.arrays import locate, pair
from apps.analysis.engine.readiness import Group
from apps.analysis.sentences import readiness
from apps.core import clock, formats
from apps.equipment.models import Asset
from apps.units.models import Unit

from ..board import Board
from .finding import Finding, Found

LONG_REPAIR_DAYS = 14


def below_target(board: Board, limit: int) -> Found:
    """Units that hold equipment themselves, each with the figures of its own page."""
    scope, fleet = board.analysis.scope, board.analysis.fleet
    short = []
    for position in np.unique(fleet.unit[fleet.present & board.chosen]).tolist():
        unit = scope.units[position]
        group, target = board.of_unit(unit.pk), scope.tree.setting(unit.pk, "readiness_target")
        lowest = min((value for value in (group.tally.observed, group.modelled) if value is not None), default=1)
        if lowest < target:
            short.append((lowest - target, position, unit, group, target))
    return len(short), [_shortfall(board, *each[2:]) for each in sorted(short)[:limit]]


def _shortfall(board: Board, unit: Unit, group: Group, target: float) -> Finding:
    tally = group.tally
    figures = {
        "unit": unit,
        "target": formats.amount(target),
        "observed": readiness.observed(tally),
        "modelled": readiness.coefficient(group.modelled),
        "best": readiness.coefficient(group.unlimited_spares),
    }
    if tally.observed is not None and tally.observed < target:
        said = _("%(unit)s: observed Kг is %(observed)s against a target of %(target)s.")
    else:
        said = _("%(unit)s: its kits give a modelled Kг of %(modelled)s against a target of %(target)s.")
    action, url = _("See where the time went"), board.url("unit", unit.pk)
    if group.modelled is not None and group.modelled < target:
        if (group.unlimited_spares or 0) >= target:
            said += " " + _("With enough spares the model gives %(best)s.")
            action, url = _("Correct its kits"), board.url("kits", unit.pk)
        else:
            said += " " + _(
                "Even with unlimited spares the model gives %(best)s, so repairs must get shorter or rarer."
            )
    return Finding(said % figures, action, url, "bad")


def long_repairs(board: Board, limit: int) -> Found:
    events, fleet, end = board.analysis.events, board.analysis.fleet, board.analysis.period.end
    here = np.flatnonzero(fleet.present & board.chosen)
    held = locate(pair(fleet.asset[here], 0), pair(events.asset, 0))
    days = (end - events.started) // clock.DAY
    found = np.flatnonzero(events.is_failure & (events.ended >= end) & (held >= 0) & (days >= LONG_REPAIR_DAYS))
    worst = found[np.argsort(events.started[found], kind="stable")][:limit]
    assets = Asset.objects.select_related("type").in_bulk(events.asset[worst].tolist())
    findings = []
    for index in worst.tolist():
        asset, count = assets[int(events.asset[index])], int(days[index])
        unit = fleet.scope.units[fleet.unit[here[held[index]]]]
        said = ngettext(
            "%(unit)s: %(asset)s (%(type)s) has been out of action for %(count)s day.",
            "%(unit)s: %(asset)s (%(type)s) has been out of action for %(count)s days.",
            count,
        ) % {"unit": unit, "asset": asset.number, "type": asset.type, "count": formats.number(count)}
        waiting = events.waited_until[index] >= end
        action = _("Get the part that it awaits") if waiting else _("Find what holds the repair up")
        findings.append(Finding(said, action, reverse("record", args=[events.id[index]]), "bad"))
    return found.size, findings
