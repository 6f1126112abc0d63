"""Whether a figure has become better or worse. Without a like figure to compare it with, nothing is said."""

from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.core import coefficients, formats
from apps.core.arrays import Flags
from apps.methods.readiness_bounds import Outages, shares_differ

from .attention.trends import silences
from .board import Board
from .digest.earlier import Year

# Two figures are alike if the smaller is at least this share of the larger.
ALIKE = 0.9
# The units whose years can be compared must have this share of the last year's hours, to stand for the whole.
REPRESENTATIVE = 0.8


class Change(NamedTuple):
    """`style` is "better", "worse" or "unchanged". `grounds` names what was compared."""

    style: str
    verdict: str
    grounds: str


def since_last_week(board: Board, now: float | None, then: int, said: str) -> Change | None:
    """Compares a count of assets in trouble with last week's; fewer is better. `said` takes the earlier count."""
    week = board.digest.week_earlier
    if now is None or not week.logged_then or not _alike(week.logged_then, week.logged_now):
        return None
    grounds = said % {"count": formats.number(then)}
    if _alike(now, then):
        return Change("unchanged", _("No change") if now == then else _("Little change"), grounds)
    return _moved(now, then, grounds)


def since_last_year(board: Board) -> Change | None:
    """The share of down time in the period's last twelve months against the twelve before, in the same units."""
    digest = board.digest
    years = digest.last_year, digest.year_before
    units = (years[0].logged_share >= ALIKE) & (years[1].logged_share >= ALIKE) & (digest.units["early_records"] > 0)
    # A log that has stopped would pass for an improvement.
    units[silences(board)[0]] = False
    hours = years[0].up_hours + years[0].down_hours
    last, before = (_share_down(year, units) for year in years)
    if not (last and before) or hours[units].sum() < REPRESENTATIVE * hours.sum():
        return None
    now, then = last[0], before[0]
    if not (now or then):
        return None
    spans = {"now": _time_out(now), "then": _time_out(then)}
    grounds = _("%(now)s in the last 12 months, %(then)s in the 12 before") % spans
    if _alike(now, then) or spans["now"] == spans["then"] or not shares_differ(*last, *before):
        return Change("unchanged", _("No clear change"), grounds)
    return _moved(now, then, grounds)


def _share_down(year: Year, units: Flags) -> tuple[float, float] | None:
    """The share and its spread. None where too many failures have no duration for the share to be known."""
    up, down, waiting, untimed = (float(np.sum(column[units])) for column in year[1:-1])
    outages = Outages(*year.outages[units].sum(axis=0))
    if up + down <= 0 or outages.number < ALIKE * (outages.number + untimed):
        return None
    return down / (up + down), float(outages.spread(down, waiting))


def _time_out(share: float) -> str:
    return coefficients.time_out(1 - share) if share else _("no down time")


def _alike(one: float, other: float) -> bool:
    return min(one, other) >= ALIKE * max(one, other)


def _moved(now: float, then: float, grounds: str) -> Change:
    return Change("better", _("Better"), grounds) if now < then else Change("worse", _("Worse"), grounds)
