"""The justification of a kit correction: the instructions, the χ² test, the method, and each line's numbers."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import Action, LineResult, RankedLines
from apps.analysis.findings import Figure, set_aside
from apps.analysis.sentences import caveats, differences, forecast, instruction
from apps.analysis.sentences import kits as sentences
from apps.core import formats

from ..paper import Block, Column, Document, Heading, Paragraph, Refusal, Table, TableRow, cells
from . import kit_working
from .common import basis, compose, counted, limits, paragraphs, period_and_load, values_set_aside

# Some 300 pages.
MAX_LINES = 1000


def needing_correction(analysis: Analysis) -> RankedLines:
    lines = analysis.kits
    return lines.where(lines.told_to(Action.ORDER) | lines.told_to(Action.RAISE) | lines.told_to(Action.LOWER))


def of_line(analysis: Analysis, result: LineResult) -> Document:
    advice = _advice(result, instruction.sentence(result))
    evidence = _evidence(result, differences.with_the_test(result, forecast.covers_other_days(analysis)))
    return _justification(analysis, [result], [f"{_name(analysis, result)}. {advice}", evidence])


def of_all_lines(analysis: Analysis) -> Document:
    return _justification(analysis, analysis.kits, _summary(analysis))


def of_corrections(analysis: Analysis) -> Document:
    results, said = needing_correction(analysis), _summary(analysis)
    if results:
        said.append(
            _("Only the lines that need correction are listed: %(count)s of %(total)s.")
            % {"count": formats.number(len(results)), "total": formats.number(len(analysis.kits))}
        )
    if unjudged := analysis.kits.told()[Action.UNKNOWN]:
        said.append(_("Lines left out for lack of data: %(count)s.") % {"count": formats.number(unjudged)})
    return _justification(analysis, results, said)


def _summary(analysis: Analysis) -> list[str]:
    return [sentences.summary(analysis.kits), *([sentences.verdicts(analysis.kits)] if analysis.kits else [])]


def _justification(analysis: Analysis, lines: Sequence[LineResult], conclusion: list[str]) -> Document:
    if len(lines) > MAX_LINES:
        raise Refusal(
            _("It would have %(count)s lines, and one document holds %(limit)s. Make it for each sub-unit.")
            % {"count": formats.number(len(lines)), "limit": formats.number(MAX_LINES)}
        )
    results = list(lines)
    other_days = forecast.covers_other_days(analysis)
    told = [instruction.sentence(each) for each in results]
    gaps = [differences.with_the_test(each, other_days) for each in results]
    workings: list[Block] = []
    for number, (result, said, gap) in enumerate(zip(results, told, gaps, strict=True), 1):
        workings.append(Heading(f"{_('Line %(number)s.') % {'number': number}} {_name(analysis, result)}", minor=True))
        advice = [
            _advice(result, said),
            forecast.basis(result),
            *forecast.warnings([result]),
            *sentences.remarks(result),
        ]
        workings += [Paragraph(" ".join(filter(None, advice))), *kit_working.of_forecast(result)]
        workings += [Paragraph(_evidence(result, gap)), *kit_working.of_test(result)]
    parts = {result.line.part_id for result in results}
    doubtful = set_aside.touching(analysis, [Figure.SPARES], parts.pop() if len(parts) == 1 else None)
    sections = [
        (_("Conclusion"), paragraphs([*conclusion, *counted(doubtful), forecast.history(analysis), *basis(analysis)])),
        (_("Instructions"), _instructions(analysis, results, told) if results else []),
        (_("The χ² test of Feshchenko and Zakora"), _verdicts(results, gaps) if results else []),
        limits(forecast.warnings(results) + caveats.of_period(analysis)),
        values_set_aside(doubtful),
    ]
    method = kit_working.method() if any(each.decision or each.is_advised for each in results) else []
    name, title = _("Justification of a kit correction"), _("JUSTIFICATION OF A SPARE KIT CORRECTION")
    return compose(analysis, name, title, period_and_load(analysis), sections, method + workings, approved=True)


def _kit(analysis: Analysis, result: LineResult) -> str:
    return f"{result.unit.name}, {result.line.kit}" if len(analysis.scope.units) > 1 else result.line.kit


def _name(analysis: Analysis, result: LineResult) -> str:
    return f"{result.line.part} ({_kit(analysis, result)})"


def _advice(result: LineResult, told: str) -> str:
    return " ".join([told, *differences.within_the_advice(result)])


def _evidence(result: LineResult, gap: list[str]) -> str:
    return " ".join([sentences.finding(result), *sentences.on_the_test(result), *gap])


def _instructions(analysis: Analysis, results: list[LineResult], told: list[str]) -> list[Block]:
    columns = [
        Column(_("No."), 0.65, True),
        Column(_("Part"), 3.4),
        Column(_("Kit"), 3.6),
        Column(_("What to do"), 6, below=True),
        Column(_("On hand"), 1.6, True),
        Column(_("Norm"), 1.1, True),
        Column(_("Sufficiency of the norm"), 1.85, True),
        Column(_("Recommended"), 2.3, True),
    ]
    rows = [
        TableRow(
            [
                number,
                each.line.part,
                _kit(analysis, each),
                told[number - 1],
                _("not counted") if each.line.on_hand is None else each.line.on_hand,
                each.line.norm,
                cells.percent(each.sufficiency_of_norm if each.is_advised else None),
                sentences.recommended(each),
            ]
        )
        for number, each in enumerate(results, 1)
    ]
    key = _("Sufficiency is the chance, by the forecast, that the stock lasts until it is replenished.")
    return [Table(_("Spare kits"), columns, rows), Paragraph(key, note=True)]


def _verdicts(results: list[LineResult], gaps: list[list[str]]) -> list[Block]:
    columns = [
        Column(_("No."), 0.65, True),
        Column(_("Part"), 3.4),
        Column(_("Used by failures"), 1.6, True),
        Column(_("Sets held for failures"), 1.5, True),
        Column(_("Sufficiency by the test"), 1.8, True),
        Column(_("Verdict"), 3.8),
        Column(_("Why it differs from the instruction"), 6, below=True),
    ]
    rows = [
        TableRow(
            [
                number,
                each.line.part,
                each.demand,
                each.tested_sets,
                cells.percent(each.decision.sufficiency if each.decision else None),
                sentences.verdict_label(each)
                + (f", {_('provisional')}" if each.decision and each.decision.provisional else ""),
                " ".join(gaps[number - 1]),
            ]
        )
        for number, each in enumerate(results, 1)
    ]
    key = _("The χ² test checks whether past failures prove a norm too small or too large. It is not a forecast.")
    return [Paragraph(key), Table(_("χ² test"), columns, rows)]
