"""The readiness report: what was observed, what the kits give, and how both were calculated."""

from collections import defaultdict

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import Group
from apps.analysis.findings import Figure, set_aside
from apps.analysis.sentences import caveats, kits
from apps.analysis.sentences import readiness as sentences
from apps.analysis.sentences.turnout import conclusion as turnout_conclusion
from apps.analysis.targets import Judge, Standing
from apps.core import formats

from ..paper import Block, Column, Document, Formula, Paragraph, Table, TableRow, cells
from ..paper.model import Cell
from . import turnout
from .common import (
    Section,
    basis,
    compose,
    counted,
    limits,
    listed_units,
    paragraphs,
    period_and_load,
    values_set_aside,
)


def readiness_report(analysis: Analysis, mission_hours: float) -> Document:
    whole, judge = analysis.figures.whole, Judge.of(analysis)
    doubtful = set_aside.touching(analysis, [Figure.READINESS, Figure.SPARES])
    conclusion = [
        sentences.summary(analysis, whole, dated=True, judge=judge),
        # Above the regions, those that cannot turn out are counted by region rather than named.
        *turnout_conclusion(analysis.turnout, analysis.period)[: 1 if analysis.scope.is_joined else None],
        *counted(doubtful),
        *basis(analysis),
    ]
    sections: list[Section] = [(_("Conclusion"), paragraphs(conclusion))]
    if whole.types:
        damage = sentences.damage(whole.tally)
        sections += [
            (_("Main figures"), [_main_figures(analysis, whole, mission_hours), _key()]),
            (_("Accidents and combat damage"), paragraphs([" ".join(damage)] if damage else [])),
            (_("By unit"), _by_unit(analysis, judge)),
            (_("Observed readiness by equipment type"), _observed_by_type(whole, analysis.target)),
            (_("Modelled readiness by equipment type"), _modelled_by_type(whole, mission_hours, analysis.target)),
            (_("Turnout"), turnout.time_met(analysis)),
            (_("Spare kits"), paragraphs([kits.summary(analysis.kits)])),
        ]
    sections += [
        limits(caveats.of_period(analysis) + sentences.caveats(whole) + caveats.of_hours(analysis)),
        values_set_aside(doubtful),
    ]
    annex = _working(whole) if whole.types else []
    return compose(analysis, _("Readiness report"), _("READINESS REPORT"), period_and_load(analysis), sections, annex)


def _key() -> Paragraph:
    said = _(
        "Kг is the share of time in which equipment is ready, leaving planned maintenance aside: 0.99 means about "
        "4 days out of action a year for each asset. Observed Kг comes from the log, and modelled Kг is what today’s "
        "norms of spares would give. Technical use counts maintenance as lost time too. Operational readiness is the "
        "chance that an asset is ready and then works through the mission."
    )
    return Paragraph(said, note=True)


def _observed(group: Group, target: float) -> Cell:
    return cells.coefficient(group.tally.observed, sentences.observed(group.tally, target))


def _utilisation(group: Group) -> Cell:
    return cells.coefficient(group.tally.utilisation, sentences.utilisation(group.tally))


def _coefficient(value: float | None, target: float | None = None) -> Cell:
    return cells.coefficient(value, sentences.coefficient(value, target))


def _target(target: float) -> Cell:
    return cells.coefficient(target, formats.number(target, max(2, len(f"{target:g}") - 2)))


def _head_count(group: Group) -> list[Cell]:
    return [int(group.tally.assets), _("unknown") if group.tally.hides_repairs else int(group.tally.ready)]


def _main_figures(analysis: Analysis, whole: Group, mission_hours: float) -> Table:
    tally, day = whole.tally, {"day": formats.day(analysis.period.last)}
    (assets, ready), damage = _head_count(whole), tally.damage_hours
    figures: list[tuple[str, Cell]] = [
        (_("Assets in service on %(day)s") % day, assets),
        (_("Ready on %(day)s") % day, ready),
        (_("Failures in the period"), int(tally.failures)),
        (_("Down time after failures, h"), cells.number(tally.down_hours if tally.has_durations else None)),
        (_("of which waiting for parts, h"), cells.number(tally.waiting_hours if tally.has_durations else None)),
        *([(_("of which after accidents and combat damage, h"), cells.number(damage))] if damage else []),
        (_("Observed readiness coefficient Kг"), _observed(whole, analysis.target)),
        (_("Observed coefficient of technical use"), _utilisation(whole)),
        (_("Modelled readiness coefficient Kг"), _coefficient(whole.modelled, analysis.target)),
        (_("Target for Kг"), _target(analysis.target)),
        (
            _("Modelled operational readiness, for a mission of %(hours)s h")
            % {"hours": formats.amount(mission_hours)},
            _coefficient(whole.operational(mission_hours)),
        ),
        (_("Modelled mean number of assets out of action"), cells.estimate(whole.not_ready, 2)),
    ]
    return Table(
        _("Main figures"), [Column(_("Indicator"), 4), Column(_("Value"), 1, True)], list(map(TableRow, figures))
    )


def _numeric(*labels: str) -> list[Column]:
    return [Column(label, 1.35, True) for label in labels]


def _by_unit(analysis: Analysis, judge: Judge) -> list[Block]:
    tree, rows = analysis.scope.tree, []
    if len(analysis.scope.units) == 1:
        return []
    names: dict[Standing, list[str]] = defaultdict(list)
    for unit, depth in listed_units(analysis):
        group, target = analysis.figures.of_unit(unit.pk), tree.setting(unit.pk, "readiness_target")
        if group.holdings.size:
            figures = [
                int(group.tally.failures),
                _observed(group, target),
                _coefficient(group.modelled, target),
                _target(target),
            ]
            rows.append(TableRow([unit.name, *_head_count(group), *figures], bool(tree.children[unit.pk]), depth))
            names[judge.observed(group, target)].append(unit.name)
    columns = [
        Column(_("Unit"), 4),
        *(Column(label, 1.05, True) for label in (_("In service"), _("Ready"), _("Failures"))),
        *(Column(label, 1.65, True) for label in (_("Observed Kг"), _("Modelled Kг"))),
        Column(_("Target for Kг"), 1.15, True),
    ]
    table = Table(_("By unit"), columns, rows)
    short = {
        Standing.BELOW: _("Observed Kг is below the target in: %(names)s."),
        Standing.UNDER: _("Observed Kг falls short by no more than chance could explain in: %(names)s."),
    }
    said = [text % {"names": "; ".join(names[standing])} for standing, text in short.items() if names[standing]]
    return [table, *paragraphs(said)]


def _observed_by_type(whole: Group, target: float) -> list[Block]:
    columns = [
        Column(_("Equipment type"), 2.7),
        Column(_("In service"), 1.4, True),
        *(Column(label, 1, True) for label in (_("Ready"), _("Failures"), _("Hours between failures"))),
        Column(_("Likely range, h"), 1.8, True),
        Column(_("Hours to restore"), 0.8, True),
        *_numeric(_("Observed Kг"), _("Technical use")),
    ]
    rows = [
        TableRow(
            [
                str(each.type),
                *_head_count(each),
                int(each.tally.failures),
                cells.estimate(each.rate.mean_life if each.rate else None),
                sentences.t0_interval(each),
                cells.estimate(each.tally.restore_hours),
                _observed(each, target),
                _utilisation(each),
            ]
        )
        for each in whole.types
    ]
    key = _(
        "Hours are means, and the time to restore includes waiting for parts. The likely range is the 80% confidence "
        "interval of the hours between failures."
    )
    return [Table(_("Observed readiness"), columns, rows), Paragraph(key, note=True)]


def _modelled_by_type(whole: Group, mission_hours: float, target: float) -> list[Block]:
    if whole.modelled is None:
        return []
    rows = [
        TableRow(
            [
                (str(each.type) if each.type else _("In all")) + (" *" if each.borrowed else ""),
                each.included.size,
                *(_coefficient(value, target) for value in (each.modelled, each.no_spares)),
                cells.coefficient(each.unlimited_spares, sentences.unlimited(each, target)),
                _coefficient(each.operational(mission_hours)),
                cells.estimate(each.not_ready, 2),
            ],
            strong=each is whole,
        )
        for each in [*whole.types, whole]
    ]
    labels = (
        _("Assets modelled"),
        _("Kг with today’s norms"),
        _("Kг with no spares"),
        _("Kг with unlimited spares"),
        _("Operational readiness"),
        _("Assets out of action, on average"),
    )
    table = Table(_("Modelled readiness"), [Column(_("Equipment type"), 3.6), *_numeric(*labels)], rows)
    key = _("* Some assets have too little history, so other units’ or the catalogue’s figures are used.")
    return [table, Paragraph(key, note=True)] if whole.borrowed else [table]


def _working(whole: Group) -> list[Block]:
    tally = whole.tally
    hours = (tally.observed_hours, tally.down_hours, tally.servicing_hours, tally.up_hours)
    observed, down, servicing, up = map(formats.number, hours)
    blocks: list[Block] = [
        Paragraph(
            _(
                "Time in working order is the observed time, less down time after failures and planned maintenance. "
                "Kтв is the coefficient of technical use."
            )
        ),
        Formula(f"{_('up')} = {observed} − {down} − {servicing} = {up} {_('h')}"),
    ]
    if tally.observed is not None:
        bound = {True: f" ({_('at most')})", False: ""}
        blocks += [
            Formula(f"Kг = {up} / ({up} + {down}) = {formats.chance(tally.observed)}{bound[tally.at_most]}"),
            Formula(f"Kтв = {up} / {observed} = {formats.chance(tally.utilisation)}{bound[tally.utilisation_at_most]}"),
        ]
    if whole.modelled is not None:
        modelled = [each for each in whole.types if each.modelled is not None]
        terms = " + ".join(f"{each.included.size} · (1 − {formats.number(each.modelled, 4)})" for each in modelled)
        assets, idle = formats.number(whole.included.size), formats.figure(whole.not_ready, 4)
        blocks += [
            Paragraph(
                _(
                    "An asset’s modelled Kг follows from its time between failures T0, the hours under repair for each "
                    "failure Tр*, and the mean wait W(x) for a failure’s slowest part, with kits and warehouses at "
                    "their norms."
                )
            ),
            Formula("Kг(x) = T0 / (T0 + Tр* + W(x))"),
            Paragraph(
                _(
                    "Each type is modelled in the unit that holds it. M0 is the number of assets modelled, "
                    "and Mнг the mean number out of action."
                )
            ),
            Formula(f"Mнг = Σ M0 · (1 − Kг) = {terms} = {idle}"),
            Formula(f"Kг = (M0 − Mнг) / M0 = ({assets} − {idle}) / {assets} = {formats.chance(whole.modelled)}"),
        ]
    return blocks
