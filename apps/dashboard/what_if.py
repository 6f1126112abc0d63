"""Today's figures beside those of an emergency."""

from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.charts.base import BAD, INK, QUIET, Chart, plain, points, titled
from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Action
from apps.analysis.engine.readiness import Group
from apps.analysis.sentences.readiness import coefficient
from apps.analysis.targets import Judge, Standing
from apps.core import formats
from apps.methods.kit_correction import Verdict

from .board import Board
from .flips import Flips

MOST_CHARTED = 30


class Counts(NamedTuple):
    """Of kit lines, but for the recommended pieces."""

    orders: int
    at_risk: int
    insufficient: int
    recommended: int
    rejected: int


class Side:
    """The chosen equipment under one load."""

    def __init__(self, analysis: Analysis, type_id: int | None) -> None:
        self.analysis, self._type_id, self.lines = analysis, type_id, analysis.kits.serving(type_id)
        self.whole = self.of_unit(analysis.unit.pk)

    @property
    def standing(self) -> Standing:
        return Judge.of(self.analysis).modelled(self.whole, self.analysis.target)

    def of_unit(self, unit_id: int) -> Group:
        return self.analysis.figures.of_unit(unit_id, self._type_id)

    @cached_property
    def counts(self) -> Counts:
        lines, column = self.lines, self.lines.column
        pieces = column("recommended")[column("is_advised") & column("foreseen")]
        insufficient, rejected = column("advised_norm") > column("norm"), lines.found_to(Verdict.INCREASE)
        counted = (lines.told_to(Action.ORDER), column("at_risk"), insufficient, pieces, rejected)
        return Counts(*(int(each.sum()) for each in counted))


class WhatIf:
    def __init__(self, board: Board) -> None:
        self._children = board.children
        self.both = [Side(board.analysis.under_load(load), board.type_id) for load in (False, True)]
        self.normal, self.emergency = self.both
        self.flips = Flips(self.normal.lines, self.emergency.lines)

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
        # On balance, as the table has it.
        extra = Counts(*(max(b - a, 0) for a, b in zip(self.normal.counts, self.emergency.counts, strict=True)))
        if count := extra.orders:
            more = ngettext("%(count)s more line needs an order.", "%(count)s more lines need an order.", count)
            said.append(more % {"count": count})
        if count := extra.insufficient:
            more = ngettext("%(count)s more norm becomes too small.", "%(count)s more norms become too small.", count)
            said.append(more % {"count": count})
        if count := extra.rejected:
            more = ngettext(
                "The χ² test, which rejects only a norm that is far too small, rejects %(count)s more.",
                "The χ² test, which rejects only norms that are far too small, rejects %(count)s more.",
                count,
            )
            said.append(more % {"count": count})
        return " ".join(said)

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


def _column(side: Side) -> list[str]:
    whole, advised = side.whole, not side.lines.told_to(Action.UNKNOWN).all()
    known = [advised] * 4 + [(side.lines.column("verdict") >= 0).any()]
    return [
        coefficient(whole.modelled),
        coefficient(whole.operational()),
        _("not enough data") if whole.not_ready is None else formats.figure(whole.not_ready, 2),
        *(
            formats.number(count) if shown else _("not enough data")
            for shown, count in zip(known, side.counts, strict=True)
        ),
    ]
