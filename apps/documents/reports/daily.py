"""The state of equipment on one day."""

from collections import Counter

from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import NOT_READY, AssetState, Condition, Tally
from apps.analysis.findings import set_aside
from apps.analysis.sentences import asset_states as sentences
from apps.analysis.sentences.turnout import headline
from apps.core import clock, formats

from ..paper import Block, Column, Document, Paragraph, Table, TableRow
from ..paper.model import Cell
from . import turnout
from .common import Section, compose, counted, emergencies, limits, paragraphs, values_set_aside

CAUSE_LENGTH = 300


def daily_state(analysis: Analysis) -> Document:
    states = analysis.asset_states
    stopped = [each for each in states if each.state in NOT_READY]
    listed: list[Block] = [_not_ready(analysis, stopped)] if stopped else []
    if analysis.tally.assets and not stopped and not analysis.tally.hides_repairs:
        listed = [Paragraph(_("The log shows no asset out of action."))]
    doubtful = set_aside.of_scope(analysis.scope, set_aside.of_last_day(analysis))
    answer = sentences.summary(analysis, analysis.tally, dated=True)
    overall = paragraphs([answer, *_headline(analysis), *counted(doubtful), *emergencies(analysis)])
    if states:
        key = _(
            "An asset is ready if it is on duty or in reserve, with no failure or maintenance open. "
            "Laid-up assets are not counted."
        )
        overall += [_by_unit(analysis), Paragraph(key, note=True)]
    sections: list[Section] = [
        (_("Overall state"), overall),
        (_("By equipment type"), [_by_type(analysis)] if states else []),
        (_("Assets that are not ready"), listed),
        (_("Turnout"), turnout.shortages(analysis.turnout)),
        limits(sentences.caveats(analysis, states)),
        values_set_aside(doubtful),
    ]
    return compose(analysis, _("State of equipment"), _("DAILY STATE OF EQUIPMENT"), [_as_of(analysis)], sections)


def _headline(analysis: Analysis) -> list[str]:
    return [headline(analysis.turnout)] if analysis.turnout.judged else []


def _as_of(analysis: Analysis) -> str:
    period = analysis.period
    if not period.ends_now:
        return _("as of the end of %(day)s") % {"day": formats.day(period.last)}
    time = f"{timezone.localtime(clock.moment_at(period.now)):%H:%M}"
    return _("as of %(time)s on %(day)s") % {"time": time, "day": formats.day(period.last)}


def _columns(first: str) -> list[Column]:
    counts = (
        _("In service"),
        _("Ready"),
        _("of them in reserve"),
        _("Under repair"),
        _("of them awaiting parts"),
        _("In maintenance"),
        _("Laid up"),
    )
    widths = (1.3, 1, 1, 1, 1.1, 1.3, 1.2)
    return [Column(first, 4), *(Column(label, width, True) for label, width in zip(counts, widths, strict=True))]


def _counts(tally: Tally, reserve: int, hidden: bool) -> list[Cell]:
    known: list[Cell] = [int(tally.ready), reserve, int(tally.down), int(tally.awaiting_parts)]
    if hidden or tally.hides_repairs:
        known = [_("unknown"), None, None, None]
    return [int(tally.assets), *known, int(tally.servicing), int(tally.laid_up)]


def _by_unit(analysis: Analysis) -> Table:
    """Each unit with everything below it."""
    tree, rows = analysis.scope.tree, []
    in_reserve = (each.unit.pk for each in analysis.asset_states if each.state == Condition.RESERVE)
    reserve = Counter(unit.pk for holder in in_reserve for unit in tree.upwards(holder))
    for unit, depth in tree.downwards(analysis.unit):
        tally = Tally.of(analysis.rows[analysis.fleet.under(unit.pk)])
        if tally.assets or tally.laid_up:
            counts = _counts(tally, reserve[unit.pk], analysis.tally.hides_repairs)
            rows.append(TableRow([unit.name, *counts], bool(tree.children[unit.pk]), depth))
    return Table(_("By unit"), _columns(_("Unit")), rows)


def _by_type(analysis: Analysis) -> Table:
    reserve = Counter(each.type for each in analysis.asset_states if each.state == Condition.RESERVE)
    hidden, rows = analysis.tally.hides_repairs, []
    for kind in sorted({each.type for each in analysis.asset_states}, key=lambda each: each.sort_key):
        tally = Tally.of(analysis.rows[analysis.fleet.type == kind.pk])
        rows.append(TableRow([kind.name, *_counts(tally, reserve[kind], hidden)]))
    rows.append(TableRow([_("In all"), *_counts(analysis.tally, reserve.total(), hidden)], strong=True))
    return Table(_("By equipment type"), _columns(_("Equipment type")), rows)


def _not_ready(analysis: Analysis, stopped: list[AssetState]) -> Table:
    columns = [
        Column(_("No."), 0.5, True),
        Column(_("Unit"), 2),
        Column(_("Equipment type"), 2.1),
        Column(_("Inventory number, plate"), 1.6),
        Column(_("State"), 1.4),
        Column(_("Since when"), 1.3),
        Column(_("Whole days"), 0.7, True),
        Column(_("Cause"), 2.6),
    ]
    in_order = sorted(stopped, key=lambda each: analysis.scope.position[each.unit.pk])
    rows = [
        TableRow(
            [
                number,
                each.unit.name,
                each.type.name,
                "\n".join(filter(None, [each.number, each.plate])),
                str(each.state.label),
                each.since and clock.day_of(each.since),
                each.since and (analysis.period.end - clock.seconds(each.since)) // clock.DAY,
                Truncator(each.cause).chars(CAUSE_LENGTH) or _("not stated"),
            ]
        )
        for number, each in enumerate(in_order, 1)
    ]
    return Table(_("Not ready"), columns, rows)
