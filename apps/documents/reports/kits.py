"""The justification of a kit correction: the verdicts, the method, and each line's numbers put into it."""

from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.analysis.sentences import caveats
from apps.analysis.sentences import kits as sentences
from apps.core import formats
from apps.methods.kit_correction import Verdict

from ..paper import Block, Column, Document, Heading, Paragraph, Refusal, Table, TableRow, cells
from . import kit_working
from .common import basis, compose, limits, paragraphs, period_and_load

# Some 300 pages.
MAX_LINES = 1000


def needs_correction(result: LineResult) -> bool:
    """Too small, or not enough though it passes the test, or larger than both the test and the forecast ask."""
    if result.verdict == Verdict.DECREASE and (result.recommended or 0) < result.line.norm:
        return True
    return result.verdict == Verdict.INCREASE or result.insufficient


def of_line(analysis: Analysis, result: LineResult) -> Document:
    return _justification(analysis, [result], [f"{_name(analysis, result)}. {_finding(result)}"])


def of_all_lines(analysis: Analysis) -> Document:
    return _justification(analysis, analysis.kits, [sentences.summary(analysis.kits)])


def of_corrections(analysis: Analysis) -> Document:
    results, said = list(filter(needs_correction, analysis.kits)), [sentences.summary(analysis.kits)]
    if results:
        said.append(
            _("Only the lines that need correction are listed: %(count)s of %(total)s.")
            % {"count": formats.number(len(results)), "total": formats.number(len(analysis.kits))}
        )
    if unjudged := sum(each.decision is None for each in analysis.kits):
        said.append(_("Lines left out for lack of data: %(count)s.") % {"count": formats.number(unjudged)})
    return _justification(analysis, results, said)


def _justification(analysis: Analysis, results: list[LineResult], conclusion: list[str]) -> Document:
    if len(results) > MAX_LINES:
        raise Refusal(
            _("It would have %(count)s lines, and one document holds %(limit)s. Make it for each sub-unit.")
            % {"count": formats.number(len(results)), "limit": formats.number(MAX_LINES)}
        )
    workings: list[Block] = []
    for number, result in enumerate(results, 1):
        workings.append(Heading(f"{_('Line %(number)s.') % {'number': number}} {_name(analysis, result)}", minor=True))
        workings += kit_working.of_line(analysis, result)
        workings.append(Paragraph(" ".join([_finding(result), *sentences.remarks(result)])))
    sections = [
        (_("Conclusion"), paragraphs(conclusion + basis(analysis))),
        (_("Norms and recommended stock"), _verdicts(analysis, results) if results else []),
        limits(caveats.of_period(analysis)),
        (_("Method"), kit_working.method() if any(each.decision for each in results) else []),
        (_("Calculation"), workings),
    ]
    name, title = _("Justification of a kit correction"), _("JUSTIFICATION OF A SPARE KIT CORRECTION")
    return compose(analysis, name, title, period_and_load(analysis), sections, approved=True)


def _kit(analysis: Analysis, result: LineResult) -> str:
    return f"{result.unit.name}, {result.line.kit}" if len(analysis.scope.units) > 1 else result.line.kit


def _name(analysis: Analysis, result: LineResult) -> str:
    return f"{result.line.part} ({_kit(analysis, result)})"


def _verdict(result: LineResult) -> str:
    said = [sentences.verdict_label(result)]
    if result.insufficient and result.verdict != Verdict.INCREASE:
        said.append(_("but not enough"))
    provisional = result.decision and result.decision.provisional
    return ", ".join(said) + (f" ({_('provisional')})" if provisional else "")


def _finding(result: LineResult) -> str:
    """The pages tell their reader what to do; a paper to sign states what was found."""
    if result.decision is None:
        return sentences.verdict(result)
    said = _(
        "Verdict on the norm: %(verdict)s. The norm of %(norm)s has a sufficiency of %(chance)s, against "
        "%(required)s required. The recommended stock is %(stock)s."
    ) % {
        "verdict": _verdict(result).lower(),
        "norm": formats.amount(result.line.norm),
        "chance": formats.percent(result.decision.sufficiency, 1),
        "required": f"{formats.amount(100 * result.probability)}%",
        "stock": formats.amount(result.recommended),
    }
    if not result.insufficient and (result.recommended or 0) > result.line.norm:
        said += " " + _("It exceeds the norm because the true failure rate may be higher than the measured one.")
    if result.lowered_by_neighbours:
        said += " " + _("It allows for the neighbours’ lower use; this kit’s history alone would call for %(own)s.") % {
            "own": formats.amount(result.enough_at_own_rate)
        }
    return said


def _verdicts(analysis: Analysis, results: list[LineResult]) -> list[Block]:
    columns = [
        Column(_("No."), 0.55, True),
        Column(_("Part"), 2),
        Column(_("Kit"), 2.4),
        Column(_("Used"), 1.25, True),
        Column(_("On hand"), 1.2, True),
        Column(_("Norm"), 0.85, True),
        Column(_("Sufficiency of the norm"), 1.4, True),
        Column(_("Verdict"), 1.5),
        Column(_("Recommended"), 1.7, True),
    ]
    rows = [
        TableRow(
            [
                number,
                each.line.part,
                _kit(analysis, each),
                each.demand,
                _("not counted") if each.line.on_hand is None else each.line.on_hand,
                each.line.norm,
                cells.percent(each.decision.sufficiency if each.decision else None),
                _verdict(each),
                each.recommended,
            ]
        )
        for number, each in enumerate(results, 1)
    ]
    key = _(
        "Sufficiency is the chance that the stock lasts until it is replenished. “Keep” means only that the test does "
        "not reject the norm; it does not mean “enough”."
    )
    return [Table(_("Spare kits"), columns, rows), Paragraph(key, note=True)]
