"""Today's figures beside those of an emergency."""

from collections.abc import Callable
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.charts.base import BAD, INK, QUIET, Chart, plain, points, titled
from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Action, LineResult
from apps.analysis.engine.readiness import Group
from apps.analysis.sentences.readiness import coefficient
from apps.analysis.targets import Judge, Standing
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

    @property
    def standing(self) -> Standing:
        return Judge.of(self.analysis).modelled(self.whole, self.analysis.target)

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
        flips = [flip for flip in pairs if id(flip.emergency) in shown and _said(flip.normal) != _said(flip.emergency)]
        self.flips = sorted(flips, key=_gravity)

    @property
    def answer(self) -> str:
        now, then, target = self.normal.whole.modelled, self.emergency.whole.modelled, self.normal.analysis.target
        if now is None or then is None:
            said = [_("There is too little history to model readiness.")]
        elif then < target and self.emergency.standing != Standing.BELOW:
            said = [
                _(
                    "In an emergency, modelled Kг falls from %(now)s to %(then)s. "
                    "That is short of the target of %(target)s, but the log is too thin to be sure."
                )
            ]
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
        if count := self._more(lambda line: line.action == Action.ORDER):
            more = ngettext("%(count)s more line needs an order.", "%(count)s more lines need an order.", count)
            said.append(more % {"count": count})
        if count := self._more(lambda line: line.insufficient):
            more = ngettext("%(count)s more norm becomes too small.", "%(count)s more norms become too small.", count)
            said.append(more % {"count": count})
        if count := self._more(lambda line: line.verdict == Verdict.INCREASE):
            more = ngettext(
                "The χ² test, which rejects only a norm that is far too small, rejects %(count)s more.",
                "The χ² test, which rejects only norms that are far too small, rejects %(count)s more.",
                count,
            )
            said.append(more % {"count": count})
        return " ".join(said)

    def _more(self, holds: Callable[[LineResult], bool]) -> int:
        """On balance, as the table has it."""
        return max(sum(holds(flip.emergency) - holds(flip.normal) for flip in self.flips), 0)

    @property
    def rows(self) -> list[list[str]]:
        labels = (
            _("Modelled Kг"),
            _("Modelled Kог for 24 hours"),
            _("Assets out of action, on average"),
            _("Lines to order now"),
            _("Kit lines at risk"),
            _("Norms that are too small"),
            _("Recommended stock, pieces"),
            _("Norms that the χ² test says to increase"),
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


def _said(result: LineResult) -> tuple[object, ...]:
    return result.action, result.instruction.order, result.instruction.norm, result.at_risk, result.verdict


def _newly_rejected(flip: Flip) -> bool:
    return flip.emergency.verdict == Verdict.INCREASE != flip.normal.verdict


def _gravity(flip: Flip) -> tuple[object, ...]:
    """An emergency changes most quantities a little, so under each instruction the norms that it overwhelms lead."""
    instruction, *rest = flip.emergency.urgency()
    return instruction, not _newly_rejected(flip), *rest


def _column(side: Side) -> list[str]:
    whole, lines = side.whole, side.lines
    advised = [line for line in lines if line.action != Action.UNKNOWN]
    tested = [line for line in lines if line.decision]
    counts = (
        (advised, sum(line.action == Action.ORDER for line in lines)),
        (advised, sum(line.at_risk for line in lines)),
        (advised, sum(line.insufficient for line in lines)),
        (advised, sum(line.recommended or 0 for line in lines if line.is_advised)),
        (tested, sum(line.verdict == Verdict.INCREASE for line in tested)),
    )
    return [
        coefficient(whole.modelled),
        coefficient(whole.operational()),
        _("not enough data") if whole.not_ready is None else formats.figure(whole.not_ready, 2),
        *(formats.number(count) if known else _("not enough data") for known, count in counts),
    ]
