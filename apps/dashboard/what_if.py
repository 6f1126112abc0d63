"""Today's figures beside those of an emergency."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.charts.base import BAD, INK, QUIET, Chart, plain, points, titled
from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.analysis.engine.readiness import Group
from apps.analysis.sentences.readiness import coefficient
from apps.core import formats
from apps.methods.kit_correction import Verdict

from .board import Board
from .digest.outline import chosen_of

MOST_CHARTED = 30


class Flip(NamedTuple):
    normal: LineResult
    emergency: LineResult


class Side:
    """The chosen equipment under one load."""

    def __init__(self, analysis: Analysis, type_id: int | None) -> None:
        self.analysis, self._chosen, self.lines = (
            analysis,
            chosen_of(analysis, type_id),
            analysis.lines_serving(type_id),
        )
        self.whole = self.of_unit(analysis.unit.pk)

    def of_unit(self, unit_id: int) -> Group:
        holdings = self.analysis.readiness.of_unit(unit_id).holdings
        return Group(self.analysis.readiness, holdings[self._chosen[holdings]])


class WhatIf:
    def __init__(self, board: Board) -> None:
        self._children = board.children
        self.both = [Side(board.analysis.under_load(load), board.type_id) for load in (False, True)]
        self.normal, self.emergency = self.both
        shown = {id(each) for each in self.emergency.lines}
        pairs = map(Flip, *(each.analysis.line_results for each in self.both))
        flips = [
            flip
            for flip in pairs
            if id(flip.emergency) in shown
            and (flip.normal.verdict, flip.normal.at_risk) != (flip.emergency.verdict, flip.emergency.at_risk)
        ]
        self.flips = sorted(flips, key=lambda flip: (not _newly_too_small(flip), flip.emergency.urgency()))

    @property
    def answer(self) -> str:
        now, then, target = self.normal.whole.modelled, self.emergency.whole.modelled, self.normal.analysis.target
        if now is None or then is None:
            said = [_("There is too little history to model readiness.")]
        elif then < target:
            said = [_("In an emergency, modelled Kг falls from %(now)s to %(then)s, below the target of %(target)s.")]
        else:
            said = [
                _(
                    "In an emergency, modelled Kг falls from %(now)s to %(then)s "
                    "and still meets the target of %(target)s."
                )
            ]
        said[0] %= {"now": coefficient(now), "then": coefficient(then), "target": formats.amount(target)}
        if count := sum(map(_newly_too_small, self.flips)):
            said.append(
                ngettext("%(count)s more norm becomes too small.", "%(count)s more norms become too small.", count)
                % {"count": count}
            )
        if count := sum(flip.emergency.at_risk and not flip.normal.at_risk for flip in self.flips):
            said.append(
                ngettext("%(count)s more line is at risk.", "%(count)s more lines are at risk.", count)
                % {"count": count}
            )
        return " ".join(said)

    @property
    def rows(self) -> list[list[str]]:
        labels = (
            _("Modelled Kг"),
            _("Modelled Kог for 24 hours"),
            _("Assets out of action, on average"),
            _("Norms that must be increased"),
            _("Kit lines at risk"),
            _("Recommended stock, pieces"),
        )
        return [list(row) for row in zip(labels, *map(_column, self.both), strict=True)]

    @property
    def chart(self) -> Chart | None:
        """By sub-unit, or by type where there are none."""
        if children := self._children:
            names = [unit.name for unit in children]
            columns = [[side.of_unit(unit.pk).modelled for unit in children] for side in self.both]
        else:
            names = [str(group.type) for group in self.normal.whole.types]
            columns = [[group.modelled for group in side.whole.types] for side in self.both]
        known = [(name, now, then) for name, now, then in zip(names, *columns, strict=True) if now and then]
        if not (rows := sorted(known, key=lambda row: row[2])):
            return None
        labels, now, then = zip(*rows[:MOST_CHARTED], strict=True)
        places, target = range(len(labels)), self.normal.analysis.target
        lowest = min(target, then[0])
        above = {"xref": "paper", "x": 1, "xanchor": "right", "yanchor": "bottom", "yshift": 6, "showarrow": False}
        mark = {"type": "line", "x0": target, "x1": target, "yref": "paper", "y0": 0, "y1": 1}
        return Chart(
            _("Modelled Kг under both loads"),
            _("The dashed line is the target of %(target)s.") % {"target": formats.amount(target)},
            [
                points(_("Normal"), now, places, INK, hoverinfo="x+name"),
                points(_("Emergency"), then, places, BAD, "diamond", hoverinfo="x+name"),
            ],
            {
                "xaxis": titled(_("Modelled Kг"), range=[lowest - 0.08 * (1 - lowest), 1 + 0.03 * (1 - lowest)]),
                "yaxis": {"visible": False, "range": [len(labels) - 0.6, -0.8]},
                "annotations": [above | {"y": y, "text": plain(label, 48)} for y, label in enumerate(labels)],
                "shapes": [mark | {"line": {"color": QUIET, "dash": "dash", "width": 1.5}}],
            },
            [_("Name"), _("Normal"), _("Emergency")],
            [[name, coefficient(now), coefficient(then)] for name, now, then in rows],
            100 + 40 * len(labels),
        )


def _newly_too_small(flip: Flip) -> bool:
    return flip.emergency.verdict == Verdict.INCREASE != flip.normal.verdict


def _column(side: Side) -> list[str]:
    whole, judged = side.whole, [line for line in side.lines if line.decision]
    counts = (
        sum(line.verdict == Verdict.INCREASE for line in judged),
        sum(line.at_risk for line in judged),
        sum(line.recommended or 0 for line in judged),
    )
    return [
        coefficient(whole.modelled),
        coefficient(whole.operational()),
        _("not enough data") if whole.not_ready is None else formats.figure(whole.not_ready, 2),
        *(formats.number(count) if judged else _("not enough data") for count in counts),
    ]
