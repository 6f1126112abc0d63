"""The turnout section of the daily state and of the readiness report."""

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.turnout import Share, Station
from apps.analysis.sentences import turnout as sentences
from apps.core import clock

from ..paper import Block, Column, Paragraph, Table, TableRow, cells
from ..paper.model import Cell
from .common import listed_units, paragraphs


def shortages(analysis: Analysis) -> list[Block]:
    if not (turnout := analysis.turnout).judged:
        return []
    if analysis.scope.is_joined:
        return [_by_region(analysis), *paragraphs(sentences.unconfirmed(turnout)), _key()]
    columns = [
        Column(_("Unit"), 2),
        Column(_("Category"), 2),
        Column(_("Required assets"), 1.4, True),
        Column(_("Ready"), 0.9, True),
        Column(_("Since when"), 1.3),
        Column(_("Cause"), 3),
        Column(_("Who can lend"), 4, below=True),
    ]
    rows = [
        TableRow(
            [
                need.unit.name,
                need.category.name,
                need.required,
                need.ready,
                need.since and clock.day_of(need.since),
                "\n".join(sentences.reasons(need)),
                sentences.offers(need) or None,
            ]
        )
        for station in turnout.short
        for need in station.short_needs
    ]
    table: list[Block] = [Table(_("Turnout shortages"), columns, rows)] if rows else []
    said = [*sentences.unconfirmed(turnout), *sentences.one_failure_from_short(turnout)]
    return [*table, *paragraphs(said), _key()]


def time_met(analysis: Analysis) -> list[Block]:
    turnout = analysis.turnout
    stations = [each for each in turnout.stations if each.required_needs or each.share.observed_hours]
    if not stations:
        return []
    if analysis.scope.is_joined:
        return [Paragraph(sentences.over_the_period(turnout)), _by_region(analysis, with_share=True), _key()]
    columns = [
        Column(_("Unit"), 3),
        Column(_("At the period’s end"), 3.2),
        Column(_("Observed time, h"), 1.6, True),
        Column(_("Share of time met"), 1.6, True),
        Column(_("Longest short of"), 2.6),
    ]
    rows = [
        TableRow(
            [
                each.unit.name,
                sentences.standing(each),
                cells.number(each.share.observed_hours),
                _share(each.share),
                _weakest(each),
            ]
        )
        for each in stations
    ]
    return [Paragraph(sentences.over_the_period(turnout)), Table(_("Turnout"), columns, rows), _key()]


def _by_region(analysis: Analysis, with_share: bool = False) -> Table:
    labels = [_("Units with a requirement"), _("Cannot turn out"), _("Not confirmed")]
    labels += [_("Share of time met")] * with_share
    rows, tree = [], analysis.scope.tree
    for unit, depth in listed_units(analysis):
        if (own := analysis.turnout.among(tree.ids_under(unit))).judged or own.share.observed_hours:
            counts = map(len, (own.judged, own.short, own.unconfirmed))
            rows.append(TableRow([unit.name, *counts, *[_share(own.share)] * with_share], not depth, depth))
    return Table(_("Turnout"), [Column(_("Unit"), 4), *(Column(label, 1.6, True) for label in labels)], rows)


def _share(share: Share) -> Cell:
    return cells.worded(share.value if share.short_hours else None, sentences.share(share), "0.0%")


def _weakest(station: Station) -> Cell:
    need = max(station.needs, key=lambda each: each.share.short_hours)
    return need.category.name if need.share.short_hours else None


def _key() -> Paragraph:
    said = _(
        "A unit can turn out while it has the required number of ready assets in every category. "
        "Where no number is set, it is one for each category that the unit holds."
    )
    return Paragraph(said, note=True)
