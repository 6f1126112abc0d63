"""The state of equipment on one day."""

from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import NOT_READY, AssetState, AssetStates, Condition, Tally
from apps.analysis.findings import set_aside
from apps.analysis.sentences import asset_states as sentences
from apps.analysis.sentences.turnout import headline
from apps.core import clock, formats
from apps.core.arrays import Flags

from ..paper import Block, Column, Document, Paragraph, Table, TableRow
from ..paper.model import Cell
from . import turnout
from .common import Section, compose, counted, emergencies, limits, listed_units, paragraphs, values_set_aside

CAUSE_LENGTH = 300


def daily_state(analysis: Analysis) -> Document:
    states = analysis.states
    tally, stopped = Tally.of(states.rows), states.worst_first[states.are(NOT_READY)[states.worst_first]]
    listed: list[Block] = []
    if stopped.size and analysis.scope.is_joined:
        said = _("Not ready: %(count)s. They are named on the page “State of equipment”, and in its file.")
        listed = [Paragraph(said % {"count": formats.number(stopped.size)})]
    elif stopped.size:
        listed = [_not_ready(analysis, states.listed(stopped))]
    elif tally.assets and not tally.hides_repairs:
        listed = [Paragraph(_("The log shows no asset out of action."))]
    doubtful = set_aside.of_scope(analysis.scope, set_aside.of_last_day(analysis))
    answer = sentences.summary(analysis, tally, dated=True)
    overall = paragraphs([answer, *_headline(analysis), *counted(doubtful), *emergencies(analysis)])
    if states.worst_first.size:
        key = _(
            "An asset is ready if it is on duty or in reserve, with no failure or maintenance open. "
            "Laid-up assets are not counted."
        )
        overall += [_by_unit(analysis, tally.hides_repairs), Paragraph(key, note=True)]
    sections: list[Section] = [
        (_("Overall state"), overall),
        (_("By equipment type"), [_by_type(states, tally.hides_repairs)] if states.worst_first.size else []),
        (_("Assets that are not ready"), listed),
        (_("Turnout"), turnout.shortages(analysis)),
        limits(sentences.caveats(analysis)),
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


def _counts(states: AssetStates, holdings: slice | Flags, hidden: bool) -> list[Cell]:
    tally, reserve = Tally.of(states.rows[holdings]), int(states.are([Condition.RESERVE])[holdings].sum())
    known: list[Cell] = [int(tally.ready), reserve, int(tally.down), int(tally.awaiting_parts)]
    if hidden or tally.hides_repairs:
        known = [_("unknown"), None, None, None]
    return [int(tally.assets), *known, int(tally.servicing), int(tally.laid_up)]


def _by_unit(analysis: Analysis, hidden: bool) -> Table:
    """Each unit with everything below it."""
    states, children = analysis.states, analysis.scope.tree.children
    rows = [
        TableRow([unit.name, *_counts(states, inside, hidden)], bool(children[unit.pk]), depth)
        for unit, depth in listed_units(analysis)
        if (states.state[inside := states.under(unit.pk)] >= 0).any()
    ]
    return Table(_("By unit"), _columns(_("Unit")), rows)


def _by_type(states: AssetStates, hidden: bool) -> Table:
    rows = [TableRow([kind.name, *_counts(states, states.type == kind.pk, hidden)]) for kind in states.listed_types]
    rows.append(TableRow([_("In all"), *_counts(states, slice(None), hidden)], strong=True))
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
