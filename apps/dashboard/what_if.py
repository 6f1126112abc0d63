"""Today's figures beside those of an emergency."""

from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.charts.base import BAD, INK, QUIET, Chart, curve, plain, points, titled
from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Action
from apps.analysis.engine.readiness import Group
from apps.analysis.sentences.readiness import coefficient
from apps.analysis.targets import Judge, Standing
from apps.core import coefficients, formats
from apps.methods.kit_correction import Verdict

from .board import Board
from .flips import Flips

MOST_CHARTED = 30


class Counts(NamedTuple):
    """Counts of kit lines, except `recommended`, which counts pieces."""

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
                    "In an emergency, overall readiness may fall below the target, "
                    "but there is too little data to be sure."
                )
            ]
        elif then < target:
            said = [_("In an emergency, overall readiness would be below the target.")]
        else:
            said = [_("In an emergency, overall readiness would still meet the target.")]
        # These are net increases, so that the sentences agree with the table.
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
    def style(self) -> str:
        return {Standing.BELOW: "bad", Standing.UNDER: "warn", Standing.MEETS: "good"}.get(self.emergency.standing, "")

    @cached_property
    def _coefficients(self) -> list[str]:
        return _both(self.normal.whole.modelled, self.emergency.whole.modelled, self.normal.analysis.target)

    @property
    def grounds(self) -> str:
        if self.normal.whole.modelled is None or self.emergency.whole.modelled is None:
            return ""
        said = _(
            "One asset would be out of action for %(longer)s a year, instead of %(usual)s. "
            "Modelled Kг would go from %(now)s to %(then)s, against a target of %(target)s."
        )
        (now, then), (usual, longer) = self._coefficients, (coefficients.time_out(x.whole.modelled) for x in self.both)
        target = formats.amount(self.normal.analysis.target)
        return said % {"now": now, "then": then, "usual": usual, "longer": longer, "target": target}

    @property
    def rows(self) -> list[tuple[str, str, str, str]]:
        """Each figure's name, what the name means, and the figure under both loads."""
        labels = (
            (_("Modelled Kг"), _("the readiness to expect with the kits’ norms")),
            (_("Modelled Kог for 24 hours"), _("the chance that an asset is ready and then works without a failure")),
            (_("Assets out of action, on average"), ""),
            (_("Lines to order now"), ""),
            (_("Kit lines at risk"), _("stock may run out before it is replenished")),
            (_("Norms that are too small"), ""),
            (_("Recommended stock, pieces"), ""),
            (_("Norms that the χ² test says to increase"), _("the test finds only norms that are far too small")),
        )
        columns = ([first, *_column(side)] for first, side in zip(self._coefficients, self.both, strict=True))
        return [(*label, normal, emergency) for label, normal, emergency in zip(labels, *columns, strict=True)]

    @property
    def chart(self) -> Chart | None:
        """Charts the sub-units, or the types where there are no sub-units."""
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
        usual, longer, allowed = [_days(x) for x in now], [_days(x) for x in then], _days(target)
        above = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 6, "showarrow": False}
        return Chart(
            _("Down time in an emergency"),
            "",
            [
                points(_("Usually"), usual, places, INK, hoverinfo="x+name"),
                points(_("In an emergency"), longer, places, BAD, "diamond", hoverinfo="x+name"),
                curve(
                    _("Most that the target allows"), [allowed] * 2, [-1, len(labels)], QUIET, "dash", hoverinfo="skip"
                ),
            ],
            {
                "xaxis": titled(
                    _("Days a year for one asset"), range=[0, 1.08 * max(allowed, *longer)], hoverformat=".1f"
                ),
                "yaxis": {"visible": False, "range": [len(labels) - 0.6, -0.8]},
                "annotations": [above | {"y": y, "text": plain(label, 48)} for y, label in enumerate(labels)],
            },
            [_("Name"), _("Usually"), _("In an emergency")],
            [[name, coefficients.time_out(now), coefficients.time_out(then)] for name, now, then in rows],
            130 + 40 * len(labels),
        )


def _days(readiness: float) -> float:
    return 365 * (1 - readiness)


def _both(now: float | None, then: float | None, target: float) -> list[str]:
    decimals = coefficients.places_to_compare(now, then, target=target)
    return [coefficients.say(value, target, decimals=decimals) for value in (now, then)]


def _column(side: Side) -> list[str]:
    whole, advised = side.whole, not side.lines.told_to(Action.UNKNOWN).all()
    known = [advised] * 4 + [(side.lines.column("verdict") >= 0).any()]
    return [
        coefficient(whole.operational()),
        _("not enough data") if whole.not_ready is None else formats.figure(whole.not_ready, 2),
        *(
            formats.number(count) if shown else _("not enough data")
            for shown, count in zip(known, side.counts, strict=True)
        ),
    ]
