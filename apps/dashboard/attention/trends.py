"""What the flow of records shows: units that have gone quiet, and failure rates that have really risen.

With many units, something always looks odd by chance, so each test shares its false alarms among all that it tries.
"""

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.analysis.views.page import log_url
from apps.core import clock, formats
from apps.core.arrays import Ints, pair, ratio, sums, unpair
from apps.methods import rates

from ..board import Board, once
from ..digest.whole import lately
from .finding import Finding, Found

FALSE_ALARMS = 0.05
SILENT_AT_LEAST, ALWAYS_SILENT = 30 * clock.DAY, 365 * clock.DAY
LEAST_RISE = 1.5


@once
def silences(board: Board) -> tuple[Ints, Ints]:
    """The positions of the silent units, and the seconds since each unit's last record.

    Any record of any equipment shows that a unit keeps its log, so the type filter only chooses the units.
    """
    units, holding = board.digest.units, board.holds_equipment
    count, observed, quiet = units["records"], units["observed"], units["quiet"]
    length = np.maximum(board.analysis.period.end - np.minimum(units["quiet_since"], units["unlogged_since"]), 0)
    # At a steady rate, this is the chance that every record came before the silence.
    unlikely = (1 - ratio(quiet, observed, 0)) ** count < FALSE_ALARMS / max(holding.sum(), 1)
    # A unit with no record at all has no rate of its own, so it is judged on the others'.
    unlikely |= (count == 0) & (
        count.sum() * ratio(quiet, observed.sum(), 0) > np.log(max(holding.sum(), 1) / FALSE_ALARMS)
    )
    unlikely |= units["unlogged_since"] < board.analysis.period.end
    found = np.flatnonzero(holding & (length >= SILENT_AT_LEAST) & (unlikely | (length >= ALWAYS_SILENT)))
    return found, length


def silent_units(board: Board, limit: int) -> Found:
    period = board.analysis.period
    if period.ends_at_last_record:
        return 1, [_silence(board, 0, clock.seconds(clock.day_start(period.last)))]
    found, length = silences(board)
    worst = found[np.argsort(-length[found], kind="stable")][:limit].tolist()
    return found.size, [_silence(board, position, int(period.end - length[position])) for position in worst]


def _silence(board: Board, position: int, since: int) -> Finding:
    unit = board.analysis.scope.units[position]
    said = _("%(unit)s has logged nothing since %(day)s, so its figures may look better than they are.")
    if board.digest.units["unlogged_since"][position] < board.analysis.period.end:
        said = _("%(unit)s has logged nothing since %(day)s, so that time is left out and its state is not known.")
    figures = {"unit": unit, "day": formats.day(clock.moment_at(since))}
    return Finding(said % figures, _("Check that the log is kept"), reverse("records", args=[unit.pk]))


def rising_rates(board: Board, limit: int) -> Found:
    """The period's last third against the rest, for each type in each unit, and in all the units together."""
    analysis = board.analysis
    first_day, everywhere, types = lately(analysis.period), len(analysis.scope.units), board.figures.type
    # A unit that had not begun to keep its log has no earlier rate.
    logged = (board.digest.units["early_records"] > 0)[board.holder] & board.chosen
    keys, cell = np.unique(np.append(pair(board.holder, types), pair(everywhere, types)), return_inverse=True)
    own = board.digest.trend.T
    before, hours_before, after, hours_after = (sums(cell, np.tile(each * logged, 2), keys.size) for each in own)
    tried = np.flatnonzero((hours_before > 0) & (hours_after > 0) & (before + after > 0))
    chance = rates.chance_of_rise(before[tried], hours_before[tried], after[tried], hours_after[tried])
    expected = before * ratio(hours_after, hours_before, 0)
    risen = (chance < FALSE_ALARMS / max(tried.size, 1)) & (after[tried] >= LEAST_RISE * expected[tried])
    position, kind = unpair(keys)
    found = tried[risen][np.argsort(chance[risen], kind="stable")]
    named = kind[found[position[found] < everywhere]]
    found = found[(position[found] < everywhere) | ~np.isin(kind[found], named)]
    said = _(
        "%(unit)s: %(type)s fails more often. Failures since %(day)s: %(count)s, "
        "where the earlier rate gives %(expected)s."
    )
    findings = []
    for index in found[:limit].tolist():
        unit = analysis.scope.units[position[index] % everywhere]
        figures = {
            "unit": unit,
            "type": board.figures.types[int(kind[index])],
            "day": formats.day(first_day),
            "count": formats.number(after[index]),
            "expected": formats.number(expected[index], int(expected[index] < 10)),
        }
        filters = {
            "from": first_day,
            "type": kind[index],
            "kind": "failure",
            "holder": position[index] < everywhere and unit.pk,
        }
        findings.append(Finding(said % figures, _("Look for a common cause"), log_url(analysis, unit.pk, **filters)))
    return found.size, findings
