"""Units under their target, and repairs that drag on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.engine.readiness import LEFT_OUT, Tally
from apps.analysis.sentences import readiness
from apps.analysis.targets import Standing
from apps.core import clock, coefficients, formats
from apps.core.arrays import Floats, sums
from apps.equipment.models import Asset
from apps.units.models import Unit

from ..board import Board, once
from .finding import Finding, Found, Remark

LONG_REPAIR_DAYS = 14
UNITS_NAMED = 5


class Shortfall(NamedTuple):
    """A unit with either Kг under its target."""

    unit: Unit
    target: float
    observed: Standing
    modelled: Standing

    @property
    def is_proven(self) -> bool:
        return Standing.BELOW in (self.observed, self.modelled)


def below_target(board: Board, limit: int) -> Found:
    proven = [each for each in shortfalls(board) if each.is_proven]
    return len(proven), [_finding(board, each) for each in proven[:limit]]


def maybe_chance(board: Board) -> Remark | None:
    """The units that are under their target on the point estimate alone, as a remark and not an alarm."""
    if not (units := [str(each.unit) for each in shortfalls(board) if not each.is_proven]):
        return None
    names = ", ".join(units[:UNITS_NAMED] + ["…"] * (len(units) > UNITS_NAMED))
    said = ngettext(
        "Kг is below the target in %(count)s unit, but this may be chance: %(names)s",
        "Kг is below the target in %(count)s units, but this may be chance: %(names)s",
        len(units),
    )
    return Remark(said % {"count": formats.number(len(units)), "names": names})


@once
def shortfalls(board: Board) -> list[Shortfall]:
    """Units that hold equipment themselves, each with the figures of its own page; the largest gap first."""
    scope, figures = board.analysis.scope, board.figures
    included = board.chosen & (figures.source != LEFT_OUT)
    columns = np.column_stack([figures.rows * board.chosen[:, None], np.where(included, figures.modelled, 0), included])
    short = []
    for position, totals in _by_subtree(board, columns):
        unit, (*row, modelled_sum, modelled_assets) = scope.units[position], totals
        known = (Tally(*row).observed, modelled_sum / modelled_assets if modelled_assets else None)
        lowest, target = (
            min((x for x in known if x is not None), default=1),
            scope.tree.setting(unit.pk, "readiness_target"),
        )
        if lowest < target:
            group, judge = board.of_unit(unit.pk), board.judge
            found = Shortfall(unit, target, judge.observed(group, target), judge.modelled(group, target))
            short.append((lowest - target, position, found))
    return [found for _gap, _position, found in sorted(short)]


def _by_subtree(board: Board, columns: Floats) -> Iterator[tuple[int, list[float]]]:
    ends = board.analysis.scope.subtree_end
    own = np.column_stack([sums(board.holder, column, ends.size) for column in columns.T])
    for position in np.flatnonzero(board.holds_equipment).tolist():
        yield position, own[position : ends[position]].sum(axis=0).tolist()


def _finding(board: Board, short: Shortfall) -> Finding:
    unit, target = short.unit, short.target
    group = board.of_unit(unit.pk)
    tally = group.tally
    figures = {
        "unit": unit,
        "target": formats.amount(target),
        "observed": readiness.observed(tally, target),
        "time_out": readiness.observed_time_out(tally),
        "expected": coefficients.time_out(group.modelled),
        "modelled": readiness.modelled(group, target),
        "best": readiness.unlimited(group, target),
    }
    if short.observed == Standing.BELOW:
        said = _(
            "%(unit)s: observed Kг is %(observed)s against a target of %(target)s, which is %(time_out)s out of action "
            "a year for one asset."
        )
    else:
        said = _(
            "%(unit)s: its kits give a modelled Kг of %(modelled)s against a target of %(target)s, which is "
            "%(expected)s out of action a year for one asset."
        )
    action, url = _("See the causes of down time"), board.url("unit", unit.pk)
    if group.modelled is not None and group.modelled < target:
        if (group.unlimited_spares or 0) >= target:
            said += " " + _("With enough spares, Kг would be %(best)s.")
            action, url = _("Correct its kits"), board.url("kits", unit.pk)
        elif group.holding_wait:
            said += " " + _("Its log does not say when parts arrived, so it cannot tell how much spares would help.")
        else:
            said += " " + _("Even with unlimited spares, Kг would be %(best)s, so repairs must get shorter or rarer.")
    if tally.damage_hours and short.observed == Standing.BELOW:
        figures["share"] = formats.percent(tally.damage_hours / tally.down_hours)
        said += " " + _("Accidents and combat damage caused %(share)s of its down time.")
    return Finding(said % figures, action, url, "bad")


def long_repairs(board: Board, limit: int) -> Found:
    repairs = board.digest.open_repairs
    days = (board.analysis.period.end - repairs["started"]) // clock.DAY
    found = np.flatnonzero(days >= LONG_REPAIR_DAYS)
    worst = found[np.lexsort((repairs["record"][found], repairs["started"][found]))][:limit]
    assets = Asset.objects.select_related("type").in_bulk(repairs["asset"][worst].tolist())
    findings = []
    for index in worst.tolist():
        asset, count = assets[int(repairs["asset"][index])], int(days[index])
        unit = board.analysis.scope.tree.units[int(repairs["unit"][index])]
        said = ngettext(
            "%(unit)s: %(asset)s (%(type)s) has been out of action for %(count)s day.",
            "%(unit)s: %(asset)s (%(type)s) has been out of action for %(count)s days.",
            count,
        ) % {"unit": unit, "asset": asset.number, "type": asset.type, "count": formats.number(count)}
        waiting = repairs["waiting"][index]
        action = _("Get the part that it awaits") if waiting else _("Find what holds the repair up")
        url = reverse("repair_part" if waiting else "record", args=[repairs["record"][index]])
        findings.append(Finding(said, action, url, "bad"))
    return found.size, findings
