"""The figures at the top of the dashboard."""

from typing import NamedTuple

import numpy as np
from django.db.models import Max

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Summary, Tally
from apps.core import clock
from apps.core.arrays import Flags, locate, sums, take
from apps.spares.models import Movement


def chosen_of(analysis: Analysis, type_id: int | None) -> Flags:
    """By holding."""
    return np.ones(analysis.fleet.size, bool) if type_id is None else analysis.fleet.type == type_id


def _is_stale(analysis: Analysis) -> Flags:
    """By line: a past day's balance is older than a use of the part, as where records were imported afterwards."""
    lines, events = analysis.lines, analysis.events
    if not analysis.as_it_stood:
        return np.zeros(lines.id.size, bool)
    earlier = analysis.scope.within(Movement.objects.all()).filter(at__lt=clock.moment_at(lines.moment))
    moved = dict(earlier.order_by().values_list("line").annotate(Max("at")))
    moments = np.array([clock.seconds(at) for at in moved.values()], np.int64)
    last = take(moments, locate(np.array(list(moved), np.int64), lines.id), clock.LONG_AGO)
    uses = events.uses
    line = lines.serving(uses.holding, uses.part)
    return sums(line, events.started[uses.record] > take(last, line, clock.FAR_AHEAD), last.size) > 0


class Outline(NamedTuple):
    tally: Tally
    modelled_sum: float
    modelled_assets: float
    # Kit lines: all, those whose stock can be judged, of those the ones in a kit, and those at risk.
    lines: float
    counted: float
    counted_in_kits: float
    at_risk: float
    # Lines in a kit: all, those that the ledger knew of, and those whose every use it had followed.
    in_kits: float
    in_ledger: float
    followed: float

    @classmethod
    def of(cls, analysis: Analysis, type_id: int | None) -> "Outline":
        group = Summary(analysis.readiness, np.flatnonzero(chosen_of(analysis, type_id)))
        advice, serving = analysis.advice, analysis.serve(type_id)
        counted = serving & ~np.isnan(advice.sufficiency_on_hand)
        in_kits = serving & advice.in_kit
        in_ledger = in_kits & ~np.isnan(advice.on_hand)
        known = (in_kits, in_ledger, in_ledger & ~_is_stale(analysis))
        lines = (serving, counted, counted & advice.in_kit, serving & advice.at_risk, *known)
        figures = [analysis.readiness.modelled[group.included].sum(), group.included.size, *map(np.sum, lines)]
        return cls._make([group.tally, *map(float, figures)])

    @classmethod
    def joined(cls, parts: list["Outline"]) -> "Outline":
        tally = Tally.of(np.array([part.tally for part in parts]).reshape(-1, len(Tally._fields)))
        figures = np.array([part[1:] for part in parts]).reshape(-1, len(cls._fields) - 1).sum(axis=0)
        return cls._make([tally, *figures.tolist()])

    @property
    def modelled(self) -> float | None:
        return self.modelled_sum / self.modelled_assets if self.modelled_assets else None
